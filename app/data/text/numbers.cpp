#include "app/data/text/numbers.hpp"

#include "app/data/text/text.hpp"

#include <fast_float/fast_float.h>

#include <algorithm>
#include <array>
#include <charconv>
#include <cstdint>
#include <iomanip>
#include <locale>
#include <sstream>

namespace acgm::app {
namespace {

char other_mark(char mark) { return mark == ',' ? '.' : ','; }
std::string mark_name(char mark) { return mark == ',' ? "comma" : "point"; }

/// With `separator` in place of each space, no-break space or apostrophe.
std::string with_separator(std::string_view text, char separator) {
  std::string plain(text);
  for (const std::string_view other : {" ", "\u00a0", "\u202f", "'", "\u2019"}) {
    for (std::size_t at = plain.find(other); at != std::string::npos; at = plain.find(other, at))
      plain.replace(at, other.size(), 1, separator);
  }
  return plain;
}

/// Parses a number such as 1,234,567.8 or 1 234.5. The text must have a thousands separator.
bool parse_grouped(std::string_view written, double& value, char mark) {
  constexpr std::size_t longest = 64;
  if (written.size() > longest) return false;
  const std::string text = with_separator(written, other_mark(mark));
  const std::size_t begin = starts_with(text, "-") || starts_with(text, "+") ? 1 : 0;
  const std::size_t end = std::min(text.find(mark), text.size());
  if (end < begin + 5 || (end - begin) % 4 == 0 || text[begin] == '0') return false;
  std::string plain(text.substr(0, begin));
  for (std::size_t i = begin; i < end; ++i) {
    const bool separates = (end - i) % 4 == 0;
    if (separates ? text[i] != other_mark(mark) : !is_digit(text[i])) return false;
    if (!separates) plain += text[i];
  }
  return parse_number(plain.append(text.substr(end)), value, mark);
}

bool marks_missing_value(std::string_view text) {
  constexpr std::array marks{"NA",     "na",     "N/A",     "n/a",   "<NA>",  "null",
                             "NULL",   "?",      ".",       "#N/A",  "#NV",   "#DIV/0!",
                             "#NAME?", "#NULL!", "#VALUE!", "#NUM!", "#REF!", "NaT"};
  return std::find(marks.begin(), marks.end(), text) != marks.end();
}

bool says_true(std::string_view text) { return text == "True" || text == "TRUE" || text == "true"; }

bool says_false(std::string_view text) {
  return text == "False" || text == "FALSE" || text == "false";
}

}  // namespace

const char* scan_number(const char* first, const char* last, double& value, char mark) {
  if (last - first > 1 && first[0] == '+' && first[1] != '-') ++first;
  const fast_float::parse_options options(fast_float::chars_format::general, mark);
  const auto result = fast_float::from_chars_advanced(first, last, value, options);
  // Out of range, the value is zero or infinite.
  return result.ec == std::errc::invalid_argument ? nullptr : result.ptr;
}

std::optional<std::size_t> parse_count(std::string_view text) {
  if (!all_digits(text)) return std::nullopt;
  std::size_t count = std::numeric_limits<std::size_t>::max();
  std::from_chars(text.data(), text.data() + text.size(), count);
  return count;
}

std::string number_text(double value) {
  if (std::abs(value) < 1e15 && value == std::floor(value)) {
    return std::to_string(static_cast<std::int64_t>(value));
  }
  for (int digits = 1;; ++digits) {
    std::ostringstream text;
    text.imbue(std::locale::classic());
    text << std::setprecision(digits) << value;
    double back = 0;
    const bool exact = parse_number(text.str(), back) && back == value;
    if (exact || digits == std::numeric_limits<double>::max_digits10) return text.str();
  }
}

Cell classify(std::string_view text) {
  if (text.empty()) return Cell::empty;
  double value = 0;
  for (const char mark : {'.', ','}) {
    if (parse_number(text, value, mark) || parse_grouped(text, value, mark)) {
      return std::isfinite(value) ? Cell::number : Cell::missing;
    }
  }
  if (says_true(text) || says_false(text)) return Cell::truth;
  return marks_missing_value(text) ? Cell::missing : Cell::word;
}

bool is_missing(std::string_view text) {
  if (text.empty()) return true;
  if (is_digit(text.back())) return false;
  double value = 0;
  return parse_number(text, value) ? std::isnan(value) : marks_missing_value(text);
}

void refuse_text(std::string_view text) {
  if (text.empty()) throw MissingValue("the value is missing");
  if (is_missing(text)) throw MissingValue("the value is missing (" + excerpt(text) + ')');
  throw BadValue(excerpt(text) + " is not a number");
}

void refuse_number(double value) {
  if (std::isnan(value)) throw MissingValue("the value is missing (NaN)");
  if (std::isinf(value)) throw BadValue("the value is infinite, or too large to hold");
  throw BadValue(number_text(value) + " is too large for single precision");
}

NumberReader::NumberReader(std::optional<char> stated_mark, char delimiter)
    : mark_(stated_mark.value_or('\0')),
      stated_(stated_mark.has_value()),
      settled_(stated_),
      european_(delimiter == ';') {}

double NumberReader::read_slow_path(std::string_view text) {
  double value = 0;
  if (!settled_) {
    const auto at =
        std::find_if(text.begin(), text.end(), [](char c) { return c == '.' || c == ','; });
    if (at == text.end()) {
      if (parse_number(text, value)) return value;
    } else if (mark_ != other_mark(*at) && parse_number(text, value, *at)) {
      double as_thousands = 0;
      mark_ = *at;
      settled_ = !parse_grouped(text, as_thousands, other_mark(mark_));
      return value;
    }
  }
  if (stated_ && parse_grouped(text, value, mark_)) return value;
  if (says_true(text) || says_false(text)) {
    saw_truth_ = true;
    return says_true(text) ? 1 : 0;
  }
  for (const char mark : {'.', ','}) {
    if (!stated_ && parse_grouped(text, value, mark)) {
      throw BadValue(excerpt(text) + " seems to have a thousands separator; to read it as " +
                     number_text(value) + ", pass --decimal " + mark_name(mark));
    }
  }
  if (mark_ != '\0' && parse_number(text, value, other_mark(mark_))) {
    throw BadValue(excerpt(text) + " has a decimal " + mark_name(other_mark(mark_)) + ", but " +
                   (stated_ ? "--decimal says " : "earlier numbers have a ") + mark_name(mark_));
  }
  refuse_text(text);
}

std::string NumberReader::explain_ambiguity(std::string_view text) {
  const char mark = text.find(',') != std::string_view::npos ? ',' : '.';
  return excerpt(text) + " is ambiguous: pass --decimal " + mark_name(mark) + " if the " +
         mark_name(mark) + " starts a fraction, or --decimal " + mark_name(other_mark(mark)) +
         " if it separates thousands";
}

}  // namespace acgm::app
