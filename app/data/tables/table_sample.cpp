#include "app/data/tables/table_sample.hpp"

#include "app/data/tables/delimiter.hpp"
#include "app/data/text/text.hpp"

#include <algorithm>
#include <map>
#include <set>
#include <tuple>

namespace acgm::app {
namespace {

/// The number of columns. A row whose last values are missing still has its delimiters, so this
/// finds the commonest number of fields, and then drops the trailing columns that are always empty.
std::size_t usual_width(const std::vector<SampleRow>& rows) {
  std::map<std::size_t, std::size_t> rows_of_size;
  std::set<std::size_t> sizes_of_headers;
  for (const SampleRow& row : rows) {
    if (row.numbers > 0) ++rows_of_size[row.size()];
    if (row.numbers == 0) sizes_of_headers.insert(row.size());
  }
  // A tie goes to a size that a header has, then to a row without words, then to the first row.
  std::tuple<std::size_t, std::size_t, bool> best;
  std::size_t size = 0;
  for (const SampleRow& row : rows) {
    if (row.numbers == 0) continue;
    const std::tuple score{rows_of_size[row.size()], sizes_of_headers.count(row.size()),
                           row.words == 0};
    if (score > best) {
      best = score;
      size = row.size();
    }
  }
  std::size_t width = 0;
  for (const SampleRow& row : rows) {
    if (row.numbers > 0 && row.size() == size) width = std::max(width, row.filled);
  }
  return width;
}

/// The same without any number to go by. Nearly all rows must have that many fields.
std::size_t width_of_words(const std::vector<SampleRow>& rows) {
  if (rows.size() < 2) return 0;
  const std::size_t size = rows[rows.size() / 2].size();
  std::size_t width = 0;
  std::size_t count = 0;
  for (const SampleRow& row : rows) {
    if (row.size() != size) continue;
    width = std::max(width, row.filled);
    ++count;
  }
  return count >= 2 && 4 * count >= 3 * rows.size() ? width : 0;
}

}  // namespace

SampleRow::SampleRow(const Record& record, bool follows_blank_row)
    : line(record.line()),
      filled(record.filled()),
      leading_quoted(record.leading_quoted()),
      follows_blank(follows_blank_row) {
  for (const std::string_view text : record.fields()) {
    text_ += text;
    ends_.push_back(text_.size());
    const Cell kind = classify(text);
    cells_.push_back(kind == Cell::truth ? Cell::number : kind);
    if (cells_.back() == Cell::number) ++numbers;
    if (kind == Cell::word) ++words;
  }
}

std::string_view SampleRow::field(std::size_t column) const {
  if (column >= size()) return {};
  const std::size_t begin = column == 0 ? 0 : ends_[column - 1];
  return std::string_view(text_).substr(begin, ends_[column] - begin);
}

TableSample::TableSample(const TextFile& text, char delimiter) {
  constexpr std::size_t most_rows = 1000;
  constexpr std::size_t fewest_rows = 6;
  constexpr std::size_t enough_bytes = 1 << 17;
  const bool declares = [&] {
    LineReader start(text);
    std::string_view first_line;
    return start.next(first_line) && declared_delimiter(first_line);
  }();
  LineReader lines(text);
  if (declares) lines.skip_to(2);

  Record record(delimiter);
  std::size_t bytes = 0;
  bool follows_blank = false;
  while (rows.size() < (bytes < enough_bytes ? most_rows : fewest_rows) && record.read(lines)) {
    if (record.kind() == Record::Kind::values) {
      bytes += rows.emplace_back(record, follows_blank).bytes();
    } else if (record.kind() == Record::Kind::comment && rows.empty()) {
      comment.emplace(record, follows_blank);
    }
    follows_blank = record.kind() == Record::Kind::blank;
  }

  has_numbers =
      std::any_of(rows.begin(), rows.end(), [](const SampleRow& row) { return row.numbers > 0; });
  width = has_numbers ? usual_width(rows) : width_of_words(rows);
  std::vector<int> numbers(width);
  std::vector<int> words(width);
  for (const SampleRow& row : rows) {
    if (row.numbers == 0 || row.size() < width) continue;
    for (std::size_t j = 0; j < width; ++j) {
      if (row.cell(j) == Cell::number) ++numbers[j];
      if (row.cell(j) == Cell::word) ++words[j];
    }
  }
  for (std::size_t j = 0; j < width; ++j)
    numeric.push_back(numbers[j] > 0 && numbers[j] >= words[j]);
}

std::size_t TableSample::misplaced_words(const SampleRow& row) const {
  std::size_t count = 0;
  for (std::size_t j = 0; j < std::min(width, row.size()); ++j) {
    if (numeric[j] && row.cell(j) == Cell::word) ++count;
  }
  return count;
}

bool TableSample::is_data(const SampleRow& row) const {
  if (row.size() < width || row.filled > width || misplaced_words(row) > 0) return false;
  return 2 * row.numbers >
         static_cast<std::size_t>(std::count(numeric.begin(), numeric.end(), true));
}

bool TableSample::labels_rows(std::size_t first, std::size_t column) const {
  std::set<std::string_view> seen;
  for (std::size_t i = first; i < rows.size(); ++i) {
    const std::string_view label = rows[i].field(column);
    if (rows[i].cell(column) != Cell::word && !all_digits(label)) return false;
    if (!seen.insert(label).second) return false;
  }
  return true;
}

bool TableSample::counts_rows(std::size_t first) const {
  const std::size_t start = rows[first].field(0) == "0" ? 0 : 1;
  for (std::size_t i = first; i < rows.size(); ++i) {
    if (parse_count(rows[i].field(0)) != start + i - first) return false;
  }
  return true;
}

bool TableSample::has_row_names(std::size_t first) const {
  const SampleRow& row = rows[first];
  const bool quoted_as_text = row.leading_quoted > 0 && row.leading_quoted < row.filled;
  return (first + 1 < rows.size() && counts_rows(first)) ||
         ((quoted_as_text || !numeric[0]) && labels_rows(first, 0));
}

}  // namespace acgm::app
