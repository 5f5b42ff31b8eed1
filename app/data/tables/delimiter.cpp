#include "app/data/tables/delimiter.hpp"

#include "app/data/text/numbers.hpp"
#include "app/data/text/records.hpp"
#include "app/data/text/text.hpp"

#include <algorithm>
#include <array>
#include <map>
#include <string>
#include <vector>

namespace acgm::app {
namespace {

/// In order of priority: each may occur inside the fields that an earlier one separates.
constexpr std::array usual_delimiters{'\t', ';', '|', ',', ' ', no_delimiter};

bool can_delimit(char delimiter, const Record& record) {
  if (delimiter == no_delimiter) return true;
  const auto& fields = record.fields();
  if (fields.size() < 2) return false;
  // The candidate delimiter may lie inside a quoted field of a comma-separated line.
  const auto opens_quote = [](std::string_view field) {
    return field.find(",\"") != std::string_view::npos;
  };
  if (delimiter != ',' && std::any_of(fields.begin(), fields.end(), opens_quote)) return false;
  if (delimiter != '\t') return true;
  // A tab may also indent a line, follow the real delimiter, or trail behind the last field.
  if (fields[0].empty()) return fields.size() > 2;
  if (record.filled() == 1) return fields[0].find(',') == std::string_view::npos;
  return fields[0].back() != ',' && fields[0].back() != ';';
}

/// How many numbers the line has when split at `delimiter`. Zero if that cannot be its delimiter.
std::size_t numbers_between(std::string_view line, char delimiter) {
  Record record(delimiter);
  record.split(line);
  if (!can_delimit(delimiter, record)) return 0;
  const auto& fields = record.fields();
  return std::count_if(fields.begin(), fields.end(), [](std::string_view field) {
    return classify(field) == Cell::number || classify(field) == Cell::truth;
  });
}

/// For a table of words, whose only numbers may lie between the blanks of a field: a delimiter that
/// gives nearly all lines the same number of fields.
std::optional<char> even_delimiter(const std::vector<std::string>& lines,
                                   const ReadingHints& hints) {
  for (const char delimiter : {'\t', ';', '|', ','}) {
    if (delimiter == hints.decimal_mark) continue;
    std::map<std::size_t, std::size_t> lines_of_size;
    Record record(delimiter);
    for (const std::string& line : lines) {
      record.split(line);
      if (record.filled() < 2 || !can_delimit(delimiter, record)) continue;
      if (4 * ++lines_of_size[record.fields().size()] > 3 * lines.size()) return delimiter;
    }
  }
  return std::nullopt;
}

}  // namespace

std::optional<char> declared_delimiter(std::string_view line) {
  if (starts_with(line, "\"")) line.remove_prefix(1);
  if (line.size() < 5 || lower_case(line.substr(0, 4)) != "sep=") return std::nullopt;
  const char delimiter = line[4];
  const std::string padding{delimiter, ' ', '"'};
  if (line.find_first_not_of(padding, 5) != std::string_view::npos) return std::nullopt;
  return delimiter;
}

char find_delimiter(const TextFile& text, const ReadingHints& hints) {
  constexpr std::size_t most_lines = 1000;
  constexpr std::size_t enough_numbers = 2000;
  constexpr std::size_t enough_bytes = 1 << 24;
  if (hints.delimiter) return *hints.delimiter;
  LineReader lines(text);
  std::array<std::size_t, usual_delimiters.size()> votes{};
  std::vector<std::string> seen;
  std::size_t bytes = 0;
  std::size_t numbers = 0;
  for (std::string_view line; seen.size() < most_lines && bytes < enough_bytes &&
                              numbers < enough_numbers && lines.next(line);) {
    if (lines.number() == 1 && declared_delimiter(line)) return *declared_delimiter(line);
    if (starts_with(line, "# ") || trimmed(line).empty()) continue;
    bytes += seen.emplace_back(line).size();
    const bool commas_are_decimal =
        hints.decimal_mark == ',' && line.find('"') == std::string_view::npos;
    for (std::size_t i = 0; i < votes.size(); ++i) {
      if (usual_delimiters[i] == ',' && commas_are_decimal) continue;
      const std::size_t count = numbers_between(line, usual_delimiters[i]);
      votes[i] += count;
      numbers += count;
      if (count > 0) break;
    }
  }
  const char best = usual_delimiters[std::max_element(votes.begin(), votes.end()) - votes.begin()];
  if (numbers > 0 && best != ' ') return best;
  return even_delimiter(seen, hints).value_or(numbers > 0 ? best : ',');
}

}  // namespace acgm::app
