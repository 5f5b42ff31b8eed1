// The norm of the loss's Hessian at one point.
//
// In it the loss has nearly the same curvature in all directions, so a few passes over the rows
// will do. Correlated columns slow only the prox, which is a NewtonProx, or else a run of ACGM on a
// Gram matrix.
#pragma once

#include "problems/linear_model/objective/gram.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/linear_model/steppers/metric.hpp"
#include "problems/linear_model/steppers/newton_prox.hpp"

#include <memory>
#include <optional>
#include <utility>
#include <vector>

namespace acgm::detail {
namespace kernels {
template <class Scalar>
struct HessianTimes;
}

template <class Scalar>
class HessianMetric final : public Metric<Scalar> {
 public:
  /// `f` is the loss of these columns of A. Null if the curvature at u is zero or out of range.
  /// `is_unpenalised` lets the multinomial loss solve for its steps exactly.
  static std::unique_ptr<HessianMetric> at(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                                           const std::vector<Index>& columns,
                                           const LossOnRows<Scalar>& f,
                                           const ConstVector<Scalar>& u,
                                           bool is_unpenalised = false);

  /// `gram` is the Hessian over its curvature.
  HessianMetric(const Launcher& launcher, std::shared_ptr<const Gram<Scalar>> gram,
                double curvature);

  /// Makes the prox of an elastic net exact. The arguments are as for NewtonProx.
  void use_newton_prox(const ExecutionSpace& exec, const std::vector<Index>& columns,
                       SupportFactor& factor);

  /// Otherwise the prox is a run of ACGM, in this norm unless that is null.
  void precondition(std::shared_ptr<const Metric<Scalar>> inner) { inner_ = std::move(inner); }

  /// The curvature of the loss in this norm, at the point where it was taken.
  double curvature() const { return curvature_; }

  double max_eigenvalue() const override { return max_eigenvalue_; }
  void prox(const Launcher& launcher, const Regularizer<Scalar>& psi, double tau,
            const Vector<Scalar>& v, const Vector<Scalar>& y,
            const Vector<Scalar>& z) const override;
  void measure(const Launcher& launcher, const Points<Scalar>& points, const Vector<Scalar>& y,
               Step& step) const override;

 private:
  class Model;

  /// The Element for H (a - b). It lasts until the next call.
  kernels::HessianTimes<Scalar> times_difference(const Launcher& launcher,
                                                 const ConstVector<Scalar>& a,
                                                 const ConstVector<Scalar>& b) const;

  std::shared_ptr<const Gram<Scalar>> gram_;
  double curvature_;
  /// Added to the diagonal, to keep the Hessian positive definite where columns are dependent.
  double ridge_ = 1e-6;
  double max_eigenvalue_;                     ///< The trace.
  std::optional<SemidefiniteFactor> factor_;  ///< For exact steps, which need no ridge.
  std::optional<NewtonProx> newton_prox_;
  std::shared_ptr<const Metric<Scalar>> inner_;  ///< Null for the plain norm.
  Vector<Scalar> difference_;
  Vector<Scalar> scratch_;
};

extern template class HessianMetric<double>;
extern template class HessianMetric<float>;

}  // namespace acgm::detail
