#include "app/data/columns/date_column.hpp"

#include "app/data/columns/date_text.hpp"
#include "app/data/rows/together.hpp"
#include "app/data/text/text.hpp"
#include "app/io/errors.hpp"

#include <cmath>

namespace acgm::app {
namespace {

std::string first_of_ranks(const std::string& own, const detail::Ranks& ranks) {
  for (const std::string& text : gather_texts(ranks, own)) {
    if (!text.empty()) return text;
  }
  return "";
}

}  // namespace

double DateColumn::read(const Cell& cell) {
  const std::optional<DateText> date = parse_date(cell.text);
  if (!date) throw BadValue(excerpt(cell.text) + " is not a date, as the column's other cells are");
  if (stated_ && std::isnan(date->seconds[static_cast<int>(*stated_)])) {
    throw BadValue(excerpt(cell.text) + " is not a date with the " +
                   (stated_ == DateOrder::day_first ? "day" : "month") +
                   " first; see --date-order");
  }
  const auto note = [&](std::string& first) {
    if (first.empty()) first = excerpt(cell.text) + " in " + at_line(cell.line);
  };
  for (const int order : {0, 1}) {
    if (std::isnan(date->seconds[order])) note(rules_out_[order]);
  }
  if (date->seconds[0] != date->seconds[1]) note(ambiguous_);
  has_time_ = has_time_ || date->has_time;
  has_short_year_ = has_short_year_ || date->has_short_year;
  seconds_.resize(cell.row + 1);
  seconds_.back() = date->seconds;
  return 0;
}

Coding DateColumn::finish(const Outline& outline, std::size_t column,
                          std::optional<Coding::Kind> unit, std::vector<std::string>& warnings,
                          const detail::Ranks& ranks) const {
  const std::string month_first = first_of_ranks(rules_out_[0], ranks);
  const std::string day_first = first_of_ranks(rules_out_[1], ranks);
  const std::string ambiguous = first_of_ranks(ambiguous_, ranks);
  if (!month_first.empty() && !day_first.empty()) {
    throw InputError(outline.path, outline.describe(column) + ": " + day_first +
                                       " has the day first, but " + month_first +
                                       " has the month first");
  }
  Coding coding{unit.value_or(ranks.any(has_time_) ? Coding::Kind::seconds : Coding::Kind::days),
                {},
                stated_};
  if (!day_first.empty()) coding.order = DateOrder::day_first;
  if (!month_first.empty()) coding.order = DateOrder::month_first;
  if (!ambiguous.empty() && !coding.order) {
    throw InputError(outline.path,
                     outline.describe(column) + ": " + ambiguous +
                         " may have the day or the month first, and no other date settles "
                         "the order; pass --date-order day-first or month-first");
  }
  const bool has_short_year = ranks.any(has_short_year_);
  if (unit) return coding;
  std::string how = coding.kind == Coding::Kind::days ? " was read as dates, in days since 1970"
                                                      : " was read as times, in seconds";
  if (!ambiguous.empty())
    how += coding.order == DateOrder::day_first ? ", with the day first" : ", with the month first";
  if (has_short_year) how += "; a year of two digits lies from 1969 to 2068";
  warnings.push_back(outline.path + ": " + outline.describe(column) + how);
  return coding;
}

double DateColumn::value(std::size_t row, const Coding& coding) const {
  const double seconds =
      seconds_[row][static_cast<int>(coding.order.value_or(DateOrder::day_first))];
  return coding.kind == Coding::Kind::days ? seconds / seconds_per_day : seconds;
}

}  // namespace acgm::app
