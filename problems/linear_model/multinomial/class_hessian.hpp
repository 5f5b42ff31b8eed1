// The Hessian of the multinomial loss: the sum over the rows of w (a a^T) x (diag(p) - p p^T), a
// Kronecker product, for the row's scaled entries a and its probabilities p.
#pragma once

#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/operators/small_matrix.hpp"

#include <vector>

namespace acgm::detail {

/// Of this rank's rows, row-major. A row without weight has equal ones.
template <class Scalar>
HostVector class_probabilities(const ExecutionSpace& exec, const RowLoss<Scalar>& g,
                               const ConstVector<Scalar>& product, const LossValue& at_product);

/// The upper triangle, for the intercepts if there are any, and then for the listed entries of u.
/// Collective.
template <class Scalar>
SmallMatrix class_hessian(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                          const RowLoss<Scalar>& g, const HostVector& probabilities,
                          const std::vector<Index>& entries);

}  // namespace acgm::detail
