// A .npy array as a matrix. One axis is one column.
#pragma once

#include "app/data/column_plan.hpp"
#include "app/data/value_list.hpp"
#include "app/io/npy_header.hpp"

namespace acgm::app {

class NpyMatrix {
 public:
  /// With `as_vector`, a single row is taken as a column.
  explicit NpyMatrix(const InputFile& file, bool as_vector = false);

  const Outline& outline() const { return outline_; }

  /// Once only. `targets` may be null if the plan has no target.
  template <class Scalar>
  Features<Scalar> read(const ColumnPlan& plan, ValueList* targets);

 private:
  const InputFile& file_;
  NpyHeader header_;
  Outline outline_;
};

}  // namespace acgm::app
