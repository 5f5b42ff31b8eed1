// NIST's Matrix Market format: arrays become dense, and coordinates sparse.
#pragma once

#include "app/data/column_plan.hpp"
#include "app/data/line_reader.hpp"
#include "app/data/matrix_market_header.hpp"
#include "app/data/value_list.hpp"

namespace acgm::app {

class MarketFile {
 public:
  /// Checks the header and the number of entries. With `as_vector`, a single row is taken as a
  /// column.
  explicit MarketFile(const TextFile& text, bool as_vector = false);

  const Outline& outline() const { return outline_; }

  /// `targets` may be null if the plan has no target.
  template <class Scalar>
  Features<Scalar> read(const ColumnPlan& plan, ValueList* targets) const;

 private:
  template <class Visitor>
  void for_each_entry(bool with_values, const Visitor& visit) const;
  template <class Scalar>
  Features<Scalar> read_coordinates(const ColumnPlan& plan, ValueList* targets) const;

  TextFile text_;
  MarketHeader header_;
  bool transposed_;
  Outline outline_;
};

}  // namespace acgm::app
