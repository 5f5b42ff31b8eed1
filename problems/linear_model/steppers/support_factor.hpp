// The Cholesky factor of a Hessian's rows and columns on a support that changes. A column joins or
// leaves in time that is quadratic in the size of the support.
#pragma once

#include "core/checkpoint/archive.hpp"
#include "problems/operators/small_matrix.hpp"

#include <vector>

namespace acgm::detail {

class SupportFactor {
 public:
  Index size() const { return static_cast<Index>(columns_.size()); }
  /// The columns of the fit, in the factor's order.
  const std::vector<Index>& columns() const { return columns_; }
  /// The entries of the Hessian's diagonal that they came with.
  const HostVector& diagonal() const { return diagonal_; }

  /// `products` are the column's entries in the rows of the present ones. The Hessian's
  /// eigenvalues are at least `ridge`.
  void append(Index column, HostVector products, double diagonal, double ridge);
  void remove(Index place);

  HostVector solve(HostVector right) const;

  /// The factor's rounding depends on its history, so a checkpoint holds it.
  void persist(const Archive& archive);

 private:
  void solve_transposed(HostVector& right) const;

  std::vector<Index> columns_;
  HostVector diagonal_;
  std::vector<HostVector> rows_;  ///< Of the upper triangle, each from its entry on the diagonal.
};

}  // namespace acgm::detail
