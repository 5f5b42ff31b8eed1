// Small blocks of a picture, reduced to their mean and their power in three bands of frequency.
#pragma once

#include "problems/imaging/host_image.hpp"

#include <array>
#include <vector>

namespace acgm::detail {

/// Each power is a mean of squared coefficients of the orthonormal DCT. White noise adds its
/// variance to each, and the picture adds far more to the lower bands.
struct BlockPowers {
  double mean;
  double low;
  double middle;
  double high;
  double highest;  ///< The upper half of the high band.

  struct Half {
    double middle;
    double high;
  };
  /// Of the even and the odd rows of coefficients, whose noise is independent.
  std::array<Half, 2> halves{};
};

struct BlockSample {
  std::vector<BlockPowers> blocks;
  double pixels = 0;  ///< In a block.
  /// The smallest difference between two values, if they lie on a fine lattice. Otherwise zero.
  double quantum = 0;
  double lowest = 0;  ///< The least sample.
};

/// Collective. At most `most_blocks` from all over one stack. It leaves out those that are
/// constant, or have a sample that is not finite or not below `limit`. Blocks are 8 x 8, or smaller
/// if few of those are left.
template <class Value>
BlockSample sample_blocks(const HostImage<Value>& image, Index stack, double limit,
                          Index most_blocks);

}  // namespace acgm::detail
