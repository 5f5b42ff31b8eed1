// The factor R in Q R of some columns of a matrix, which shows their rank.
//
// With an intercept, a column of ones comes first, and the others are centred. The columns are
// taken in their order, as R's lm takes them. One that those before it explain up to rounding is
// dependent, and gets no row of R.
#pragma once

#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/linear_model/whitening/column_split.hpp"
#include "problems/linear_model/whitening/tall_qr.hpp"
#include "problems/operators/small_matrix.hpp"

#include <vector>

namespace acgm::detail {
namespace kernels {

/// A column of R is this constant plus the sum of some columns of the matrix.
struct FactoredColumn {
  double constant;
  ColumnSum sum;
};

/// The Source of a ColumnFactor.
template <class Scalar>
struct FactoredColumns {
  const FactoredColumn* columns;
  DenseEntries<Scalar> dense;
  SparseRows<Scalar> sparse;
  const Index* places;  ///< For each column of a sparse matrix, that of R, or -1. Null if dense.

  template <class Team>
  KOKKOS_FUNCTION void fill(const Team& team, const RowBlock& block) const {
    block.assign(team, [&](Index /*i*/, Index k) { return columns[k].constant; });
    if (places != nullptr) {
      team.for_threads(block.count, [&](Index i) { add_sparse_row(team, block, i); });
    } else {
      team.for_threads(block.columns, [&](Index k) { add_dense_columns(team, block, k); });
    }
    team.barrier();
  }

  /// Two entries of a row may add to one column, so they go one by one.
  template <class Team>
  KOKKOS_FUNCTION void add_sparse_row(const Team& team, const RowBlock& block, Index i) const {
    const std::size_t* const row = sparse.starts + block.begin + i;
    team.once_per_thread([&] {
      for (std::size_t entry = row[0]; entry < row[1]; ++entry) {
        const Index k = places[sparse.entries[entry]];
        if (k >= 0) block.column(k)[i] += sparse.values[entry];
      }
    });
  }

  template <class Team>
  KOKKOS_FUNCTION void add_dense_columns(const Team& team, const RowBlock& block, Index k) const {
    double* const out = block.column(k);
    const Index stride = dense.row_stride;
    for (Index j = columns[k].sum.begin; j < columns[k].sum.end; ++j) {
      const Scalar* const in = dense.data + block.begin * stride + j * dense.column_stride;
      team.for_vector(block.count, [&](Index i) { out[i] += in[i * stride]; });
    }
  }
};

}  // namespace kernels

template <class Scalar>
class ColumnFactor {
 public:
  static constexpr Index most_columns = 2048;

  /// Whether the factor of so many columns, and their Q, are small enough to keep.
  static bool fits(const ScaledColumns<Scalar>& A, Index columns, const Ranks& ranks);

  /// The split numbers the `columns`. `weights` are those of this rank's rows.
  ColumnFactor(const ExecutionSpace& exec, const ScaledColumns<Scalar>& A, const RowLoss<Scalar>& g,
               const ColumnSplit& split, const std::vector<Index>& columns,
               const HostVector& weights);

  /// For each column of R, that of the matrix. The column of ones is -1.
  const std::vector<Index>& columns() const { return columns_; }
  const SmallMatrix& R() const { return R_; }
  /// For each row of R, the column in which it starts.
  const std::vector<Index>& pivots() const { return pivots_; }

  /// For each dependent column of the matrix: itself, and then those that explain it.
  const std::vector<std::vector<Index>>& dependencies() const { return dependencies_; }

  /// Q, column-major. It is zero in the rows that have no weight here.
  Vector<Scalar> basis(const ConstVector<Scalar>& weights) const {
    return qr_.basis(source_, R_, pivots_, weights);
  }

 private:
  void reveal_rank(Index rows);
  /// Replaces column k of R by a combination of the pivots' columns that gives `rest`.
  void make_dependent(Index k, HostVector rest, double error);

  TallQr qr_;
  std::vector<Index> columns_;
  std::vector<kernels::FactoredColumn> origins_;  ///< For each column of R.
  // The source points into the next two, and into the matrix.
  Vector<kernels::FactoredColumn> device_origins_;
  Vector<Index> places_;
  kernels::FactoredColumns<Scalar> source_{};
  HostVector sizes_;  ///< Of the entries that each column of R comes from, before centring.
  SmallMatrix R_;
  std::vector<Index> pivots_;
  std::vector<std::vector<Index>> dependencies_;
};

extern template class ColumnFactor<double>;
extern template class ColumnFactor<float>;

}  // namespace acgm::detail
