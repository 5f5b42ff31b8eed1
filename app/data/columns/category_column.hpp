// A column of labels. Each rank numbers them as they come, and the numbers are then replaced by
// those of the levels of the whole file, or of a model.
#pragma once

#include "app/data/rows/column_plan.hpp"
#include "core/util/ranks.hpp"

#include <cstddef>
#include <deque>
#include <string>
#include <string_view>
#include <unordered_map>
#include <vector>

namespace acgm::app {

inline constexpr std::size_t most_levels = 100000;

struct Label {
  std::string text;
  std::size_t first_line = 0;
  std::size_t count = 0;
  unsigned paddings = 0;  ///< A bit for each Record::padding() that it has had.
};

class CategoryColumn final : public CellReader {
 public:
  /// The outline must outlive this.
  CategoryColumn(const Outline& outline, std::size_t column) : outline_(outline), column_(column) {}

  void restart() override;
  double read(const Cell& cell) override;

  /// Counts a row that is kept, by the number that read() gave it.
  void count(std::size_t number) { ++labels_[number].count; }
  /// Those that any rank has counted, in UTF-8 and in the order of their bytes. Collective.
  std::vector<Label> all_labels(std::vector<std::string>& warnings,
                                const detail::Ranks& ranks) const;
  /// For each number that read() gave, the place of its label among the levels. One that they lack
  /// gets the first, and a warning if it was counted.
  std::vector<int> places_among(const std::vector<std::string>& levels,
                                std::vector<std::string>& warnings) const;

 private:
  [[noreturn]] void refuse_too_many() const;

  const Outline& outline_;
  std::size_t column_;
  std::deque<Label> labels_;
  std::unordered_map<std::string_view, std::size_t> numbers_;  ///< The keys point into labels_.
};

/// Sorted. If all labels are numbers they are sorted by value, and 1 and 1.0 are one level.
std::vector<std::string> levels_of(const std::vector<Label>& labels);

}  // namespace acgm::app
