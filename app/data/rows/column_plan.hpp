// Decides whether each column of a file is a feature, the target, or unused.
#pragma once

#include "app/data/rows/dataset.hpp"
#include "app/data/rows/reading_hints.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace acgm::app {

enum class ColumnRole : char {
  numbers,
  text,
  dates,
  row_labels,  ///< Has no name, and is certainly a row index.
  unnamed,     ///< Has no name, although the table has a header.
  counter,     ///< Counts the rows, but may be meant as a feature.
};

/// What is known of a file before its values are read.
struct Outline {
  std::string path;
  std::size_t columns = 0;
  std::optional<std::size_t> rows;
  // Only a table has these.
  std::vector<std::string> names;
  std::vector<ColumnRole> roles;
  std::size_t first_line = 0;  ///< The first line of data.

  ColumnRole role(std::size_t column) const {
    return roles.empty() ? ColumnRole::numbers : roles[column];
  }
  /// Such as `column 3 ("bmi")`.
  std::string describe(std::size_t column) const;
  /// The column that an option gives by its name, or else by its position from 1.
  std::size_t find(const std::string& option, const std::string& given) const;
  /// Whether find() would find it.
  bool has(const std::string& name_or_place) const;
  /// The option with the column's name, if that is unique and needs no quoting in a shell, and
  /// otherwise with its position.
  std::string option_for(const std::string& option, std::size_t column) const;
  /// For each column, whether --drop names it.
  std::vector<bool> dropped(const ReadingHints& hints) const;
};

/// Turns the cells of a table's column into numbers, for a column that has other things.
class CellReader {
 public:
  struct Cell {
    std::string_view text;  ///< Not missing.
    std::size_t row;        ///< Among this rank's.
    std::size_t line;
    int padding;  ///< As Record has it.
  };

  virtual ~CellReader() = default;
  /// Forgets all cells, before the rows are read once more.
  virtual void restart() = 0;
  /// Throws BadValue. The result may be provisional.
  virtual double read(const Cell& cell) = 0;
};

struct ColumnPlan {
  static constexpr int unused = -1;
  std::vector<int> slots;  ///< For each column of the file, its feature index, or `unused`.
  std::size_t features = 0;
  std::optional<std::size_t> target;
  // Each of these is read apart, by a plan of only().
  std::optional<std::size_t> weights{}, offset{}, exposure{}, folds{};
  bool allows_missing = false;
  /// Whether a table's row of only delimiters is one of missing values, and so not skipped.
  bool keeps_empty_rows = false;
  std::vector<CellReader*> readers{};  ///< For each column of a table. Null for numbers.

  /// The plan that reads one column of the same rows, as its target.
  ColumnPlan only(std::size_t column) const {
    ColumnPlan plan{std::vector<int>(slots.size(), unused), 0, column};
    plan.keeps_empty_rows = keeps_empty_rows;
    return plan;
  }
};

/// Also fills in the schema's names and places. `weights` is the option's value if it is a column.
ColumnPlan plan_fitting(const Outline& outline, const TrainingFiles& files,
                        const std::optional<std::string>& weights, Schema& schema,
                        std::vector<std::string>& warnings);

/// The plan has a target if the file seems to have the model's.
ColumnPlan plan_predicting(const Outline& outline, const ReadingHints& hints, Schema schema,
                           std::size_t features, std::vector<std::string>& warnings);

}  // namespace acgm::app
