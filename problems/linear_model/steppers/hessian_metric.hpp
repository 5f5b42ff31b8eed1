// The norm of the loss's Hessian at one point, for dense data with far more rows than columns.
//
// In it the loss has nearly the same curvature in all directions, so a few passes over the rows
// will do. Correlated columns slow only the prox, which is a run of ACGM on a Gram matrix.
#pragma once

#include "problems/linear_model/objective/gram.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/linear_model/steppers/metric.hpp"
#include "problems/linear_model/steppers/rank_one_metric.hpp"

#include <memory>
#include <optional>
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

  /// A and g weight each row by its share of the curvature.
  HessianMetric(const Launcher& launcher, const ScaledColumns<Scalar>& A, const RowLoss<Scalar>& g,
                const std::vector<Index>& columns, double curvature);
  /// From the Hessian over its curvature.
  HessianMetric(const Launcher& launcher, const RowLoss<Scalar>& g, const SmallMatrix& H,
                double curvature, bool is_unpenalised);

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

  Gram<Scalar> gram_;
  double curvature_;
  /// Added to the diagonal, to keep the Hessian positive definite where columns are dependent.
  double ridge_ = 1e-6;
  double max_eigenvalue_ = 0;
  std::optional<SemidefiniteFactor> factor_;  ///< For exact steps, which need no ridge.
  std::optional<RankOneMetric<Scalar>> rank_one_;
  Vector<Scalar> difference_;
  Vector<Scalar> scratch_;
};

extern template class HessianMetric<double>;
extern template class HessianMetric<float>;

}  // namespace acgm::detail
