// The whitened columns of a fit, as Q R. The columns of Q are orthonormal in the rows' weights, up
// to rounding error times the condition number. With an intercept, the first is constant.
#pragma once

#include <acgm/operators.hpp>

#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/linear_model/whitening/column_split.hpp"
#include "problems/operators/dense/dense.hpp"
#include "problems/operators/small_matrix.hpp"

#include <memory>
#include <vector>

namespace acgm::detail {

template <class Scalar>
class ColumnBasis {
 public:
  ColumnBasis(const ExecutionSpace& exec, const ScaledColumns<Scalar>& A, const RowLoss<Scalar>& g,
              const ColumnSplit& split);

  /// For each column of R, that of the matrix, or -1 for the intercept. A dependent column that is
  /// free of any penalty or bound is aliased, and is left out.
  const std::vector<Index>& columns() const { return columns_; }
  const SmallMatrix& R() const { return R_; }
  Index rank() const { return R_.rows; }

  /// One entry for each column of R, from one for each of the matrix.
  template <class Value>
  std::vector<Value> gather(const std::vector<Value>& of_matrix) const {
    std::vector<Value> part;
    for (const Index j : columns_) part.push_back(j < 0 ? Value() : of_matrix[j]);
    return part;
  }

  /// On the device. Null if the rank is zero.
  Operator<Scalar> Q() const { return Q_; }

  // In double. Vectors of rows hold this rank's, and the last two are collective.
  HostVector times(const HostVector& u) const { return multiply(false, u); }
  HostVector transposed_times(const HostVector& rows) const;
  /// The triangular factor of Q^T diag(weights) Q.
  SmallMatrix factor(const HostVector& weights) const;

 private:
  HostVector multiply(bool adjoint, const HostVector& v) const;

  ExecutionSpace exec_;
  Ranks ranks_;
  Index rows_;
  std::vector<Index> columns_;
  SmallMatrix R_;
  std::shared_ptr<const DenseMatrix<Scalar>> Q_;  ///< Column-major.
};

extern template class ColumnBasis<double>;
extern template class ColumnBasis<float>;

}  // namespace acgm::detail
