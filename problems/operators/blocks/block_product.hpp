// M B, for a narrow row-major matrix B such as the coefficients of several classes. It reads M
// once, and all arithmetic is in double.
#pragma once

#include <acgm/detail/launcher.hpp>

#include "problems/operators/matrix.hpp"
#include "problems/operators/partial_sums.hpp"

namespace acgm::detail {
namespace kernels {
struct BlockShape;
template <class Scalar>
struct StridedMatrix;
}  // namespace kernels

class BlockProduct {
 public:
  /// M is `rows` by `depth`, and B is `depth` by `width`. With `splits_depth`, threads share the
  /// sum for each entry, which suits a dense M that is short and wide.
  BlockProduct(const Launcher& launcher, Index rows, Index depth, Index width, bool splits_depth);

  /// The caller writes entry (t, k) of B to factors()[t * pitch() + k], and zeros beyond the width.
  const Vector<double>& factors() const { return factors_; }
  Index pitch() const { return pitch_; }

  // Each returns the Element for the product, in row-major order. None waits.
  template <class Scalar>
  kernels::SumParts times(const Launcher& launcher, const DenseEntries<Scalar>& M) const;
  template <class Scalar>
  kernels::SumParts transposed_times(const Launcher& launcher, const DenseEntries<Scalar>& M) const;
  template <class Scalar>
  kernels::SumParts times(const Launcher& launcher, const SparseRows<Scalar>& M) const;

 private:
  /// The columns of B that one thread takes at once. It divides the pitch under any lower limit on
  /// simd_bytes().
  Index tile_width() const;
  kernels::BlockShape shape() const;
  template <class Scalar>
  kernels::SumParts dense_times(const Launcher& launcher,
                                const kernels::StridedMatrix<Scalar>& M) const;
  /// A row of M has about so many entries in one part of the depth.
  template <class Block>
  void run_on_host(const Launcher& launcher, const Block& block, Index entries_per_row) const;

  Index rows_;
  Index depth_;
  Index width_;
  Index registers_;  ///< Of a row of a tile. A GPU has none.
  Index pitch_;
  Index part_depth_;
  Index part_count_;
  Vector<double> factors_;
  Vector<double> parts_;
};

}  // namespace acgm::detail
