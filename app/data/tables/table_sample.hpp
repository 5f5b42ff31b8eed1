// The first rows of a table, from which its layout is worked out.
#pragma once

#include "app/data/text/line_reader.hpp"
#include "app/data/text/numbers.hpp"
#include "app/data/text/records.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace acgm::app {

class SampleRow {
 public:
  SampleRow(const Record& record, bool follows_blank_row);

  /// Beyond the row's end, fields are empty. cell() counts true and false as numbers.
  std::string_view field(std::size_t column) const;
  Cell cell(std::size_t column) const { return column < size() ? cells_[column] : Cell::empty; }
  std::size_t size() const { return cells_.size(); }
  std::size_t bytes() const { return text_.size() + size(); }

  std::size_t line;
  std::size_t filled;
  std::size_t leading_quoted;
  bool follows_blank;
  std::size_t numbers = 0;
  std::size_t words = 0;

 private:
  std::string text_;
  std::vector<std::size_t> ends_;
  std::vector<Cell> cells_;
};

struct TableSample {
  TableSample(const TextFile& text, char delimiter);

  /// How many words the row has in columns that mostly hold numbers.
  std::size_t misplaced_words(const SampleRow& row) const;
  /// Whether the row is certainly data, and not a title or a header.
  bool is_data(const SampleRow& row) const;

  // The next three functions look at the rows from `first` on.
  /// Whether the column has a different word or whole number in each row.
  bool labels_rows(std::size_t first, std::size_t column) const;
  /// Whether the first column goes up by one from 0 or 1.
  bool counts_rows(std::size_t first) const;
  /// Whether the first column looks like R's row names: quoted labels, words or a row count.
  bool has_row_names(std::size_t first) const;

  std::vector<SampleRow> rows;       ///< Without blank rows and comments.
  std::optional<SampleRow> comment;  ///< The last comment above the first row.
  std::size_t width = 0;             ///< The number of columns. Zero if the rows make no table.
  bool has_numbers = false;
  std::vector<bool> numeric;  ///< Whether each column mostly holds numbers.
};

}  // namespace acgm::app
