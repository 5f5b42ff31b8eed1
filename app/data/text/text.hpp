// Small operations on text, and the parts of messages about it.
#pragma once

#include <cstddef>
#include <stdexcept>
#include <string>
#include <string_view>
#include <vector>

namespace acgm::app {

/// An error in one value. The reader adds the line and the column, and throws it as an InputError.
class BadValue : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;

  /// What the readers of tables and arrays add to the message.
  virtual const char* advice() const { return ""; }
};

class MissingValue : public BadValue {
 public:
  using BadValue::BadValue;

  const char* advice() const override { return "; pass --missing drop or --missing mean"; }
};

inline bool is_blank(char c) { return c == ' ' || c == '\t'; }
inline bool is_digit(char c) { return c >= '0' && c <= '9'; }

inline std::string_view trimmed(std::string_view text) {
  while (!text.empty() && is_blank(text.front())) text.remove_prefix(1);
  while (!text.empty() && is_blank(text.back())) text.remove_suffix(1);
  return text;
}

inline bool starts_with(std::string_view text, std::string_view start) {
  return text.substr(0, start.size()) == start;
}

/// Removes and returns the next run of non-blank characters of `rest`. Empty at the end.
inline std::string_view take_word(std::string_view& rest) {
  std::size_t begin = 0;
  while (begin < rest.size() && is_blank(rest[begin])) ++begin;
  std::size_t end = begin;
  while (end < rest.size() && !is_blank(rest[end])) ++end;
  const std::string_view word(rest.data() + begin, end - begin);
  rest.remove_prefix(end);
  return word;
}

bool all_digits(std::string_view text);

/// Without a pair of single or double quotes around it.
inline std::string unquoted_name(std::string_view name) {
  const bool is_quoted =
      name.size() >= 2 && name.front() == name.back() && (name[0] == '\'' || name[0] == '"');
  return std::string(is_quoted ? name.substr(1, name.size() - 2) : name);
}

/// Changes only ASCII letters, whatever the locale.
std::string lower_case(std::string_view text);

/// The text for a message: in quotes, shortened, and safe to print.
std::string excerpt(std::string_view text);

/// Such as "1 row" or "2 rows".
std::string counted(std::size_t count, const std::string& noun);

/// Such as "a, b or c".
std::string enumerated(const std::vector<std::string>& items, const std::string& conjunction);

/// At most `most` items, and then one such as "3 more".
inline std::vector<std::string> first_few(std::vector<std::string> items, std::size_t most = 10) {
  if (items.size() <= most) return items;
  const std::size_t others = items.size() - most;
  items.resize(most);
  items.push_back(std::to_string(others) + " more");
  return items;
}

/// "line 3". Lines and columns count from 1.
std::string at_line(std::size_t line);
/// "line 3, column 2".
std::string at_line(std::size_t line, std::size_t column);

}  // namespace acgm::app
