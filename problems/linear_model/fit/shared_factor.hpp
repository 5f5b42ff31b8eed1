// Finds the factor that correlated columns share, which is their first principal component.
#pragma once

#include "problems/linear_model/objective/loss_term.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/operators/small_matrix.hpp"

#include <vector>

namespace acgm::detail {

/// The directions of a LowRankMetric, one for each output, in which that factor is as steep as a
/// column. `f` is the loss of these columns of A, on so many rows in all. Empty unless the factor
/// stands well above those of random columns. It takes about as long as three iterations.
template <class Scalar>
std::vector<HostVector> shared_factor(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                                      const std::vector<Index>& columns, const LossTerm<Scalar>& f,
                                      Index rows);

}  // namespace acgm::detail
