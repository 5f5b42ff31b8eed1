// The blur and the Haar transform take images whose rows may be padded. An image's pitch, the
// distance from one row to the next, is the size of its vector over the number of rows.
#pragma once

#include <acgm/vector.hpp>

#include "core/kernels/vector_ops.hpp"

#include <string>

namespace acgm::detail {

template <class View>
Index pitch_of(const View& image, Index rows) {
  return rows > 0 ? size_of(image) / rows : 0;
}

/// Its pitch is even, so each row of a 2 x 2 cell is aligned, and a GPU moves it in one access.
template <class Scalar>
Vector<Scalar> allocate_padded(const std::string& label, Grid grid) {
  return allocate<Scalar>(label, grid.rows * (grid.columns + grid.columns % 2));
}

}  // namespace acgm::detail
