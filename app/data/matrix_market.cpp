#include "app/data/matrix_market.hpp"

#include "app/data/matrix_builder.hpp"
#include "app/data/room.hpp"
#include "app/data/text.hpp"

#include <algorithm>
#include <numeric>
#include <tuple>
#include <utility>

namespace acgm::app {
namespace {

std::size_t market_index(std::string_view word, std::size_t extent, const char* axis) {
  const auto index = parse_count(word);
  if (index && *index >= 1 && *index <= extent) return *index - 1;
  throw BadValue(std::string("the ") + axis + " index " +
                 (word.empty() ? "is missing"
                               : excerpt(word) + " is not from 1 to " + std::to_string(extent)));
}

double market_value(std::string_view word) {
  double value = 0;
  if (parse_number(word, value)) return value;
  std::string spelling = lower_case(word);  // Fortran writes 1.5D+03.
  std::replace(spelling.begin(), spelling.end(), 'd', 'e');
  if (!parse_number(spelling, value)) refuse_text(word);
  return value;
}

}  // namespace

MarketFile::MarketFile(const TextFile& text, bool as_vector)
    : text_(text), header_(read_market_header(text)), transposed_(as_vector && header_.rows == 1) {
  outline_.path = text.file.path();
  outline_.rows = transposed_ ? header_.columns : header_.rows;
  outline_.columns = transposed_ ? header_.rows : header_.columns;

  LineReader lines(text);
  lines.skip_to(header_.size_line + 1);
  const std::string promise =
      at_line(header_.size_line) + " promises " + std::to_string(header_.entries);
  std::size_t entries = 0;
  for (std::string_view line; next_market_line(lines, line);) {
    if (++entries > header_.entries) {
      lines.fail(at_line(lines.number()) + ": too many entries: " + promise + ", and then comes " +
                 excerpt(line));
    }
  }
  if (entries < header_.entries) {
    lines.fail("too few entries: " + promise + ", but the file ends after " +
               std::to_string(entries));
  }
}

/// Calls visit(row, column, value, line), also for the entries that symmetry implies.
template <class Visitor>
void MarketFile::for_each_entry(bool with_values, const Visitor& visit) const {
  LineReader lines(text_);
  lines.skip_to(header_.size_line + 1);
  const bool skew = header_.mirror < 0;
  std::size_t row = skew ? 1 : 0;
  std::size_t column = 0;
  std::optional<bool> lower_triangle;
  for (std::string_view line; next_market_line(lines, line);) {
    std::string_view rest = line;
    std::string_view word;
    try {
      if (header_.coordinate) {
        row = market_index(word = take_word(rest), header_.rows, "row");
        if (!header_.is_vector)
          column = market_index(word = take_word(rest), header_.columns, "column");
      } else if (column == header_.columns) {
        lines.fail("the file changed while it was read");
      }
      if (!header_.pattern) word = take_word(rest);
      const double value = with_values && !header_.pattern ? market_value(word) : 1;
      if (!trimmed(rest).empty())
        throw BadValue(excerpt(word = take_word(rest)) + " follows a complete entry");
      if (skew && row == column && with_values && value != 0) {
        throw BadValue("a skew-symmetric matrix has only zeros on its diagonal");
      }
      // In an array, this is where the zero on the diagonal belongs in its column's order.
      if (skew && !header_.coordinate && row == column + 1)
        visit(column, column, 0.0, lines.number());
      visit(transposed_ ? column : row, transposed_ ? row : column, value, lines.number());
      if (header_.mirror != 0 && row != column) {
        if (lower_triangle == (row < column)) {
          throw BadValue("a symmetric file holds one triangle, but this has entries in both");
        }
        lower_triangle = row > column;
        visit(column, row, header_.mirror * value, lines.number());
      }
    } catch (const BadValue& fault) {
      lines.fail(at_line(lines.number(), word.data() - line.data() + 1) + ": " + fault.what());
    }
    if (!header_.coordinate && ++row == header_.rows) {
      ++column;
      row = header_.mirror == 0 ? 0 : skew ? column + 1 : column;
    }
  }
  if (skew && !header_.coordinate) {
    try {
      visit(header_.rows - 1, header_.rows - 1, 0.0, lines.number());
    } catch (const BadValue& fault) {
      lines.fail(std::string("the last row: ") + fault.what());
    }
  }
}

/// Counts each row's entries in one pass and places them in another, so that nothing is copied.
template <class Scalar>
Features<Scalar> MarketFile::read_coordinates(const ColumnPlan& plan, ValueList* targets) const {
  Features<Scalar> matrix;
  matrix.layout = Features<Scalar>::Layout::sparse;
  matrix.rows = *outline_.rows;
  matrix.columns = plan.features;
  // Shifted by one, so that each row's start moves up to its end as the row fills.
  std::vector<std::size_t>& starts = matrix.row_starts;
  starts.resize(matrix.rows + 2);
  for_each_entry(false, [&](std::size_t row, std::size_t column, double, std::size_t) {
    if (plan.slots[column] != ColumnPlan::unused) ++starts[row + 2];
  });
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  matrix.values.resize(starts.back());
  matrix.indices.resize(starts.back());
  starts.pop_back();

  // In batches, away from the parsing, the cache misses of scattered rows overlap.
  std::vector<std::tuple<std::size_t, int, Scalar>> batch;
  const auto place_batch = [&] {
    for (const auto& [row, slot, value] : batch) {
      const std::size_t k = starts[row + 1]++;
      matrix.indices.at(k) = slot;
      matrix.values[k] = value;
    }
    batch.clear();
  };
  std::vector<std::pair<double, std::size_t>> sums_and_lines(plan.target ? matrix.rows : 0);
  for_each_entry(true, [&](std::size_t row, std::size_t column, double value, std::size_t line) {
    if (plan.slots[column] != ColumnPlan::unused) {
      batch.emplace_back(row, plan.slots[column], narrowed<Scalar>(value));
      if (batch.size() == 1024) place_batch();
    } else if (column == plan.target) {
      sums_and_lines[row] = {sums_and_lines[row].first + value, line};
    }
  });
  place_batch();
  sum_duplicates(text_.file, matrix);

  if (plan.target) targets->reserve(matrix.rows);
  for (std::size_t row = 0; row < sums_and_lines.size(); ++row) {
    const auto [sum, line] = sums_and_lines[row];
    try {
      targets->add(sum);
    } catch (const BadValue& fault) {
      text_.file.fail((line > 0 ? at_line(line) + ", " : "") + "row " + std::to_string(row + 1) +
                      ": " + fault.what());
    }
  }
  return matrix;
}

template <class Scalar>
Features<Scalar> MarketFile::read(const ColumnPlan& plan, ValueList* targets) const {
  const std::size_t rows = *outline_.rows;
  const std::string place = at_line(header_.size_line) + ": ";
  if (header_.coordinate) {
    const double entries = static_cast<double>(header_.entries) * (header_.mirror != 0 ? 2 : 1);
    Footprint::sparse(rows, plan.features, entries, sizeof(Scalar)).require(text_.file, place);
    return read_coordinates<Scalar>(plan, targets);
  }
  Footprint::dense(rows, plan.features, sizeof(Scalar)).require(text_.file, place);
  DenseBuilder<Scalar> builder(rows, true, plan, targets);
  for_each_entry(true, [&](std::size_t row, std::size_t column, double value, std::size_t) {
    builder.set(row, column, value);
  });
  return builder.finish();
}

template Features<float> MarketFile::read(const ColumnPlan&, ValueList*) const;
template Features<double> MarketFile::read(const ColumnPlan&, ValueList*) const;

}  // namespace acgm::app
