// The kernels that build a Gram matrix and multiply by it. All arithmetic is in double.
#pragma once

#include <acgm/detail/elementwise.hpp>

#include "core/kernels/teams.hpp"

namespace acgm::detail::kernels {

template <class Scalar>
struct WeightedSquare {
  static constexpr const char* label = "acgm::gram::target_norm";
  const Scalar *weights, *targets;
  double mean;

  KOKKOS_FUNCTION double operator()(Index i) const {
    const double target = targets[i] - mean;
    return weights[i] * target * target;
  }
};

/// Lists the rows that have weight, and the roots of their weights.
template <class Scalar>
struct ListRows {
  static constexpr const char* label = "acgm::gram::roots";
  const Scalar* weights;
  Index* rows;
  double* roots;

  KOKKOS_FUNCTION Index count(Index i) const { return weights[i] > 0 ? 1 : 0; }
  KOKKOS_FUNCTION void place(Index i, Index before, Index own) const {
    if (own == 0) return;
    rows[before] = i;
    roots[before] = math::sqrt(double{weights[i]});
  }
};

/// Where a column comes from, what is done to its entries, and where they go.
template <class Scalar>
struct PackedColumn {
  const Scalar* entries;
  Index stride;
  double mean;
  double factor;
  double* out;
};

/// panel = root of weight (entry - mean) factor. Each team packs a few listed rows.
template <class Scalar>
struct PackPanel {
  static constexpr const char* label = "acgm::gram::pack";
  static constexpr Index scratch = 0;
  static constexpr Index team_rows = 8;  ///< A cache line of a column-major matrix.
  const PackedColumn<Scalar>* columns;
  Index count;
  const Index* listed;
  const double* roots;
  Index rows, pitch;

  template <class Team>
  KOKKOS_FUNCTION void operator()(const Team& team) const {
    const Index begin = team.league_rank() * team_rows;
    const Index height = smaller(team_rows, rows - begin);
    const Index* const own_rows = listed + begin;
    const double* const own_roots = roots + begin;
    team.for_threads(count, [&](Index k) {
      const PackedColumn<Scalar> column = columns[k];
      double* const out = column.out + begin * pitch;
      team.for_vector(height, [&](Index i) {
        const double entry = column.entries[own_rows[i] * column.stride];
        out[i * pitch] = own_roots[i] * ((entry - column.mean) * column.factor);
      });
    });
  }
};

/// The order in which MPI adds may depend on an entry's place. Multiples of one unit add exactly in
/// any order, as long as their sums stay below 2.
struct OnFixedPoint {
  static constexpr const char* label = "acgm::gram::round";
  const double* values;
  KOKKOS_FUNCTION double operator()(Index i) const { return (values[i] + 6) - 6; }
};

/// The origin of a row and column of a Gram matrix.
struct GramSource {
  Index packed;  ///< Its place in the panels.
  Index known;   ///< Its place in an earlier Gram matrix, if it has one.
  double unit;   ///< What it was divided by in the panels.
};

/// Takes each entry from the new products, or else from the earlier Gram matrix. The grid is the
/// result.
struct AssembleGram {
  static constexpr const char* label = "acgm::gram::assemble";
  const GramSource* sources;
  const double* products;
  Index product_rows, product_pitch;
  const double* known;
  Index known_size;
  Index size;
  double* out;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const GramSource a = sources[s.row];
    for (Index j = s.begin; j < s.end; ++j) {
      const GramSource b = sources[j];
      const Index top = smaller(a.packed, b.packed);
      out[s.row * size + j] =
          top < product_rows
              ? products[top * product_pitch + larger(a.packed, b.packed)] * (a.unit * b.unit)
              : known[a.known * known_size + b.known];
    }
  }
};

/// The vector (of_targets, u).
template <class Scalar>
struct WithTargets {
  static constexpr const char* label = "acgm::gram::factors";
  double of_targets;
  const Scalar* u;
  KOKKOS_FUNCTION double operator()(Index k) const { return k == 0 ? of_targets : u[k - 1]; }
};

/// A row of the matrix that enters a product.
struct WeightedRow {
  const double* entries;
  double factor;
};

/// out = the sum of some rows, whose number is a multiple of four. The grid is chunks by one.
struct CombineRows {
  static constexpr const char* label = "acgm::gram::product";
  const WeightedRow* rows;
  Index count, size, chunks;
  double* out;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const Index begin = size * s.row / chunks;
    const Index end = size * (s.row + 1) / chunks;
    double* const sums = out;
    for (Index j = begin; j < end; ++j) sums[j] = 0;
    for (Index k = 0; k < count; k += 4) {
      const WeightedRow a = rows[k], b = rows[k + 1], c = rows[k + 2], d = rows[k + 3];
      ACGM_SIMD
      for (Index j = begin; j < end; ++j) {
        sums[j] += (a.factor * a.entries[j] + b.factor * b.entries[j]) +
                   (c.factor * c.entries[j] + d.factor * d.entries[j]);
      }
    }
  }
};

/// With v = (-1, u), the product G v holds the gradient after its first entry, and 2 f = <v, G v>.
/// The grid is one by the columns.
template <class Scalar>
struct GramGradient {
  static constexpr const char* label = "acgm::gram::gradient";
  static constexpr int sums = 2;
  const Scalar* u;
  const double* product;
  Scalar* gradient;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    const GramGradient self = *this;
    double of_columns = 0;
    ACGM_SIMD_SUM(of_columns)
    for (Index j = s.begin; j < s.end; ++j) {
      self.gradient[j] = static_cast<Scalar>(self.product[j + 1]);
      of_columns += self.u[j] * self.product[j + 1];
    }
    totals[0] += of_columns;
    if (s.begin == 0) totals[1] += product[0];
  }
};

/// A column's squared norm.
struct GramDiagonal {
  static constexpr const char* label = "acgm::gram::trace";
  const double* entries;
  Index size;
  KOKKOS_FUNCTION double operator()(Index j) const { return entries[(j + 1) * (size + 1)]; }
};

/// A column's norm times the size of its coefficient.
template <class Scalar>
struct GramTerm {
  static constexpr const char* label = "acgm::gram::error";
  WithTargets<Scalar> v;
  const double* entries;
  Index size;

  KOKKOS_FUNCTION double operator()(Index k) const {
    return math::fabs(v(k)) * math::sqrt(entries[k * (size + 1)]);
  }
};

}  // namespace acgm::detail::kernels
