// Dates and times in text.
#pragma once

#include "app/data/rows/dataset.hpp"

#include <array>
#include <optional>
#include <string_view>

namespace acgm::app {

inline constexpr double seconds_per_day = 86400;

struct DateText {
  /// Since 1970 began in UTC, or since midnight for a time alone. There is one for each DateOrder,
  /// which is NaN if there is no such date in that order.
  std::array<double, 2> seconds;
  bool has_time = false;
  bool has_short_year = false;  ///< Two digits, for a year from 1969 to 2068.
};

/// Nothing unless it is a date or a time in some order. docs/tables.md lists the spellings.
std::optional<DateText> parse_date(std::string_view text);

}  // namespace acgm::app
