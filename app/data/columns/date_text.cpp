#include "app/data/columns/date_text.hpp"

#include "app/data/text/numbers.hpp"
#include "app/data/text/text.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <string>

namespace acgm::app {
namespace {

constexpr double no_date = std::numeric_limits<double>::quiet_NaN();

/// Removes `start` from the text if it is there.
bool take(std::string_view& text, std::string_view start) {
  if (!starts_with(text, start)) return false;
  text.remove_prefix(start.size());
  return true;
}

/// Removes up to `most` digits, and returns their number, or -1 if they are fewer than `least`.
int take_digits(std::string_view& text, std::size_t least, std::size_t most) {
  std::size_t count = 0;
  int value = 0;
  for (; count < std::min(most, text.size()) && is_digit(text[count]); ++count)
    value = 10 * value + (text[count] - '0');
  text.remove_prefix(count);
  return count >= least ? value : -1;
}

/// Of the Gregorian calendar, at midnight.
double seconds_of(int year, int month, int day) {
  constexpr std::array before{0, 31, 59, 90, 120, 151, 181, 212, 243, 273, 304, 334, 365};
  constexpr int days_to_1970 = 719162;
  if (year < 1 || month < 1 || month > 12 || day < 1) return no_date;
  const int leap = year % 4 == 0 && (year % 100 != 0 || year % 400 == 0) ? 1 : 0;
  if (day > before[month] - before[month - 1] + (month == 2 ? leap : 0)) return no_date;
  const int past = year - 1;
  const int days = 365 * past + past / 4 - past / 100 + past / 400 + before[month - 1] +
                   (month > 2 ? leap : 0) + day - 1;
  return seconds_per_day * (days - days_to_1970);
}

/// How far a zone such as z or +05:30 is ahead of UTC.
double zone_seconds(std::string_view text) {
  if (text.empty() || text == "z" || text == "utc" || text == "gmt") return 0;
  const int sign = take(text, "+") ? 1 : take(text, "-") ? -1 : 0;
  const int hours = take_digits(text, 2, 2);
  const int minutes = take(text, ":") || !text.empty() ? take_digits(text, 2, 2) : 0;
  const bool is_valid =
      sign != 0 && text.empty() && hours >= 0 && hours < 24 && minutes >= 0 && minutes < 60;
  return is_valid ? sign * (3600 * hours + 60 * minutes) : no_date;
}

/// Such as 9:30 pm, 21:30:05.25+01:00 or 213005z.
double time_seconds(std::string_view text) {
  int hours = take_digits(text, 1, 2);
  const bool has_colons = take(text, ":");
  const int minutes = take_digits(text, 2, 2);
  const bool has_seconds = has_colons ? take(text, ":") : !text.empty() && is_digit(text[0]);
  double seconds = has_seconds ? take_digits(text, 2, 2) : 0;
  if (has_seconds && (take(text, ".") || take(text, ","))) {
    const std::string_view digits = text.substr(0, text.find_first_not_of("0123456789"));
    double fraction = 0;
    if (digits.empty() || !parse_number("0." + std::string(digits), fraction)) return no_date;
    seconds += fraction;
    text.remove_prefix(digits.size());
  }
  if (hours < 0 || minutes < 0 || minutes > 59 || seconds < 0 || seconds >= 61) return no_date;
  text = trimmed(text);
  if (const bool is_pm = take(text, "pm"); is_pm || take(text, "am")) {
    if (hours < 1 || hours > 12) return no_date;
    hours = hours % 12 + (is_pm ? 12 : 0);
  }
  if (hours > 24 || (hours == 24 && minutes + seconds > 0)) return no_date;
  return 3600 * hours + 60 * minutes + seconds - zone_seconds(trimmed(text));
}

/// A number in a date, or the name of a month.
struct DateField {
  int value;
  std::size_t digits;  ///< Zero for a name.
};

DateField take_field(std::string_view& text) {
  constexpr std::array<std::string_view, 12> months{
      "january", "february", "march",     "april",   "may",      "june",
      "july",    "august",   "september", "october", "november", "december"};
  const std::size_t length = text.size();
  if (is_digit(text[0])) {
    const int value = take_digits(text, 1, 8);
    return {value, length - text.size()};
  }
  const std::string_view name = text.substr(0, text.find_first_of("0123456789 ,-./"));
  text.remove_prefix(name.size());
  const auto* const month = std::find_if(months.begin(), months.end(), [&](std::string_view whole) {
    return name.size() >= 3 && starts_with(whole, name);
  });
  return {month != months.end() ? static_cast<int>(month - months.begin()) + 1 : -1, 0};
}

/// Such as 1974q1 or 1974-q1, as its first day.
std::optional<DateText> quarter_of(std::string_view text) {
  const int year = take_digits(text, 4, 4);
  const int quarter =
      take(text, "q") || take(text, "-q") || take(text, " q") ? take_digits(text, 1, 1) : -1;
  const double seconds = seconds_of(year, 3 * quarter - 2, 1);
  return text.empty() ? std::optional(DateText{{seconds, seconds}}) : std::nullopt;
}

/// The eight digits of ISO's basic format are a date only before a time. Alone they are a number.
std::optional<DateText> date_of(std::string_view text, bool has_time) {
  if (text.find('q') != std::string_view::npos) return quarter_of(text);
  std::array<DateField, 3> fields{};
  std::array<char, 3> separators{};
  std::size_t count = 0;
  for (; !text.empty(); ++count) {
    if (count == fields.size() || (fields[count] = take_field(text)).value < 0) return std::nullopt;
    separators[count] = text.empty() ? '\0' : text[0];
    text.remove_prefix(std::min(text.find_first_not_of(" ,-./"), text.size()));
  }
  const auto [a, b, c] = fields;
  const auto in_any_order = [](double seconds) { return DateText{{seconds, seconds}}; };
  const auto is_recent = [](DateField year) {
    return year.digits == 4 && year.value >= 1700 && year.value < 2200;
  };
  if (count == 0) return in_any_order(0);
  if (separators[count - 1] != '\0') return std::nullopt;
  if (count == 1 && a.digits == 8 && has_time)
    return in_any_order(seconds_of(a.value / 10000, a.value / 100 % 100, a.value % 100));
  if (count == 2 && is_recent(a) && b.digits == 2 && separators[0] == '-')
    return in_any_order(seconds_of(a.value, b.value, 1));
  if (count == 2 && a.digits == 0 && is_recent(b))
    return in_any_order(seconds_of(b.value, a.value, 1));

  const bool has_name = a.digits == 0 || b.digits == 0;
  const bool is_even = separators[0] == separators[1] &&
                       std::string_view("-./").find(separators[0]) != std::string_view::npos;
  if (count < 3 || b.digits > 2 || c.digits == 0 || a.digits + b.digits == 0 ||
      !(has_name || is_even))
    return std::nullopt;
  if (a.digits == 4 && c.digits <= 2) return in_any_order(seconds_of(a.value, b.value, c.value));
  // 1.2.10 is more likely a version.
  const bool is_short = c.digits == 2 && (separators[0] != '.' || a.digits + b.digits == 4);
  if (a.digits > 2 || (c.digits != 4 && !is_short)) return std::nullopt;
  const int year = !is_short ? c.value : c.value + (c.value < 69 ? 2000 : 1900);
  DateText date{
      {seconds_of(year, b.value, a.value), seconds_of(year, a.value, b.value)}, false, is_short};
  if (has_name) date.seconds.fill(date.seconds[a.digits == 0 ? 1 : 0]);
  return date;
}

}  // namespace

std::optional<DateText> parse_date(std::string_view text) {
  constexpr std::size_t longest = 64;
  if (text.empty() || text.size() > longest) return std::nullopt;
  const std::string lower = lower_case(text);
  text = lower;
  // A time starts after a T between digits, or else at the digits before the first colon.
  std::size_t time = text.find(':');
  while (time != std::string_view::npos && time > 0 && is_digit(text[time - 1])) --time;
  std::size_t end = std::min(time, text.size());
  for (std::size_t at = 1; at + 1 < text.size(); ++at) {
    if (text[at] == 't' && is_digit(text[at - 1]) && is_digit(text[at + 1])) time = (end = at) + 1;
  }
  const bool has_time = time != std::string_view::npos;
  std::string_view day = trimmed(text.substr(0, end));
  if (has_time && !day.empty() && day.back() == ',') day.remove_suffix(1);
  std::optional<DateText> date = date_of(day, has_time);
  if (!date || (day.empty() && !has_time)) return std::nullopt;
  date->has_time = has_time;
  const double of_time = has_time ? time_seconds(text.substr(time)) : 0;
  for (double& seconds : date->seconds) seconds += of_time;
  return std::isnan(date->seconds[0]) && std::isnan(date->seconds[1]) ? std::nullopt : date;
}

}  // namespace acgm::app
