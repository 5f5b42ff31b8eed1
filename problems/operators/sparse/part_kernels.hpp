// Host kernels for a sparse matrix whose rows are partitioned into contiguous parts, one for each
// thread. The grid is parts by one.
//
// Each part has its own partial sums for all columns, so A^T y needs no transpose and no atomics,
// and is reproducible.
#pragma once

#include <acgm/detail/launcher.hpp>

#include "core/kernels/prefetch.hpp"
#include "problems/operators/sparse/crs_matrix.hpp"

namespace acgm::detail::kernels {

template <class Scalar>
struct RowParts {
  SparseRows<Scalar> A;
  const Index* first_rows;  ///< Each part's first row, and then the number of rows.
  Index columns;

  /// It slows a matrix that fits a cache, so the first rows go without.
  KOKKOS_FORCEINLINE_FUNCTION void prefetch_after(Index i, Index part) const {
    constexpr std::size_t cached_entries = 1 << 19;
    if (A.starts[i] - A.starts[first_rows[part]] < cached_entries) return;
    const auto count = static_cast<Index>(A.starts[i + 1] - A.starts[i]);
    prefetch_beyond(A.values + A.starts[i], count);
    prefetch_beyond(A.entries + A.starts[i], count);
  }

  /// <row i, x>. Two accumulators hide half of the latency of the additions.
  KOKKOS_FORCEINLINE_FUNCTION double dot(Index i, const Scalar* x) const {
    double even = 0;
    double odd = 0;
    std::size_t k = A.starts[i];
    const std::size_t end = A.starts[i + 1];
    for (; k + 1 < end; k += 2) {
      even += A.values[k] * x[A.entries[k]];
      odd += A.values[k + 1] * x[A.entries[k + 1]];
    }
    if (k < end) even += A.values[k] * x[A.entries[k]];
    return even + odd;
  }

  /// sums += factor times row i
  KOKKOS_FORCEINLINE_FUNCTION void add_row(Index i, Scalar factor, double* sums) const {
    const std::size_t end = A.starts[i + 1];
    ACGM_UNROLL
    for (std::size_t k = A.starts[i]; k < end; ++k) sums[A.entries[k]] += factor * A.values[k];
  }

  /// Zeroes and returns this part's `columns` entries of `all`.
  template <class Value>
  KOKKOS_FUNCTION Value* zeroed_part(Value* all, Index part) const {
    Value* const own = all + part * columns;
    for (Index j = 0; j < columns; ++j) own[j] = Value{};
    return own;
  }
};

/// out = A x. Streams the matrix once, and gathers from x.
template <class Scalar>
struct RowDots {
  static constexpr const char* label = "acgm::sparse::row_dots";
  RowParts<Scalar> parts;
  const Scalar* x;
  Scalar* out;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const RowParts<Scalar> own = parts;
    for (Index i = own.first_rows[s.row]; i < own.first_rows[s.row + 1]; ++i) {
      own.prefetch_after(i, s.row);
      out[i] = static_cast<Scalar>(own.dot(i, x));
    }
  }
};

/// all_sums[p] = A^T y over the rows of part p. Streams the matrix once, and scatters into the
/// sums.
template <class Scalar>
struct RowSums {
  static constexpr const char* label = "acgm::sparse::row_sums";
  RowParts<Scalar> parts;
  const Scalar* y;
  double* all_sums;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const RowParts<Scalar> own = parts;
    double* const sums = own.zeroed_part(all_sums, s.row);
    for (Index i = own.first_rows[s.row]; i < own.first_rows[s.row + 1]; ++i) {
      own.prefetch_after(i, s.row);
      if (y[i] != 0) own.add_row(i, y[i], sums);
    }
  }
};

/// product = A x, and all_sums[p] = A^T r over the rows of part p. A row comes from memory for its
/// dot product, and from the cache for its share of A^T r.
template <class Scalar>
struct RowSweep {
  static constexpr const char* label = "acgm::sparse::sweep";
  RowParts<Scalar> parts;
  AffineResidual<Scalar> residual;
  const Scalar* x;
  Scalar* product;
  double* all_sums;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const RowParts<Scalar> own = parts;
    double* const sums = own.zeroed_part(all_sums, s.row);
    for (Index i = own.first_rows[s.row]; i < own.first_rows[s.row + 1]; ++i) {
      own.prefetch_after(i, s.row);
      product[i] = static_cast<Scalar>(own.dot(i, x));
      own.add_row(i, residual(i, product[i]), sums);
    }
  }
};

/// all_sums[p] = each column's weighted moments about the pivot, over the rows of part p.
template <class Scalar>
struct MomentsByRows {
  static constexpr const char* label = "acgm::sparse::moments";
  RowParts<Scalar> parts;
  const Scalar *weights, *pivot;
  StoredMoments* all_sums;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const SparseRows<Scalar> A = parts.A;
    StoredMoments* const sums = parts.zeroed_part(all_sums, s.row);
    for (Index i = parts.first_rows[s.row]; i < parts.first_rows[s.row + 1]; ++i) {
      const double weight = weights[i];
      for (std::size_t k = A.starts[i]; k < A.starts[i + 1]; ++k) {
        const int j = A.entries[k];
        sums[j].add(weight, A.values[k] - (pivot != nullptr ? double{pivot[j]} : 0));
      }
    }
  }
};

/// Adds the moments of the other parts to those of part 0. The grid is one by the columns.
struct JoinMoments {
  static constexpr const char* label = "acgm::sparse::join_moments";
  StoredMoments* sums;
  Index parts, columns;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    for (Index part = 1; part < parts; ++part) {
      for (Index j = s.begin; j < s.end; ++j) {
        const StoredMoments& more = sums[part * columns + j];
        sums[j] = {sums[j].first + more.first, sums[j].second + more.second,
                   sums[j].weight + more.weight, sums[j].count + more.count};
      }
    }
  }
};

struct ColumnCount {
  int entries;
  int seen_in;  ///< One more than the last row that has the column.
};

/// Counts each column's entries in each part. The reduction counts the parts with a column index
/// that is out of range, or repeated in a row.
template <class Scalar>
struct CountColumns {
  static constexpr const char* label = "acgm::sparse::count_columns";
  static constexpr int sums = 1;
  RowParts<Scalar> parts;
  ColumnCount* all_counts;

  KOKKOS_FUNCTION void operator()(Segment s, double* faults) const {
    const RowParts<Scalar> own = parts;
    ColumnCount* const counts = own.zeroed_part(all_counts, s.row);
    for (Index i = own.first_rows[s.row]; i < own.first_rows[s.row + 1]; ++i) {
      for (std::size_t k = own.A.starts[i]; k < own.A.starts[i + 1]; ++k) {
        const int j = own.A.entries[k];
        if (j < 0 || j >= own.columns || counts[j].seen_in == i + 1) {
          faults[0] += 1;
          return;
        }
        counts[j] = {counts[j].entries + 1, static_cast<int>(i + 1)};
      }
    }
  }
};

/// Copies the selected columns, renumbered. To avoid a branch, every entry is written, and the
/// output position advances only past a selected one.
template <class Scalar>
struct FilterColumns {
  static constexpr const char* label = "acgm::sparse::filter_columns";
  RowParts<Scalar> parts;
  const int* new_columns;  ///< Negative for a column that is left out.
  const std::size_t* part_starts;
  std::size_t* starts;
  int* entries;
  Scalar* values;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const FilterColumns self = *this;
    const SparseRows<Scalar> A = parts.A;
    std::size_t next = part_starts[s.row];
    const std::size_t part_end = part_starts[s.row + 1];
    for (Index i = parts.first_rows[s.row]; i < parts.first_rows[s.row + 1]; ++i) {
      self.starts[i] = next;
      const std::size_t end = A.starts[i + 1];
      for (std::size_t k = A.starts[i]; k < end && next < part_end; ++k) {
        const int column = self.new_columns[A.entries[k]];
        self.entries[next] = column;
        self.values[next] = A.values[k];
        next += column >= 0 ? 1 : 0;
      }
    }
  }
};

}  // namespace acgm::detail::kernels
