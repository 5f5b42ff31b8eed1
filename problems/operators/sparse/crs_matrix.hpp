// What the two ways of multiplying by a sparse matrix have in common.
#pragma once

#include <acgm/detail/elementwise.hpp>

#include "core/kernels/digest.hpp"
#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "problems/operators/matrix.hpp"
#include "problems/operators/sparse/crs.hpp"

#include <algorithm>
#include <memory>
#include <tuple>
#include <vector>

namespace acgm::detail {
namespace kernels {

/// One row's share of the digest.
template <class Scalar>
struct SparseTerms {
  SparseRows<Scalar> A;
  Index columns, first_row;

  KOKKOS_FUNCTION std::uint64_t operator()(Index i) const {
    std::uint64_t sum = 0;
    for (std::size_t k = A.starts[i]; k < A.starts[i + 1]; ++k) {
      sum += digest_term(A.values[k], (first_row + i) * columns + A.entries[k]);
    }
    return sum;
  }
};

/// Scatters row i into a dense vector. The grid is one by one.
template <class Scalar>
struct ScatterRow {
  static constexpr const char* label = "acgm::sparse::row";
  SparseRows<Scalar> A;
  Index i;
  Scalar* out;

  KOKKOS_FUNCTION void operator()(Segment /*s*/) const {
    for (std::size_t k = A.starts[i]; k < A.starts[i + 1]; ++k) out[A.entries[k]] = A.values[k];
  }
};

/// The weighted moments of a column's stored entries, their total weight, and their number.
struct StoredMoments {
  double first, second, weight, count;

  KOKKOS_FORCEINLINE_FUNCTION void add(double row_weight, double d) {
    first += row_weight * d;
    second += row_weight * d * d;
    weight += row_weight;
    count += row_weight > 0 ? 1 : 0;
  }
};

}  // namespace kernels

template <class Scalar>
class CrsMatrix : public Matrix<Scalar> {
 public:
  Index rows() const final { return by_rows_.rows; }
  Index columns() const final { return by_rows_.columns; }
  std::optional<SparseRows<Scalar>> sparse_rows() const final { return view(); }

  void copy_row(const Launcher& launcher, Index i, const Vector<Scalar>& out) const final {
    VectorOps<Scalar>::fill(launcher, 0, out);
    launcher.run({1, 1}, kernels::ScatterRow<Scalar>{view(), i, out.data()});
  }

  std::vector<double> moments(const Launcher& launcher, const ConstVector<Scalar>& weights,
                              const ConstVector<Scalar>& pivot) const final {
    const auto stored =
        on_host(launcher.exec(),
                stored_moments(launcher, weights, pivot.size() > 0 ? pivot.data() : nullptr));
    const std::vector<double> pivots = download(launcher.exec(), pivot);
    const double all_weight = VectorOps<Scalar>::norm1(launcher, weights);
    const double all_rows = total(launcher, rows(), kernels::HasWeight<Scalar>{weights.data()});
    std::vector<double> sums(2 * columns());
    for (Index j = 0; j < columns(); ++j) {
      kernels::StoredMoments column = stored(j);
      if (!pivots.empty() && column.count < all_rows)
        column.add(std::max(all_weight - column.weight, 0.0), -pivots[j]);
      sums[j] = column.first;
      sums[columns() + j] = column.second;
    }
    return sums;
  }

  std::uint64_t digest(const ExecutionSpace& exec, Index first_row) const final {
    return digest_share(exec, rows(), kernels::SparseTerms<Scalar>{view(), columns(), first_row});
  }

  HostMatrix<Scalar> host_entries(const ExecutionSpace& exec) const final {
    const auto arrays = std::tuple(on_host(exec, by_rows_.values), on_host(exec, by_rows_.row_map),
                                   on_host(exec, by_rows_.entries));
    const auto& [values, starts, indices] = arrays;
    return {HostMatrix<Scalar>::Order::sparse,
            static_cast<std::size_t>(rows()),
            static_cast<std::size_t>(columns()),
            values.data(),
            0,
            starts.data(),
            indices.data(),
            std::make_shared<decltype(arrays)>(arrays)};
  }

 protected:
  static constexpr double entry_bytes = sizeof(Scalar) + sizeof(int);

  explicit CrsMatrix(const Crs<Scalar>& by_rows) : by_rows_(by_rows) {}

  static SparseRows<Scalar> rows_of(const Crs<Scalar>& A) {
    return {A.row_map.data(), A.entries.data(), A.values.data(), A.values.size()};
  }
  SparseRows<Scalar> view() const { return rows_of(by_rows_); }

  /// The pivot may be null.
  virtual Vector<kernels::StoredMoments> stored_moments(const Launcher& launcher,
                                                        const ConstVector<Scalar>& weights,
                                                        const Scalar* pivot) const = 0;

  Crs<Scalar> by_rows_;
};

// Both throw std::invalid_argument if an entry lies outside the matrix, or is repeated.

/// For any backend.
template <class Scalar>
Operator<Scalar> with_transpose(const ExecutionSpace& exec, const Crs<Scalar>& A);

/// On a host, each thread gets a part of the rows. On a GPU it is the same as with_transpose().
template <class Scalar>
Operator<Scalar> in_parts(const ExecutionSpace& exec, const Crs<Scalar>& A, Index parts);

}  // namespace acgm::detail
