#include "problems/operators/blocks/block_product.hpp"

#include "core/kernels/teams.hpp"
#include "core/kernels/vector_ops.hpp"
#include "problems/operators/blocks/block_kernels.hpp"

#include <algorithm>

namespace acgm::detail {
namespace {

Index simd_doubles() { return simd_bytes() / Index{sizeof(double)}; }

/// One to three, for the fewest tiles.
Index registers_of_tile(Index width) {
  const Index registers = quotient_up(width, simd_doubles());
  return quotient_up(registers, quotient_up(registers, 3));
}

}  // namespace

// A part is deep enough for its partial sums to be small beside M, and shallow enough for the
// cache.
BlockProduct::BlockProduct(const Launcher& launcher, Index rows, Index depth, Index width,
                           bool splits_depth)
    : rows_(rows),
      depth_(depth),
      width_(width),
      registers_(launcher.is_shaped_for_host() ? registers_of_tile(width) : 0),
      pitch_(quotient_up(width, tile_width()) * tile_width()),
      part_depth_(splits_depth ? std::max<Index>(128, 16 * width) : std::max<Index>(depth, 1)),
      part_count_(std::max<Index>(quotient_up(depth, part_depth_), 1)),
      factors_(allocate<double>("acgm::block::factors", depth * pitch_)),
      parts_(allocate<double>("acgm::block::parts", part_count_ * rows * width)) {}

Index BlockProduct::tile_width() const { return std::max<Index>(registers_ * simd_doubles(), 1); }

kernels::BlockShape BlockProduct::shape() const {
  return {rows_, depth_, width_, pitch_, part_depth_, factors_.data(), parts_.data()};
}

template <class Block>
void BlockProduct::run_on_host(const Launcher& launcher, const Block& block,
                               Index entries_per_row) const {
  const Index tile_rows = Block::rows_of_tile(registers_);
  const Index tiles = part_count_ * quotient_up(rows_, tile_rows) * (pitch_ / tile_width());
  Launcher(launcher.exec(), quotient_up(Launcher::least_host_part, tile_rows * entries_per_row))
      .run_on_host(line(tiles), kernels::InRegisters<Block>{block, registers_});
}

template <class Scalar>
kernels::SumParts BlockProduct::dense_times(const Launcher& launcher,
                                            const kernels::StridedMatrix<Scalar>& M) const {
  using Staged = kernels::StagedBlock<Scalar>;
  if (registers_ == 0) {
    const Index tiles = quotient_up(rows_, Staged::side) * quotient_up(width_, Staged::side);
    run_teams(launcher, part_count_ * tiles, 1, Staged{M, shape()});
  } else {
    run_on_host(launcher, kernels::DenseBlock<Scalar>{M, shape()}, part_depth_);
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
  if (registers_ == 0) {
    launcher.run(line(rows_ * width_), kernels::SparseBlock<Scalar>{M, shape()});
  } else {
    run_on_host(launcher, kernels::SparseBlock<Scalar>{M, shape()}, typical_entries);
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
