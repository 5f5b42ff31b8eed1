// Duality gaps for a fit with many unpenalised columns that are well conditioned. They spare it the
// whitening, which costs as much as a thousand iterations for a thousand columns.
//
// The rows' slopes become a dual point by a correction: the change in them that the Hessian
// predicts for some step in u. The two gaps differ in that step.
#pragma once

#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/linear_model/whitening/column_split.hpp"
#include "problems/operators/small_matrix.hpp"

#include <optional>
#include <utility>

namespace acgm::detail {

/// A gap is infinite where its step cannot be had, or some row cannot have its predicted slope.
template <class Scalar>
class UnwhitenedGap {
 public:
  /// Takes a proximal step of length tau from u, for its subgradient of Psi. A and f must outlive
  /// this.
  UnwhitenedGap(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                const LossOnRows<Scalar>& f, const Regularizer<Scalar>& psi, double tau,
                const Vector<Scalar>& u);

  /// The end of that step. The gaps are taken there.
  const Vector<Scalar>& point() const { return point_; }

  /// If each column has one bound and no other term. The step turns every entry of the gradient
  /// towards its bound, and takes a few products to find.
  Gap by_translation(const ColumnSplit& split) const;

  /// For any penalty. Newton's step balances the subgradient, and needs a GramFactor.
  Gap by_newton_step() const;

 private:
  /// Some y, and H y for the Hessian H, with signs_j (H y)_j >= 1 / 2 wherever the sign is not
  /// zero.
  std::optional<std::pair<HostVector, HostVector>> direction_with(const HostVector& signs) const;
  /// The step is for a total curvature of 1.
  Gap after(const HostVector& step, double of_penalty) const;

  Launcher launcher_;
  const ScaledColumns<Scalar>& A_;
  const LossOnRows<Scalar>& f_;
  Vector<Scalar> point_;
  Gap infinite_gap_;
  HostVector subgradient_;
  HostVector gradient_;
  HostVector z_;  ///< With the intercept.
  std::optional<typename RowLoss<Scalar>::Curvature> curvature_;
};

extern template class UnwhitenedGap<double>;
extern template class UnwhitenedGap<float>;

}  // namespace acgm::detail
