#include "app/data/tables/table_layout.hpp"

#include "app/data/columns/date_text.hpp"
#include "app/data/tables/delimiter.hpp"
#include "app/data/tables/table_header.hpp"
#include "app/data/tables/table_sample.hpp"
#include "app/data/text/text.hpp"

#include <algorithm>
#include <array>

namespace acgm::app {
namespace {

std::vector<std::string> header_names(const InputFile& file, const TableSample& sample,
                                      const TableHeader& header) {
  const SampleRow& row = *header.names;
  const SampleRow& below = sample.rows[header.first_data];
  std::vector<std::string> names;
  if (row.filled + 1 == sample.width && row.size() + 1 == below.size() &&
      sample.has_row_names(header.first_data)) {
    names.emplace_back();
  } else if (row.size() < sample.width) {
    file.fail(at_line(row.line) + ": the header has " + counted(row.size(), "field") +
              ", but the rows below it have " + std::to_string(sample.width));
  }
  // The sampled rows may leave the last columns empty, or may themselves have too many fields.
  const std::size_t count = std::max(row.filled, sample.width - names.size());
  for (std::size_t j = 0; j < count; ++j) names.push_back(unquoted_name(row.field(j)));
  return names;
}

bool names_an_index(const std::string& name) {
  constexpr std::array usual{"id", "index", "idx", "no", "no.", "nr", "row", "rowid", "#"};
  return std::find(usual.begin(), usual.end(), lower_case(name)) != usual.end();
}

ColumnRole column_role(const TableSample& sample, std::size_t first, const Outline& outline,
                       std::size_t column) {
  constexpr std::size_t fewest_counted = 5;
  const bool named = !outline.names.empty();
  const std::string name = named ? outline.names[column] : "";
  const bool from_pandas = starts_with(name, "Unnamed: 0");
  if (named && (name.empty() || starts_with(name, "Unnamed: "))) {
    const bool index = (column == 0 || from_pandas) && sample.labels_rows(first, column);
    return index ? ColumnRole::row_labels : ColumnRole::unnamed;
  }
  if (column == 0 && (!named || names_an_index(name)) &&
      sample.rows.size() - first >= fewest_counted && sample.counts_rows(first)) {
    return ColumnRole::counter;
  }
  std::size_t numbers = 0;
  std::size_t words = 0;
  std::size_t dates = 0;
  for (std::size_t i = first; i < sample.rows.size(); ++i) {
    const SampleRow& row = sample.rows[i];
    if (row.cell(column) == Cell::number) ++numbers;
    if (row.cell(column) == Cell::word) ++(parse_date(row.field(column)) ? dates : words);
  }
  if (numbers >= words + dates) return ColumnRole::numbers;
  return dates > words ? ColumnRole::dates : ColumnRole::text;
}

/// Refuses a table with a one-field heading above rows such as 1,5, which may be one column with a
/// decimal comma, or two columns.
void require_unambiguous_commas(const InputFile& file, const TableSample& sample,
                                const TableHeader& header) {
  if (sample.width != 2 || header.names != nullptr || header.first_data == 0) return;
  const SampleRow& row = sample.rows[header.first_data];
  const std::string whole = std::string(row.field(0)) + ',' + std::string(row.field(1));
  if (classify(whole) != Cell::number) return;
  file.fail(at_line(row.line) + ": " + excerpt(whole) + " may be one number or two; " +
            "pass --decimal comma or --delimiter ,");
}

}  // namespace

TableLayout find_layout(const TextFile& text, const ReadingHints& hints,
                        std::vector<std::string>& warnings) {
  const InputFile& file = text.file;
  TableLayout layout;
  layout.delimiter = find_delimiter(text, hints);
  layout.header_is_stated = hints.header.has_value();
  const TableSample sample(text, layout.delimiter);
  if (sample.rows.empty()) file.fail("the file has no rows of data");
  if (sample.width == 0) {
    const SampleRow& last = sample.rows.back();
    file.fail("the file has no rows of numbers; " + at_line(last.line) + " starts with " +
              excerpt(last.field(0)));
  }
  const TableHeader header = find_header(file, sample, layout.delimiter, hints.header, warnings);
  if (header.first_data == sample.rows.size()) file.fail("the file has no rows below its header");
  if (layout.delimiter == ',' && !hints.delimiter) require_unambiguous_commas(file, sample, header);

  Outline& outline = layout.outline;
  outline.path = file.path();
  if (header.names != nullptr) outline.names = header_names(file, sample, header);
  for (std::string& name : outline.names) make_utf8(name, file.path(), warnings);
  outline.columns = std::max(sample.width, outline.names.size());
  outline.first_line = sample.rows[header.first_data].line;
  for (std::size_t j = 0; j < outline.columns; ++j) {
    outline.roles.push_back(column_role(sample, header.first_data, outline, j));
  }
  return layout;
}

}  // namespace acgm::app
