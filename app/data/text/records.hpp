// Splits the lines of a table into fields.
#pragma once

#include "app/data/text/line_reader.hpp"

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace acgm::app {

/// The delimiter of a table with a single column. (A space as the delimiter stands for any run of
/// spaces and tabs.)
inline constexpr char no_delimiter = '\n';

/// The fields of one row, without their quotes and the blanks around them.
class Record {
 public:
  enum class Kind { values, blank, comment };

  explicit Record(char delimiter) : delimiter_(delimiter) {}

  /// A quoted field that is still open at the end of the line continues in `more`, if that is
  /// given. The fields are valid for as long as the line is.
  void split(std::string_view line, LineReader* more = nullptr);
  /// Reads and splits the next row of any kind. The fields of a comment are what follows its #.
  bool read(LineReader& lines);
  /// Whether the line ends inside a quoted field, so that read() would continue on the next line.
  /// The line starts a row, or with `starts_in_quotes` continues a quoted field. Invalidates
  /// fields().
  bool ends_in_quotes(std::string_view line, bool starts_in_quotes);

  const std::vector<std::string_view>& fields() const { return fields_; }
  /// Which ends of a field had blanks: 1 for the start, plus 2 for the end.
  int padding(std::size_t field) const;
  /// The number of fields up to the last that is not empty.
  std::size_t filled() const;
  /// How many fields from the first on are in quotes.
  std::size_t leading_quoted() const { return leading_quoted_; }
  Kind kind() const { return kind_; }
  /// The number of the line on which the row starts.
  std::size_t line() const { return line_; }

 private:
  void split_plain(std::string_view line);
  void split_quoted(std::string_view line, LineReader* more);
  void take_quoted(std::string_view& rest, LineReader* more);
  bool split_if_comment(std::string_view line);
  Kind split_row(std::string_view line, LineReader* more);

  char delimiter_;
  std::vector<std::string_view> fields_;
  std::string_view plain_line_;  ///< Empty if the line has quotes.
  std::vector<int> paddings_;    ///< Only if it has.
  std::string unquoted_;
  std::vector<std::size_t> ends_;  ///< Where each field ends in unquoted_.
  std::size_t leading_quoted_ = 0;
  bool quote_is_open_ = false;
  Kind kind_ = Kind::blank;
  std::size_t line_ = 0;
};

}  // namespace acgm::app
