#include "app/data/columns/coded_columns.hpp"

#include "app/data/columns/label_checks.hpp"
#include "app/data/text/text.hpp"
#include "app/io/errors.hpp"

#include <cmath>
#include <sstream>

namespace acgm::app {
namespace {

/// Each item is one column or, failing that, several with commas between.
std::set<std::size_t> find_listed(const Outline& outline, const std::vector<std::string>& items) {
  std::set<std::size_t> columns;
  for (const std::string& item : items) {
    std::istringstream names(item + (outline.has(item) ? '\0' : ','));
    for (std::string name; std::getline(names, name, outline.has(item) ? '\0' : ',');)
      columns.insert(outline.find("--categorical", name));
  }
  return columns;
}

}  // namespace

CodedColumns::CodedColumns(const Outline& outline, ColumnPlan& plan, const TrainingFiles& files)
    : outline_(outline),
      plan_(plan),
      is_fitting_(true),
      stated_(find_listed(outline, files.categorical)) {
  for (const std::size_t j : stated_) {
    if (plan.slots[j] == ColumnPlan::unused)
      throw InputError(outline.path,
                       "--categorical has " + outline.describe(j) + ", which is not fitted");
  }
  for (std::size_t j = 0; j < outline.columns; ++j) {
    if (plan.slots[j] == ColumnPlan::unused) continue;
    if (stated_.count(j) > 0 || outline.role(j) == ColumnRole::text) {
      categories_.try_emplace(j, outline, j);
    } else if (outline.role(j) == ColumnRole::dates) {
      dates_.try_emplace(j, files.hints.date_order);
    }
  }
  attach(plan);
}

CodedColumns::CodedColumns(const Outline& outline, ColumnPlan& plan, const Schema& schema,
                           const ReadingHints& hints)
    : outline_(outline), plan_(plan), is_fitting_(false) {
  for (std::size_t j = 0; j < outline.columns && !schema.codings.empty(); ++j) {
    if (plan.slots[j] == ColumnPlan::unused) continue;
    const Coding& coding = schema.codings[plan.slots[j]];
    if (coding.kind == Coding::Kind::category) {
      categories_.try_emplace(j, outline, j);
    } else if (coding.kind != Coding::Kind::numbers) {
      dates_.try_emplace(j, hints.date_order ? hints.date_order : coding.order);
    }
  }
  attach(plan);
}

void CodedColumns::attach(ColumnPlan& plan) {
  if (categories_.empty() && dates_.empty()) return;
  if (outline_.roles.empty())
    throw InputError(outline_.path, "categories and dates need a table, such as a CSV file");
  plan.readers.assign(outline_.columns, nullptr);
  for (auto& [j, column] : categories_) plan.readers[j] = &column;
  for (auto& [j, column] : dates_) plan.readers[j] = &column;
}

template <class Scalar>
void CodedColumns::finish_dates(Dataset<Scalar>& data, const detail::Ranks& ranks) const {
  if (!plan_.readers.empty()) data.schema.codings.resize(plan_.features);
  for (const auto& [j, column] : dates_) {
    Coding& coding = data.schema.codings[plan_.slots[j]];
    coding = column.finish(outline_, j, is_fitting_ ? std::nullopt : std::optional(coding.kind),
                           data.warnings, ranks);
    bool is_rounded = false;
    for (std::size_t i = 0; i < data.features.rows; ++i) {
      Scalar& entry = data.features.at(i, plan_.slots[j]);
      if (std::isnan(entry)) continue;
      entry = static_cast<Scalar>(column.value(i, coding));
      is_rounded = is_rounded || entry != column.value(i, coding);
    }
    if (ranks.any(is_rounded)) {
      data.warnings.push_back(outline_.path + ": " + outline_.describe(j) +
                              ": single precision rounds its times; use --precision double");
    }
  }
}

template <class Scalar>
void CodedColumns::finish_categories(Dataset<Scalar>& data, const detail::Ranks& ranks) {
  const auto for_each_label = [&](std::size_t j, const auto& visit) {
    for (std::size_t i = 0; i < data.features.rows; ++i) {
      Scalar& entry = data.features.at(i, plan_.slots[j]);
      if (!std::isnan(entry)) visit(entry, static_cast<std::size_t>(entry));
    }
  };
  for (auto& category : categories_)
    for_each_label(category.first,
                   [&](Scalar&, std::size_t number) { category.second.count(number); });
  if (is_fitting_) find_levels(data.schema, data.warnings, ranks);
  for (const auto& [j, column] : categories_) {
    const std::vector<int> places =
        column.places_among(data.schema.codings[plan_.slots[j]].levels, data.warnings);
    for_each_label(
        j, [&](Scalar& entry, std::size_t number) { entry = static_cast<Scalar>(places[number]); });
  }
}

void CodedColumns::find_levels(Schema& schema, std::vector<std::string>& warnings,
                               const detail::Ranks& ranks) const {
  std::vector<std::string> found;
  std::vector<std::string> identifiers;
  std::string drops;
  for (const auto& [j, column] : categories_) {
    const std::vector<Label> labels = column.all_labels(warnings, ranks);
    const Coding& coding =
        schema.codings[plan_.slots[j]] = {Coding::Kind::category, levels_of(labels)};
    warn_of_like_labels(outline_, j, labels, warnings);
    if (coding.levels.size() == 1)
      warnings.push_back(outline_.path + ": " + outline_.describe(j) +
                         " has one level, and so no coefficient");
    if (stated_.count(j) > 0) continue;
    refuse_numbers_in_words(outline_, j, labels);
    found.push_back((outline_.names.empty() ? outline_.describe(j) : excerpt(outline_.names[j])) +
                    " (" + counted(coding.levels.size(), "level") + ')');
    if (!is_identifier(labels)) continue;
    identifiers.push_back(outline_.describe(j));
    drops += ' ' + outline_.option_for("--drop", j);
  }
  if (!identifiers.empty()) {
    throw InputError(outline_.path, "nearly every row has a label of its own in " +
                                        enumerated(first_few(identifiers), "and") +
                                        ", as an identifier has; pass" + drops);
  }
  if (schema.source_features(plan_.features).empty())
    throw InputError(outline_.path, "every column has one level, so there is nothing to fit");
  if (found.empty()) return;
  warnings.push_back(outline_.path + ": " + enumerated(first_few(found, 100), "and") +
                     (found.size() > 1 ? " were read as categories" : " was read as a category"));
}

template void CodedColumns::finish_dates(Dataset<float>&, const detail::Ranks&) const;
template void CodedColumns::finish_categories(Dataset<float>&, const detail::Ranks&);
template void CodedColumns::finish_dates(Dataset<double>&, const detail::Ranks&) const;
template void CodedColumns::finish_categories(Dataset<double>&, const detail::Ranks&);

}  // namespace acgm::app
