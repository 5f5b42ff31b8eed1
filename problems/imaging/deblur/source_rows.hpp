// Where a vertical pass over one rank's slab finds its input.
#pragma once

#include <acgm/detail/launcher.hpp>

namespace acgm::detail {

/// Most output rows read only rows of the slab itself. An output row near another slab reads from a
/// halo band instead, which holds a copy of all the rows in its stencil. So the slab needs no ghost
/// rows, and is not copied.
template <class Scalar>
struct SourceRows {
  /// `height` rows of every plane, from the global row `first` on.
  struct Stack {
    const Scalar* data = nullptr;
    Index first = 0;
    Index height = 0;
    Index pitch = 0;
  };

  Stack slab;
  Stack top{}, bottom{};
  Index radius = 0;

  struct Found {
    Index row;  ///< The global row within its plane.
    const Scalar* samples;
    Index pitch;
  };

  /// The input row at the centre of the stencil, for row `index` of the slab's grid.
  KOKKOS_FUNCTION Found find(Index index) const {
    const Index plane = quotient(index, slab.height);
    const Index i = index - plane * slab.height;
    const Stack& from = top.height > 0 && i < radius                     ? top
                        : bottom.height > 0 && i >= slab.height - radius ? bottom
                                                                         : slab;
    const Index row = slab.first + i;
    return {row, from.data + (plane * from.height + row - from.first) * from.pitch, from.pitch};
  }
};

}  // namespace acgm::detail
