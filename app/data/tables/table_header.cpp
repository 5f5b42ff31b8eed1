#include "app/data/tables/table_header.hpp"

#include "app/data/text/text.hpp"

#include <algorithm>
#include <set>
#include <utility>

namespace acgm::app {
namespace {

/// If the row's numbers are pandas's default column names 0, 1, 2, ..., returns how many there are,
/// and otherwise zero. An empty field may precede them, and the 0 of a joined series may follow.
std::size_t counting_run(const SampleRow& row) {
  std::size_t run = 0;
  for (std::size_t j = 0; j < row.filled; ++j) {
    if (row.cell(j) != Cell::number) continue;
    if (row.field(j) == std::to_string(run)) {
      ++run;
    } else if (run < 3 || j + 1 < row.filled || row.field(j) != "0") {
      return 0;
    }
  }
  return run;
}

/// Whether the row's numbers are evenly spaced, as years or wavelengths in a header are.
bool evenly_spaced(const SampleRow& row) {
  std::vector<double> values;
  for (std::size_t j = 0; j < row.filled; ++j) {
    if (double value = 0; parse_number(row.field(j), value)) values.push_back(value);
  }
  if (values.size() < 4 || values[0] == values[1]) return false;
  const double step = values[1] - values[0];
  return std::adjacent_find(values.begin(), values.end(), [step](double a, double b) {
           return std::abs(b - a - step) > 1e-6 * std::abs(step);
         }) == values.end();
}

bool has_fractions(const SampleRow& row) {
  for (std::size_t j = 0; j < row.filled; ++j) {
    if (row.cell(j) == Cell::number && row.field(j).find_first_of(".,") != std::string::npos) {
      return true;
    }
  }
  return false;
}

class HeaderSearch {
 public:
  HeaderSearch(const InputFile& file, const TableSample& sample, char delimiter,
               std::vector<std::string>& warnings)
      : file_(file),
        sample_(sample),
        rows_(sample.rows),
        delimiter_(delimiter),
        warnings_(warnings) {}

  TableHeader run(std::optional<bool> stated) const {
    if (!sample_.has_numbers) return above_words(stated);
    std::optional<std::size_t> header = stated != false ? row_of_words() : std::nullopt;
    std::size_t top = header.value_or(0);
    while (!header && top + 1 < rows_.size() && is_title(rows_[top])) ++top;
    warn_skipped(top);
    if (header && rows_[top].numbers > 0 && !stated) warn_taken(rows_[top]);
    if (header) return {&rows_[top], top + 1};

    const auto& comment = sample_.comment;
    if (stated != false && top == 0 && comment && comment->filled == sample_.width &&
        (comment->words > comment->numbers || counting_run(*comment) > 2)) {
      return {&*comment, 0};
    }
    if (stated ? *stated : is_numeric_header(top)) return {&rows_[top], top + 1};
    return {nullptr, top};
  }

 private:
  void warn(const SampleRow& row, const std::string& text) const {
    warnings_.push_back(file_.path() + ": " + at_line(row.line) + ": " + text);
  }

  void warn_skipped(std::size_t lines) const {
    if (lines == 0) return;
    warn(rows_[0], "skipped " + counted(lines, "line") + " above the table, starting with " +
                       excerpt(rows_[0].field(0)));
  }

  /// In a table without numbers, the first full row is the header unless its words recur below it.
  TableHeader above_words(std::optional<bool> stated) const {
    std::size_t top = 0;
    while (rows_[top].size() < sample_.width || 2 * rows_[top].filled < sample_.width) ++top;
    warn_skipped(top);
    std::size_t recurring = 0;
    for (std::size_t j = 0; j < sample_.width; ++j) {
      const auto repeats = [&](const SampleRow& row) {
        return row.field(j) == rows_[top].field(j);
      };
      if (std::any_of(rows_.data() + top + 1, rows_.data() + rows_.size(), repeats)) ++recurring;
    }
    const bool is_header = stated.value_or(2 * recurring < sample_.width);
    if (!stated && !is_header)
      warn(rows_[top], "read as data; if it names the columns, pass --header yes");
    if (!stated && is_header && recurring > 0)
      warn(rows_[top], "taken as the header; if it is data, pass --header no");
    return is_header ? TableHeader{&rows_[top], top + 1} : TableHeader{nullptr, top};
  }

  void warn_taken(const SampleRow& row) const {
    warn(row, "taken as the header although it has numbers; if it is data, pass --header no");
  }

  /// Whether a word of row i recurs in its column in a later row with numbers. Then row i is
  /// probably data, with a class label and a damaged number.
  bool shares_a_word_with_data(std::size_t i) const {
    for (std::size_t j = 0; j < std::min(sample_.width, rows_[i].filled); ++j) {
      if (sample_.numeric[j] || rows_[i].cell(j) != Cell::word) continue;
      for (std::size_t k = i + 1; k < rows_.size(); ++k) {
        if (rows_[k].field(j) == rows_[i].field(j) && rows_[k].numbers > 0) return true;
      }
    }
    return false;
  }

  /// Zero if row i is no header. Otherwise, the better it fits the data below, the higher the
  /// score.
  int header_score(std::size_t i) const {
    const SampleRow& row = rows_[i];
    const std::size_t width = sample_.width;
    const std::size_t misplaced_words = sample_.misplaced_words(row);
    if (misplaced_words == 1 && shares_a_word_with_data(i)) return 0;
    if (row.numbers > 0) {
      return row.filled == width && misplaced_words > 0 &&
                     (misplaced_words > row.numbers || counting_run(row) > 0)
                 ? 2
                 : 0;
    }
    if (row.words == 0) return 0;
    if (row.filled == width) return misplaced_words > 0 ? 4 : 0;
    const bool above_row_names = row.filled + 1 == width && i + 1 < rows_.size() &&
                                 (rows_[i + 1].leading_quoted > 0 || width > 2) &&
                                 sample_.has_row_names(i + 1);
    if (above_row_names) return 3;
    // With blanks as the delimiter, the words of any title look like fields.
    return delimiter_ != ' ' && 2 * row.filled > width ? 1 : 0;
  }

  /// The best header above the first row of data.
  std::optional<std::size_t> row_of_words() const {
    std::optional<std::size_t> best;
    std::pair<int, std::size_t> best_score{0, 0};
    for (std::size_t i = 0; i < rows_.size() && !sample_.is_data(rows_[i]); ++i) {
      const int fit = header_score(i);
      if (fit == 0) continue;
      std::set<std::string_view> names;
      for (std::size_t j = 0; j < rows_[i].filled; ++j) names.insert(rows_[i].field(j));
      names.erase("");
      const std::pair score{fit, names.size()};
      if (score > best_score || (fit == best_score.first && rows_[i].follows_blank)) {
        best = i;
        best_score = score;
      }
    }
    return best;
  }

  bool is_title(const SampleRow& row) const {
    const bool fits = delimiter_ == ' ' ? row.filled == sample_.width : row.filled >= sample_.width;
    if (row.cell(0) != Cell::word || fits) return false;
    return row.numbers == 0 ||
           (sample_.numeric[0] && (delimiter_ == ' ' || 2 * row.filled <= sample_.width));
  }

  /// Whether row i, a first row that could pass for data, is a header.
  bool is_numeric_header(std::size_t i) const {
    if (i + 1 == rows_.size()) return false;
    const SampleRow& row = rows_[i];
    const SampleRow& below = rows_[i + 1];
    const std::size_t run = counting_run(row);
    const bool only_it_is_quoted =
        row.leading_quoted >= row.filled && below.leading_quoted < below.filled;
    // Such as "Country,1960,1961,...", whose first name would otherwise pass for a level.
    double last = 0;
    const bool names_years = row.words > 0 && !shares_a_word_with_data(i) && evenly_spaced(row) &&
                             !evenly_spaced(below) &&
                             parse_number(row.field(row.filled - 1), last) && last >= 1700 &&
                             last < 2200;
    if (only_it_is_quoted || names_years ||
        (run > 0 && row.cell(0) == Cell::empty && sample_.counts_rows(i + 1)) ||
        (run > 2 && has_fractions(below))) {
      warn_taken(row);
      return true;
    }
    if (run > 2) {
      file_.fail(at_line(row.line) + ": 0, 1, 2, ... may be the columns' names or a row of data; " +
                 "pass --header yes or --header no");
    }
    if ((run > 0 && run == row.filled) || (evenly_spaced(row) && !evenly_spaced(below))) {
      warn(row, "read as data; if these numbers name the columns, pass --header yes");
    }
    return false;
  }

  const InputFile& file_;
  const TableSample& sample_;
  const std::vector<SampleRow>& rows_;
  char delimiter_;
  std::vector<std::string>& warnings_;
};

}  // namespace

TableHeader find_header(const InputFile& file, const TableSample& sample, char delimiter,
                        std::optional<bool> stated, std::vector<std::string>& warnings) {
  return HeaderSearch(file, sample, delimiter, warnings).run(stated);
}

}  // namespace acgm::app
