// Numbers in text, whatever the locale.
#pragma once

#include <cmath>
#include <cstddef>
#include <limits>
#include <optional>
#include <string>
#include <string_view>

namespace acgm::app {

/// Parses the number that starts at `first`, and returns its end, or null if there is no number.
/// The value may be infinite or NaN. `mark` is the decimal mark.
const char* scan_number(const char* first, const char* last, double& value, char mark = '.');

/// The whole text must be a number.
inline bool parse_number(std::string_view text, double& value, char mark = '.') {
  const char* const last = text.data() + text.size();
  return !text.empty() && scan_number(text.data(), last, value, mark) == last;
}

/// Accepts digits only. A count that is too large saturates at the largest size_t.
std::optional<std::size_t> parse_count(std::string_view text);

/// The shortest text that reads back as the same number. An integer has no decimal point.
std::string number_text(double value);

enum class Cell : char { empty, missing, number, truth, word };

/// A Cell::number is finite, and may have either decimal mark and thousands separators. A
/// Cell::truth is true or false.
Cell classify(std::string_view text);

/// Whether it is empty, NaN, or a mark such as NA.
bool is_missing(std::string_view text);

/// Throw the BadValue that explains why a text or a number cannot be used.
[[noreturn]] void refuse_text(std::string_view text);
[[noreturn]] void refuse_number(double value);

/// Throws BadValue unless the value is finite as a Scalar.
template <class Scalar>
Scalar narrowed(double value) {
  if (!(std::abs(value) <= std::numeric_limits<Scalar>::max())) refuse_number(value);
  return static_cast<Scalar>(value);
}

/// Reads the numbers of a table, and learns its decimal mark from them.
class NumberReader {
 public:
  /// Thousands separators are accepted only if the decimal mark is stated.
  NumberReader(std::optional<char> stated_mark, char delimiter);

  /// Throws BadValue. The result may be infinite or NaN.
  double read(std::string_view text) {
    double value = 0;
    return settled_ && parse_number(text, value, mark_) ? value : read_slow_path(text);
  }

  /// Whether every decimal mark so far could also be a thousands separator, as in 1,234.
  bool is_ambiguous() const { return !settled_ && (mark_ == ',' || (mark_ == '.' && european_)); }
  /// The message for such an ambiguous number.
  static std::string explain_ambiguity(std::string_view text);

  /// The decimal mark, or zero until one is seen.
  char mark() const { return mark_; }
  /// Continues with the mark() of an earlier part of the file.
  void resume(char mark) {
    if (!settled_) mark_ = mark;
  }
  /// Takes the mark that the whole file has been found to have.
  void settle(char mark) {
    mark_ = mark;
    settled_ = true;
  }
  bool is_settled() const { return settled_; }
  bool saw_truth() const { return saw_truth_; }

 private:
  double read_slow_path(std::string_view text);

  char mark_;
  bool stated_;
  bool settled_;
  bool european_;
  bool saw_truth_ = false;
};

}  // namespace acgm::app
