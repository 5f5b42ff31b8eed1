#include "app/data/columns/missing_values.hpp"

#include "app/data/text/text.hpp"
#include "app/io/errors.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <numeric>

namespace acgm::app {
namespace {

template <class Scalar>
void keep_rows(Features<Scalar>& matrix, const std::vector<bool>& is_kept) {
  const bool is_sparse = matrix.layout == detail::MatrixOrder::sparse;
  std::vector<std::size_t> starts(is_sparse ? matrix.rows + 1 : 0);
  std::size_t count = 0;
  matrix.view().for_each_entry([&](std::size_t i, std::size_t j, Scalar value) {
    if (!is_kept[i]) return;
    if (is_sparse) {
      matrix.indices[count] = static_cast<int>(j);
      ++starts[i + 1];
    }
    matrix.values[count++] = value;
  });
  matrix.values.resize(count);
  if (is_sparse) {
    matrix.indices.resize(count);
    matrix.row_starts.assign(1, 0);
    for (std::size_t i = 0; i < matrix.rows; ++i) {
      if (is_kept[i]) matrix.row_starts.push_back(matrix.row_starts.back() + starts[i + 1]);
    }
  }
  matrix.rows = std::count(is_kept.begin(), is_kept.end(), true);
}

/// For each feature, over all ranks.
template <class Scalar>
std::vector<double> count_gaps(const Features<Scalar>& matrix, const detail::Ranks& ranks) {
  std::vector<double> gaps(matrix.columns);
  matrix.view().for_each_entry(
      [&](std::size_t, std::size_t j, Scalar value) { gaps[j] += std::isnan(value) ? 1 : 0; });
  ranks.sum_each(gaps);
  return gaps;
}

std::size_t column_of(const ColumnPlan& plan, std::size_t feature) {
  return std::find(plan.slots.begin(), plan.slots.end(), static_cast<int>(feature)) -
         plan.slots.begin();
}

/// Such as `: 3 in column 2 ("age")`, with the most first. Empty if there are none.
std::string list_gaps(const Outline& outline, const ColumnPlan& plan,
                      const std::vector<double>& gaps) {
  constexpr std::size_t most_listed = 5;
  std::vector<std::size_t> features;
  for (std::size_t j = 0; j < gaps.size(); ++j) {
    if (gaps[j] > 0) features.push_back(j);
  }
  std::stable_sort(features.begin(), features.end(),
                   [&](std::size_t a, std::size_t b) { return gaps[a] > gaps[b]; });
  std::vector<std::string> items;
  for (std::size_t k = 0; k < std::min(features.size(), most_listed); ++k) {
    items.push_back(std::to_string(std::llround(gaps[features[k]])) + " in " +
                    outline.describe(column_of(plan, features[k])));
  }
  if (features.size() > most_listed)
    items.push_back("others in " + counted(features.size() - most_listed, "more column"));
  return items.empty() ? "" : ": " + enumerated(items, "and");
}

}  // namespace

template <class Scalar>
void handle_missing_values(const Outline& outline, const ColumnPlan& plan, Dataset<Scalar>& data,
                           const std::vector<ValueList*>& lists, const detail::Ranks& ranks) {
  if (data.schema.missing == Missing::refuse) return;
  const bool drops = data.schema.missing == Missing::drop;
  Features<Scalar>& features = data.features;
  std::vector<bool> is_kept(features.rows, true);
  for (const ValueList* const list : lists) {
    for (std::size_t i = 0; i < list->values().size(); ++i) {
      if (std::isnan(list->values()[i])) is_kept[i] = false;
    }
  }
  features.view().for_each_entry([&](std::size_t i, std::size_t, Scalar value) {
    if (drops && std::isnan(value)) is_kept[i] = false;
  });
  const std::string where = drops ? list_gaps(outline, plan, count_gaps(features, ranks)) : "";
  const auto all_rows = [&] {
    return static_cast<std::size_t>(ranks.place(static_cast<std::int64_t>(features.rows)).whole);
  };
  const std::size_t before = all_rows();
  keep_rows(features, is_kept);
  for (ValueList* const list : lists) list->keep(is_kept, ranks);
  const std::size_t after = all_rows();
  if (after == 0) throw InputError(outline.path, "every row has a missing value" + where);
  if (after < before) {
    data.warnings.push_back(
        outline.path + ": dropped " + std::to_string(before - after) + " of " +
        counted(before, "row") +
        (drops ? " for missing values" + where : " for a missing target, weight, offset or fold"));
  }
  if (drops) return;

  const std::vector<double> gaps = count_gaps(features, ranks);
  if (const auto empty = std::find(gaps.begin(), gaps.end(), static_cast<double>(after));
      empty != gaps.end()) {
    const std::size_t j = column_of(plan, empty - gaps.begin());
    throw InputError(outline.path, outline.describe(j) +
                                       " has no value to take the mean of; pass " +
                                       outline.option_for("--drop", j));
  }
  const auto count = static_cast<std::size_t>(std::accumulate(gaps.begin(), gaps.end(), 0.0));
  if (count > 0) {
    data.warnings.push_back(outline.path + ": filled in " + counted(count, "missing value") +
                            " with means" + list_gaps(outline, plan, gaps));
  }
}

template void handle_missing_values(const Outline&, const ColumnPlan&, Dataset<float>&,
                                    const std::vector<ValueList*>&, const detail::Ranks&);
template void handle_missing_values(const Outline&, const ColumnPlan&, Dataset<double>&,
                                    const std::vector<ValueList*>&, const detail::Ranks&);

}  // namespace acgm::app
