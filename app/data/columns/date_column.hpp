// A column of dates. The order of day and month is known only once all of it has been read.
#pragma once

#include "app/data/rows/column_plan.hpp"
#include "core/util/ranks.hpp"

#include <array>
#include <optional>
#include <string>
#include <vector>

namespace acgm::app {

class DateColumn final : public CellReader {
 public:
  /// `order` is the one to take, if it is known.
  explicit DateColumn(std::optional<DateOrder> order) : stated_(order) {}

  void restart() override { *this = DateColumn(stated_); }
  double read(const Cell& cell) override;

  /// Settles the order, and the unit unless it is given. Throws InputError. Collective.
  Coding finish(const Outline& outline, std::size_t column, std::optional<Coding::Kind> unit,
                std::vector<std::string>& warnings, const detail::Ranks& ranks) const;

  /// Of a row whose cell is not missing.
  double value(std::size_t row, const Coding& coding) const;

 private:
  std::optional<DateOrder> stated_;
  std::vector<std::array<double, 2>> seconds_;  ///< For each row and order.
  // For messages, each is the first such cell with its line, or empty.
  std::array<std::string, 2> rules_out_;  ///< For each order.
  std::string ambiguous_;
  bool has_time_ = false;
  bool has_short_year_ = false;
};

}  // namespace acgm::app
