#include "app/data/rows/column_plan.hpp"

#include "app/data/text/numbers.hpp"
#include "app/data/text/text.hpp"
#include "app/io/errors.hpp"

#include <algorithm>
#include <map>
#include <set>

namespace acgm::app {
namespace {

/// Throws one error that lists all the columns that cannot be fitted, up to a limit.
void require_fittable(const Outline& outline, const ColumnPlan& plan) {
  constexpr std::size_t most_listed = 20;
  std::vector<std::size_t> unfit;
  for (std::size_t j = 0; j < outline.roles.size(); ++j) {
    if (plan.slots[j] != ColumnPlan::unused && outline.role(j) == ColumnRole::unnamed)
      unfit.push_back(j);
  }
  if (unfit.empty()) return;
  std::string message = at_line(outline.first_line) + ", " + outline.describe(unfit[0]);
  message += ": the column has no name in the header, and may be an index";
  message += unfit.size() == 1 ? "; to leave it out, pass"
                               : "; to leave out all " + std::to_string(unfit.size()) +
                                     " columns without a name, pass";
  for (std::size_t i = 0; i < std::min(unfit.size(), most_listed); ++i) {
    message += ' ' + outline.option_for("--drop", unfit[i]);
  }
  throw InputError(outline.path, message + (unfit.size() > most_listed ? " ..." : ""));
}

void warn_of_repeated_name(const Outline& outline, const Schema& schema,
                           std::vector<std::string>& warnings) {
  std::set<std::string_view> seen;
  if (schema.target_name) seen.insert(*schema.target_name);
  for (const std::string& name : schema.column_names) {
    if (seen.insert(name).second) continue;
    warnings.push_back(outline.path + ": several columns are named " + excerpt(name) +
                       "; predict will tell them apart by their order");
    return;
  }
}

void warn_of_other_target(const Outline& outline, const ColumnPlan& plan,
                          std::vector<std::string>& warnings) {
  const auto is_named_so = [&](std::size_t j) {
    return lower_case(outline.names[j]) == "target" || lower_case(outline.names[j]) == "y";
  };
  for (std::size_t j = 0; j < outline.names.size(); ++j) {
    if (plan.slots[j] == ColumnPlan::unused || !is_named_so(j) ||
        lower_case(outline.names[plan.target.value()]) == "target")
      continue;
    warnings.push_back(outline.path + ": the target is the last column, " +
                       excerpt(outline.names[*plan.target]) + "; if it is " +
                       excerpt(outline.names[j]) + ", pass " + outline.option_for("--target", j));
    return;
  }
}

}  // namespace

std::string Outline::describe(std::size_t column) const {
  const bool named = column < names.size() && !names[column].empty();
  return "column " + std::to_string(column + 1) +
         (named ? " (" + excerpt(names[column]) + ')' : "");
}

std::size_t Outline::find(const std::string& option, const std::string& given) const {
  const std::string name_or_place = unquoted_name(given);
  constexpr std::size_t most_listed = 12;
  const std::string start = option + ' ' + excerpt(name_or_place) + ": ";
  const auto first = std::find(names.begin(), names.end(), name_or_place);
  if (first != names.end()) {
    const auto second = std::find(first + 1, names.end(), name_or_place);
    if (second == names.end()) return first - names.begin();
    throw InputError(path, start + "columns " + std::to_string(first - names.begin() + 1) +
                               " and " + std::to_string(second - names.begin() + 1) +
                               " both have that name; give the place instead");
  }
  const auto place = parse_count(name_or_place);
  if (place && *place >= 1 && *place <= columns) return *place - 1;
  const auto alike = [&](const std::string& name) {
    return lower_case(name) == lower_case(name_or_place);
  };
  if (std::count_if(names.begin(), names.end(), alike) == 1) {
    return std::find_if(names.begin(), names.end(), alike) - names.begin();
  }
  if (place || names.empty()) {
    throw InputError(path, start +
                               (place ? "there is no such column" : "the columns have no names") +
                               "; give a place from 1 to " + std::to_string(columns));
  }
  std::string listed;
  for (std::size_t j = 0; j < std::min(columns, most_listed); ++j) {
    listed += (j > 0 ? ", " : "") + excerpt(names[j]);
  }
  throw InputError(path, start + "there is no such column; the names are " + listed +
                             (columns > most_listed ? ", ..." : ""));
}

bool Outline::has(const std::string& name_or_place) const {
  const auto place = parse_count(name_or_place);
  const std::string lower = lower_case(unquoted_name(name_or_place));
  return (place && *place >= 1 && *place <= columns) ||
         std::any_of(names.begin(), names.end(),
                     [&](const std::string& name) { return lower_case(name) == lower; });
}

std::string Outline::option_for(const std::string& option, std::size_t column) const {
  const auto is_plain = [](char c) {
    return is_digit(c) || c == '_' || (c >= 'a' && c <= 'z') || (c >= 'A' && c <= 'Z');
  };
  const bool by_name = !names.empty() && !names[column].empty() &&
                       std::all_of(names[column].begin(), names[column].end(), is_plain) &&
                       std::count(names.begin(), names.end(), names[column]) == 1;
  return option + ' ' + (by_name ? names[column] : std::to_string(column + 1));
}

std::vector<bool> Outline::dropped(const ReadingHints& hints) const {
  std::vector<bool> flags(columns);
  for (const std::string& name : hints.drop) flags[find("--drop", name)] = true;
  return flags;
}

ColumnPlan plan_fitting(const Outline& outline, const TrainingFiles& files,
                        const std::optional<std::string>& weights, Schema& schema,
                        std::vector<std::string>& warnings) {
  const auto warn = [&](std::size_t column, const std::string& text) {
    warnings.push_back(outline.path + ": " + outline.describe(column) + text);
  };
  ColumnPlan plan;
  std::vector<bool> dropped = outline.dropped(files.hints);
  std::map<std::size_t, std::string> uses;
  const auto claim = [&](const std::string& option, const std::optional<std::string>& name,
                         const std::string& use) -> std::optional<std::size_t> {
    if (!name) return std::nullopt;
    const std::size_t j = outline.find(option, *name);
    if (dropped[j]) {
      throw InputError(outline.path, outline.describe(j) + " is both " + use + " and " +
                                         (uses.count(j) > 0 ? uses[j] : "dropped"));
    }
    uses[j] = use;
    dropped[j] = true;
    return j;
  };
  plan.target = claim("--target", files.target, "the target");
  plan.weights = claim("--weights", weights, "the weights");
  plan.offset = claim("--offset", files.offset, "the offset");
  plan.exposure = claim("--exposure", files.exposure, "the exposure");
  plan.folds = claim("--cv-column", files.fold_column, "the folds");
  for (std::size_t j = 0; j < outline.roles.size(); ++j) {
    if (outline.role(j) != ColumnRole::row_labels || dropped[j]) continue;
    dropped[j] = true;
    warn(j, " is an unnamed index of the rows, and was left out");
  }
  for (std::size_t j = outline.columns; j-- > 0 && !plan.target && !files.target_file;) {
    if (!dropped[j]) plan.target = j;
  }

  plan.slots.assign(outline.columns, ColumnPlan::unused);
  for (std::size_t j = 0; j < outline.columns; ++j) {
    if (dropped[j] || j == plan.target) {
      schema.unfitted_columns.push_back(j + 1);
    } else {
      plan.slots[j] = static_cast<int>(plan.features++);
      if (!outline.names.empty()) schema.column_names.push_back(outline.names[j]);
    }
  }
  if (plan.features == 0) {
    throw InputError(outline.path, "there is no column to fit besides the target: the file has " +
                                       counted(outline.columns, "column"));
  }
  require_fittable(outline, plan);
  if (plan.target && !detail::has_classes(files.target_kind) &&
      (outline.role(*plan.target) == ColumnRole::text ||
       outline.role(*plan.target) == ColumnRole::dates)) {
    throw InputError(
        outline.path,
        at_line(outline.first_line) + ", " + outline.describe(*plan.target) +
            ": the target holds text, not numbers; for two classes pass "
            "--loss logistic, for more --loss multinomial, or choose another column with --target");
  }
  if (plan.target && !outline.names.empty()) schema.target_name = outline.names[*plan.target];
  if (plan.target) schema.target_place = *plan.target + 1;
  const auto named = [&](std::optional<std::size_t> j) -> std::optional<NamedColumn> {
    if (!j) return std::nullopt;
    return NamedColumn{outline.names.empty() ? "" : outline.names[*j], *j + 1};
  };
  schema.offset = named(plan.offset);
  schema.exposure = named(plan.exposure);
  if (plan.target && !files.target) warn_of_other_target(outline, plan, warnings);
  if (outline.role(0) == ColumnRole::counter && plan.slots[0] == 0 && plan.features > 1) {
    warn(0, " counts the rows, and is fitted; if it is an index, pass " +
                outline.option_for("--drop", 0));
  }
  warn_of_repeated_name(outline, schema, warnings);
  return plan;
}

}  // namespace acgm::app
