// Finds a model's columns in new data.
#include "app/data/rows/column_plan.hpp"
#include "app/data/text/text.hpp"
#include "app/io/errors.hpp"

#include <algorithm>
#include <iterator>
#include <map>
#include <numeric>

namespace acgm::app {
namespace {

using Positions = std::vector<std::size_t>;

/// The feature columns among `columns`, if these are laid out as in the training file.
std::optional<Positions> as_in_training(const Positions& columns, const Schema& schema,
                                        std::size_t features) {
  if (columns.size() != features + schema.unfitted_columns.size()) return std::nullopt;
  std::vector<bool> unfitted(columns.size());
  for (const std::size_t place : schema.unfitted_columns) unfitted.at(place - 1) = true;
  Positions kept;
  for (std::size_t j = 0; j < columns.size(); ++j) {
    if (!unfitted[j]) kept.push_back(columns[j]);
  }
  return kept;
}

Positions match_names(const Outline& outline, const Positions& offered, const Schema& schema) {
  const std::vector<std::string>& wanted = schema.column_names;
  // Try the training file's layout first. It also resolves a name that a feature shares with the
  // target or with a dropped column.
  const auto same = as_in_training(offered, schema, wanted.size());
  const auto has_name = [&](std::size_t j, const std::string& name) {
    return outline.names[j] == name;
  };
  const bool has_target =
      !schema.target_name ||
      std::count(outline.names.begin(), outline.names.end(), *schema.target_name) > 0;
  if (same && has_target &&
      std::equal(same->begin(), same->end(), wanted.begin(), wanted.end(), has_name)) {
    return *same;
  }

  std::map<std::string, Positions> in_model;
  for (std::size_t i = 0; i < wanted.size(); ++i) in_model[wanted[i]].push_back(i);
  std::map<std::string, Positions> exact;
  std::map<std::string, Positions> in_any_case;  // The columns whose exact name the model lacks.
  for (const std::size_t j : offered) {
    const std::string& name = outline.names[j];
    if (in_model.count(name) > 0) {
      exact[name].push_back(j);
    } else if (name != schema.target_name) {
      in_any_case[lower_case(name)].push_back(j);
    }
  }
  std::map<std::string, int> spellings;
  for (const auto& entry : in_model) ++spellings[lower_case(entry.first)];

  Positions found(wanted.size());
  Positions missing;
  for (const auto& [name, slots] : in_model) {
    const bool relaxed = exact.count(name) == 0 && spellings[lower_case(name)] == 1;
    const Positions& columns = relaxed ? in_any_case[lower_case(name)] : exact[name];
    if (columns.empty()) {
      missing.push_back(slots[0]);
    } else if (columns.size() != slots.size()) {
      throw InputError(outline.path, "the file has " + counted(columns.size(), "column") +
                                         " named " + excerpt(name) + ", but the model has " +
                                         std::to_string(slots.size()));
    }
    for (std::size_t i = 0; i < columns.size(); ++i) found[slots[i]] = columns[i];
  }
  if (missing.empty()) return found;

  constexpr std::size_t most_listed = 10;
  std::sort(missing.begin(), missing.end());
  std::string message = "the header lacks the model's column";
  message += missing.size() > 1 ? "s " : " ";
  for (std::size_t i = 0; i < std::min(missing.size(), most_listed); ++i) {
    message += (i > 0 ? ", " : "") + excerpt(wanted[missing[i]]);
  }
  if (missing.size() > most_listed)
    message += " and " + std::to_string(missing.size() - most_listed) + " more";
  throw InputError(outline.path, message);
}

Positions match_positions(const Outline& outline, const Positions& offered, const Schema& schema,
                          std::size_t features) {
  Positions unlabelled;
  std::copy_if(offered.begin(), offered.end(), std::back_inserter(unlabelled),
               [&](std::size_t j) { return outline.role(j) != ColumnRole::row_labels; });
  if (unlabelled.size() == features) return unlabelled;
  if (const auto kept = as_in_training(unlabelled, schema, features)) return *kept;
  Positions all(outline.columns);
  std::iota(all.begin(), all.end(), 0);
  const auto kept = as_in_training(all, schema, features);
  if (kept && std::includes(unlabelled.begin(), unlabelled.end(), kept->begin(), kept->end())) {
    return *kept;
  }
  std::string message = "the data has " + counted(unlabelled.size(), "column") +
                        ", but the model has " + std::to_string(features);
  if (!schema.unfitted_columns.empty()) {
    message += ", from a file of " + std::to_string(features + schema.unfitted_columns.size());
  }
  if (unlabelled.size() > features) message += "; --drop leaves columns out";
  throw InputError(outline.path, message);
}

/// A column that is no feature: by its name, or else by its place if the file has the training
/// file's width.
std::optional<std::size_t> find_other(const Outline& outline, const ColumnPlan& plan,
                                      const Schema& schema, const NamedColumn& wanted) {
  const auto is_free = [&](std::size_t j) { return plan.slots[j] == ColumnPlan::unused; };
  if (outline.names.empty() || wanted.name.empty()) {
    const bool is_alike = outline.columns == plan.features + schema.unfitted_columns.size();
    const bool has_it = is_alike && wanted.place >= 1 && wanted.place <= outline.columns &&
                        is_free(wanted.place - 1);
    return has_it ? std::optional(wanted.place - 1) : std::nullopt;
  }
  std::optional<std::size_t> in_another_case;
  for (std::size_t j = 0; j < outline.columns; ++j) {
    if (is_free(j) && outline.names[j] == wanted.name) return j;
    if (is_free(j) && lower_case(outline.names[j]) == lower_case(wanted.name)) in_another_case = j;
  }
  return in_another_case;
}

}  // namespace

ColumnPlan plan_predicting(const Outline& outline, const ReadingHints& hints, Schema schema,
                           std::size_t features, std::vector<std::string>& warnings) {
  // A model of format 1 may have kept the quotes.
  for (std::string& name : schema.column_names) name = unquoted_name(name);
  if (schema.target_name) schema.target_name = unquoted_name(*schema.target_name);
  const std::vector<bool> dropped = outline.dropped(hints);
  Positions offered;
  for (std::size_t j = 0; j < outline.columns; ++j) {
    if (!dropped[j]) offered.push_back(j);
  }
  const bool by_name = !outline.names.empty() && !schema.column_names.empty();
  const Positions found = by_name ? match_names(outline, offered, schema)
                                  : match_positions(outline, offered, schema, features);
  ColumnPlan plan;
  plan.slots.assign(outline.columns, ColumnPlan::unused);
  for (const std::size_t j : found) plan.slots[j] = static_cast<int>(plan.features++);
  if (!by_name && outline.role(0) == ColumnRole::counter && plan.slots[0] == 0 && features > 1 &&
      offered.size() > features) {
    warnings.push_back(outline.path + ": column 1 counts the rows, and is taken as a feature; " +
                       "if it is an index, pass --drop 1");
  }
  const auto require = [&](const std::optional<NamedColumn>& wanted, const std::string& use) {
    const auto column = wanted ? find_other(outline, plan, schema, *wanted) : std::nullopt;
    if (!wanted || column) return column;
    throw InputError(outline.path,
                     "the file lacks the model's " + use + ", " +
                         (wanted->name.empty() ? "column " + std::to_string(wanted->place)
                                               : excerpt(wanted->name)));
  };
  plan.offset = require(schema.offset, "offset");
  plan.exposure = require(schema.exposure, "exposure");
  plan.target = find_other(outline, plan, schema,
                           {schema.target_name.value_or(""), schema.target_place.value_or(0)});
  return plan;
}

}  // namespace acgm::app
