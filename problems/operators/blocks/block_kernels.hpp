// The kernels of BlockProduct. Each writes the partial sums of one part of the depth.
#pragma once

#include <acgm/detail/elementwise.hpp>

#include "problems/operators/matrix.hpp"

namespace acgm::detail::kernels {

struct BlockShape {
  Index rows, depth, width, pitch, part_depth;
  const double* factors;
  double* parts;
};

/// A dense matrix or its transpose. At most one list of centres is not null.
template <class Scalar>
struct StridedMatrix {
  const Scalar* data;
  Index row_stride, step;
  const Scalar *row_centres, *step_centres;

  KOKKOS_FUNCTION double row_centre(Index i) const {
    return row_centres != nullptr ? row_centres[i] : 0;
  }
  KOKKOS_FUNCTION double step_centre(Index t) const {
    return step_centres != nullptr ? step_centres[t] : 0;
  }
  KOKKOS_FUNCTION double operator()(Index i, Index t) const {
    return data[i * row_stride + t * step] - (row_centre(i) + step_centre(t));
  }
};

/// For a host. A tile is a few rows of the product by `Width` columns, over one part of the depth.
/// It is summed in registers. Neighbouring tiles share their entries of M.
template <class Scalar>
struct DenseBlock {
  static constexpr const char* label = "acgm::block::dense";
  StridedMatrix<Scalar> M;
  BlockShape shape;

  /// At least eight sums hide the latency of each.
  static constexpr Index rows_of_tile(Index registers) { return registers > 1 ? 4 : 8; }

  template <Index Width, Index Registers>
  void on_tiles(Segment s) const {
    constexpr Index tile_rows = rows_of_tile(Registers);
    const Index across = shape.pitch / Width;
    const Index down = quotient_up(shape.rows, tile_rows);
    for (Index tile = s.begin; tile < s.end; ++tile) {
      const Index block = quotient(tile, across);
      const Index part = quotient(block, down);
      const Index top = (block - part * down) * tile_rows;
      const Index left = (tile - block * across) * Width;
      if (M.row_centres != nullptr) {
        multiply<tile_rows, Width, true, false>(part, top, left);
      } else if (M.step_centres != nullptr) {
        multiply<tile_rows, Width, false, true>(part, top, left);
      } else {
        multiply<tile_rows, Width, false, false>(part, top, left);
      }
    }
  }

  template <Index Rows, Index Width, bool CentresRows, bool CentresSteps>
  void multiply(Index part, Index top, Index left) const {
    // NOLINTBEGIN(modernize-avoid-c-arrays)
    const Scalar* rows[Rows];
    double centres[Rows];
    double sums[Rows][Width] = {};
    // NOLINTEND(modernize-avoid-c-arrays)
    for (Index i = 0; i < Rows; ++i) {
      const Index row = smaller(top + i, shape.rows - 1);
      rows[i] = M.data + row * M.row_stride;
      centres[i] = M.row_centre(row);
    }
    const Index end = smaller((part + 1) * shape.part_depth, shape.depth);
    for (Index t = part * shape.part_depth; t < end; ++t) {
      const double* const factors = shape.factors + t * shape.pitch + left;
      const double centre = CentresSteps ? M.step_centres[t] : 0;
      ACGM_UNROLL_FULLY
      for (Index i = 0; i < Rows; ++i) {
        const double entry = rows[i][t * M.step] - (CentresRows ? centres[i] : centre);
        ACGM_SIMD
        for (Index k = 0; k < Width; ++k) sums[i][k] += entry * factors[k];
      }
    }
    for (Index i = 0; i < smaller(Rows, shape.rows - top); ++i) {
      double* const out = shape.parts + (part * shape.rows + top + i) * shape.width + left;
      for (Index k = 0; k < Width; ++k) {
        if (left + k < shape.width) out[k] = sums[i][k];
      }
    }
  }
};

/// For a GPU. A team sums a square tile of the product over one part of the depth. It copies its
/// tiles of M and B to scratch memory, and reads each in the order in which it is stored.
template <class Scalar>
struct StagedBlock {
  static constexpr const char* label = "acgm::block::staged";
  static constexpr Index side = 32;
  static constexpr Index pitch = side + 1;  ///< An odd pitch avoids bank conflicts.
  static constexpr Index scratch = 3 * side * pitch;
  StridedMatrix<Scalar> M;
  BlockShape shape;

  template <class Team>
  KOKKOS_FUNCTION void operator()(const Team& team) const {
    const Index across = quotient_up(shape.width, side);
    const Index down = quotient_up(shape.rows, side);
    const Index block = quotient(team.league_rank(), across);
    const Index part = quotient(block, down);
    const Index top = (block - part * down) * side;
    const Index left = (team.league_rank() - block * across) * side;
    const Index height = smaller(Index{side}, shape.rows - top);
    const Index width = smaller(Index{side}, shape.width - left);
    double* const entries = team.scratch();
    double* const factors = entries + side * pitch;
    double* const sums = factors + side * pitch;

    for_tile(team, height, width, [&](Index i, Index k) { sums[i * pitch + k] = 0; });
    const Index end = smaller((part + 1) * shape.part_depth, shape.depth);
    for (Index first = part * shape.part_depth; first < end; first += side) {
      const Index depth = smaller(Index{side}, end - first);
      const auto stage = [&](Index i, Index t) { entries[i * pitch + t] = M(top + i, first + t); };
      if (M.step == 1) {
        for_tile(team, height, depth, stage);
      } else {
        for_tile(team, depth, height, [&](Index t, Index i) { stage(i, t); });
      }
      for_tile(team, depth, width, [&](Index t, Index k) {
        factors[t * pitch + k] = shape.factors[(first + t) * shape.pitch + left + k];
      });
      team.barrier();
      for_tile(team, height, width, [&](Index i, Index k) {
        double sum = sums[i * pitch + k];
        for (Index t = 0; t < depth; ++t) sum += entries[i * pitch + t] * factors[t * pitch + k];
        sums[i * pitch + k] = sum;
      });
      team.barrier();
    }
    for_tile(team, height, width, [&](Index i, Index k) {
      shape.parts[(part * shape.rows + top + i) * shape.width + left + k] = sums[i * pitch + k];
    });
  }

  /// Neighbouring threads get neighbouring columns.
  template <class Team, class Body>
  KOKKOS_FUNCTION static void for_tile(const Team& team, Index rows, Index columns,
                                       const Body& body) {
    team.for_threads(rows * columns, [&](Index e) {
      const Index row = quotient(e, columns);
      body(row, e - row * columns);
    });
  }
};

/// A tile is one row of the product by `Width` columns.
template <class Scalar>
struct SparseBlock {
  static constexpr const char* label = "acgm::block::sparse";
  SparseRows<Scalar> M;
  BlockShape shape;

  static constexpr Index rows_of_tile(Index /*registers*/) { return 1; }

  /// For a GPU.
  KOKKOS_FUNCTION void operator()(Segment s) const { on_tiles<1, 1>(s); }

  template <Index Width, Index /*Registers*/>
  KOKKOS_FUNCTION void on_tiles(Segment s) const {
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

/// Runs a DenseBlock or a SparseBlock on a host, with tiles that are 1, 2 or 3 registers wide.
template <class Block>
struct InRegisters {
  static constexpr const char* label = Block::label;
  Block block;
  Index registers;

  void operator()(Segment s) const {
    if (registers == 1) return run<1>(s);
    if (registers == 2) return run<2>(s);
    run<3>(s);
  }

  template <Index Registers>
  void run(Segment s) const {
    with_simd([&](auto simd) {
      block.template on_tiles<Registers * simd.bytes / sizeof(double), Registers>(s);
    });
  }
};

}  // namespace acgm::detail::kernels
