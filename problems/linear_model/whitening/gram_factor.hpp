// The Cholesky factor of the weighted Gram matrix of some columns, if they are well conditioned.
// It costs a small fraction of their QR factor, but has only half of its digits.
#pragma once

#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/operators/small_matrix.hpp"

#include <optional>
#include <utility>
#include <vector>

namespace acgm::detail {

/// With an intercept, the columns are centred at their weighted means.
template <class Scalar>
class GramFactor {
 public:
  /// Whether the Gram matrix of so many columns can be had, and may be regular.
  static bool applies(const ScaledColumns<Scalar>& A, const RowLoss<Scalar>& g, Index columns);

  /// Nothing if it does not apply, or if the columns are nearly dependent or nearly constant in the
  /// rows that have weight. `columns` are sorted. Collective.
  static std::optional<GramFactor> of(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                                      const RowLoss<Scalar>& g, const RowWeights<Scalar>& weights,
                                      const std::vector<Index>& columns);

  /// Solves with the Gram matrix, in the data's units.
  HostVector solve(HostVector right) const;

 private:
  GramFactor(SmallMatrix R, HostVector deviations)
      : R_(std::move(R)), deviations_(std::move(deviations)) {}

  SmallMatrix R_;  ///< Of the columns' correlations.
  HostVector deviations_;
};

extern template class GramFactor<double>;
extern template class GramFactor<float>;

}  // namespace acgm::detail
