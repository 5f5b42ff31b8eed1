#include "problems/operators/blocks/block_product.hpp"

#include "core/kernels/teams.hpp"
#include "core/kernels/vector_ops.hpp"
#include "problems/operators/blocks/block_kernels.hpp"

#include <algorithm>

namespace acgm::detail {
namespace {

constexpr Index simd_doubles = simd_bytes / sizeof(double);

/// One to three SIMD registers, in the fewest tiles.
Index host_tile_width(Index width) {
  const Index registers = quotient_up(width, simd_doubles);
  return simd_doubles * quotient_up(registers, quotient_up(registers, 3));
}

}  // namespace

// A part is deep enough for its partial sums to be small beside M, and shallow enough for the
// cache.
BlockProduct::BlockProduct(const Launcher& launcher, Index rows, Index depth, Index width,
                           bool splits_depth)
    : rows_(rows),
      depth_(depth),
      width_(width),
      tile_width_(launcher.is_shaped_for_host() ? host_tile_width(width) : 1),
      pitch_(quotient_up(width, tile_width_) * tile_width_),
      part_depth_(splits_depth ? std::max<Index>(128, 16 * width) : std::max<Index>(depth, 1)),
      part_count_(std::max<Index>(quotient_up(depth, part_depth_), 1)),
      factors_(allocate<double>("acgm::block::factors", depth * pitch_)),
      parts_(allocate<double>("acgm::block::parts", part_count_ * rows * width)) {}

kernels::BlockShape BlockProduct::shape() const {
  return {rows_, depth_, width_, pitch_, part_depth_, factors_.data(), parts_.data()};
}

template <template <class, Index> class Kernel, class Scalar, class Source>
void BlockProduct::run_on_host(const Launcher& launcher, const Source& M,
                               Index entries_per_row) const {
  const auto run = [&](const auto& kernel) {
    constexpr Index segment_work = 16384;
    const Index tiles = part_count_ * quotient_up(rows_, kernel.tile_rows) * (pitch_ / tile_width_);
    Launcher(launcher.exec(), quotient_up(segment_work, kernel.tile_rows * entries_per_row))
        .run_on_host(line(tiles), kernel);
  };
  if (tile_width_ == simd_doubles) {
    run(Kernel<Scalar, simd_doubles>{M, shape()});
  } else if (tile_width_ == 2 * simd_doubles) {
    run(Kernel<Scalar, 2 * simd_doubles>{M, shape()});
  } else {
    run(Kernel<Scalar, 3 * simd_doubles>{M, shape()});
  }
}

template <class Scalar>
kernels::SumParts BlockProduct::dense_times(const Launcher& launcher,
                                            const kernels::StridedMatrix<Scalar>& M) const {
  using Staged = kernels::StagedBlock<Scalar>;
  if (tile_width_ == 1) {
    const Index tiles = quotient_up(rows_, Staged::side) * quotient_up(width_, Staged::side);
    run_teams(launcher, part_count_ * tiles, 1, Staged{M, shape()});
  } else {
    run_on_host<kernels::DenseBlock, Scalar>(launcher, M, part_depth_);
  }
  return {parts_.data(), part_count_, rows_ * width_};
}

template <class Scalar>
kernels::SumParts BlockProduct::times(const Launcher& launcher,
                                      const DenseEntries<Scalar>& M) const {
  return dense_times<Scalar>(launcher, {M.data, M.row_stride, M.column_stride, nullptr, M.centres});
}

template <class Scalar>
kernels::SumParts BlockProduct::transposed_times(const Launcher& launcher,
                                                 const DenseEntries<Scalar>& M) const {
  return dense_times<Scalar>(launcher, {M.data, M.column_stride, M.row_stride, M.centres, nullptr});
}

template <class Scalar>
kernels::SumParts BlockProduct::times(const Launcher& launcher, const SparseRows<Scalar>& M) const {
  constexpr Index typical_entries = 64;
  if (tile_width_ == 1) {
    launcher.run(line(rows_ * width_), kernels::SparseBlock<Scalar, 1>{M, shape()});
  } else {
    run_on_host<kernels::SparseBlock, Scalar>(launcher, M, typical_entries);
  }
  return {parts_.data(), part_count_, rows_ * width_};
}

template kernels::SumParts BlockProduct::times(const Launcher&, const DenseEntries<double>&) const;
template kernels::SumParts BlockProduct::times(const Launcher&, const DenseEntries<float>&) const;
template kernels::SumParts BlockProduct::transposed_times(const Launcher&,
                                                          const DenseEntries<double>&) const;
template kernels::SumParts BlockProduct::transposed_times(const Launcher&,
                                                          const DenseEntries<float>&) const;
template kernels::SumParts BlockProduct::times(const Launcher&, const SparseRows<double>&) const;
template kernels::SumParts BlockProduct::times(const Launcher&, const SparseRows<float>&) const;

}  // namespace acgm::detail
