#include "problems/operators/blocks/block_product.hpp"

#include <acgm/detail/elementwise.hpp>

#include "core/kernels/vector_ops.hpp"

#include <algorithm>

namespace acgm::detail {
namespace kernels {

struct BlockShape {
  Index rows, depth, width, pitch, part_depth;
  const double* factors;
  double* parts;
};

/// A dense matrix or its transpose. Either list of centres may be null.
template <class Scalar>
struct StridedMatrix {
  const Scalar* data;
  Index row_stride, step;
  const Scalar *row_centres, *step_centres;
};

inline constexpr Index tile_rows = 4;

/// A tile is a few rows of the product by `Width` columns, over one part of the depth. It is summed
/// in registers. Neighbouring tiles share their entries of M.
template <class Scalar, Index Width>
struct DenseBlock {
  static constexpr const char* label = "acgm::block::dense";
  StridedMatrix<Scalar> M;
  BlockShape shape;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const Index across = shape.pitch / Width;
    const Index down = quotient_up(shape.rows, tile_rows);
    for (Index tile = s.begin; tile < s.end; ++tile) {
      const Index block = quotient(tile, across);
      const Index part = quotient(block, down);
      multiply(part, (block - part * down) * tile_rows, (tile - block * across) * Width);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION void multiply(Index part, Index top, Index left) const {
    // NOLINTBEGIN(modernize-avoid-c-arrays)
    const Scalar* rows[tile_rows];
    double centres[tile_rows];
    double sums[tile_rows][Width] = {};
    // NOLINTEND(modernize-avoid-c-arrays)
    for (Index i = 0; i < tile_rows; ++i) {
      const Index row = smaller(top + i, shape.rows - 1);
      rows[i] = M.data + row * M.row_stride;
      centres[i] = M.row_centres != nullptr ? M.row_centres[row] : 0;
    }
    const Index end = smaller((part + 1) * shape.part_depth, shape.depth);
    for (Index t = part * shape.part_depth; t < end; ++t) {
      const double* const factors = shape.factors + t * shape.pitch + left;
      const double centre = M.step_centres != nullptr ? M.step_centres[t] : 0;
      ACGM_UNROLL_FULLY
      for (Index i = 0; i < tile_rows; ++i) {
        const double entry = rows[i][t * M.step] - (centres[i] + centre);
        ACGM_SIMD
        for (Index k = 0; k < Width; ++k) sums[i][k] += entry * factors[k];
      }
    }
    for (Index i = 0; i < smaller(tile_rows, shape.rows - top); ++i) {
      double* const out = shape.parts + (part * shape.rows + top + i) * shape.width + left;
      for (Index k = 0; k < Width; ++k) {
        if (left + k < shape.width) out[k] = sums[i][k];
      }
    }
  }
};

/// A tile is one row of the product by `Width` columns.
template <class Scalar, Index Width>
struct SparseBlock {
  static constexpr const char* label = "acgm::block::sparse";
  SparseRows<Scalar> M;
  BlockShape shape;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const Index across = shape.pitch / Width;
    for (Index tile = s.begin; tile < s.end; ++tile) {
      const Index i = quotient(tile, across);
      const Index left = (tile - i * across) * Width;
      double sums[Width] = {};  // NOLINT(modernize-avoid-c-arrays)
      for (std::size_t t = M.starts[i]; t < M.starts[i + 1]; ++t) {
        const double entry = M.values[t];
        const double* const factors = shape.factors + M.entries[t] * shape.pitch + left;
        ACGM_SIMD
        for (Index k = 0; k < Width; ++k) sums[k] += entry * factors[k];
      }
      for (Index k = 0; k < Width; ++k) {
        if (left + k < shape.width) shape.parts[i * shape.width + left + k] = sums[k];
      }
    }
  }
};

}  // namespace kernels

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

template <template <class, Index> class Kernel, class Scalar, class Source>
kernels::SumParts BlockProduct::launch(const Launcher& launcher, const Source& M, Index tiles,
                                       Index work) const {
  constexpr Index segment_work = 16384;
  const kernels::BlockShape shape{rows_,       depth_,          width_,       pitch_,
                                  part_depth_, factors_.data(), parts_.data()};
  const Grid grid = line(tiles * (pitch_ / tile_width_));
  const Launcher host(launcher.exec(), quotient_up(segment_work, work));
  if (tile_width_ == 1) {
    launcher.run(grid, Kernel<Scalar, 1>{M, shape});
  } else if (tile_width_ == simd_doubles) {
    host.run_on_host(grid, Kernel<Scalar, simd_doubles>{M, shape});
  } else if (tile_width_ == 2 * simd_doubles) {
    host.run_on_host(grid, Kernel<Scalar, 2 * simd_doubles>{M, shape});
  } else {
    host.run_on_host(grid, Kernel<Scalar, 3 * simd_doubles>{M, shape});
  }
  return {parts_.data(), part_count_, rows_ * width_};
}

template <class Scalar>
kernels::SumParts BlockProduct::times(const Launcher& launcher,
                                      const DenseEntries<Scalar>& M) const {
  return launch<kernels::DenseBlock, Scalar>(
      launcher,
      kernels::StridedMatrix<Scalar>{M.data, M.row_stride, M.column_stride, nullptr, M.centres},
      part_count_ * quotient_up(rows_, kernels::tile_rows), kernels::tile_rows * part_depth_);
}

template <class Scalar>
kernels::SumParts BlockProduct::transposed_times(const Launcher& launcher,
                                                 const DenseEntries<Scalar>& M) const {
  return launch<kernels::DenseBlock, Scalar>(
      launcher,
      kernels::StridedMatrix<Scalar>{M.data, M.column_stride, M.row_stride, M.centres, nullptr},
      part_count_ * quotient_up(rows_, kernels::tile_rows), kernels::tile_rows * part_depth_);
}

template <class Scalar>
kernels::SumParts BlockProduct::times(const Launcher& launcher, const SparseRows<Scalar>& M) const {
  constexpr Index typical_entries = 64;
  return launch<kernels::SparseBlock, Scalar>(launcher, M, rows_, typical_entries);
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
