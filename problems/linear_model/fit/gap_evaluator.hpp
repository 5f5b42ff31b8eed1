// The gradient and the duality gap of all columns at the fit's iterate u. It uses the cheapest data
// at hand, and caches the gradient until u changes.
#pragma once

#include "core/kernels/vector_ops.hpp"
#include "problems/linear_model/fit/working_set.hpp"
#include "problems/linear_model/objective/duality_gap.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/linear_model/objective/row_evaluation.hpp"

#include <optional>

namespace acgm::detail {

template <class Scalar>
class GapEvaluator {
 public:
  /// The last two must outlive this.
  GapEvaluator(const Launcher& launcher, const Vector<Scalar>& u, const LossOnRows<Scalar>& f,
               const WorkingSet<Scalar>& working_set)
      : launcher_(launcher),
        u_(u),
        f_(f),
        working_set_(working_set),
        gradient_(allocate<Scalar>("acgm::fit::gradient", f.columns())) {}

  /// Must follow every change of u or of the scales.
  void invalidate() { loss_.reset(); }

  /// For a run to start from, with the last intercepts that are known.
  RowEvaluation<Scalar> first_guess() const { return {loss_.value_or(f_.g().start())}; }

  /// In place of invalidate(), after a run on the working set whose last evaluation was at u.
  void take(const RowEvaluation<Scalar>& last) {
    loss_ = last.loss;
    error_ = 0;
    VectorOps<Scalar>::copy(launcher_, last.product, f_.product());
    if (working_set_.copy() != nullptr) return f_.apply_adjoint(launcher_, last.slopes, gradient_);
    VectorOps<Scalar>::copy(launcher_, last.gradient_in_x, gradient_);
    f_.scale(launcher_, gradient_);
  }

  /// Uses a Gram matrix only if its rounding error is a small part of the relative `tolerance`.
  DualPoint gap(const DualityGap<Scalar>& certificate, double tolerance) {
    evaluate(tolerance);
    DualPoint dual = certificate.from(launcher_, u_, gradient_, *loss_, f_.product());
    dual.gap.absolute += error_;
    return dual;
  }

  /// From the rows, which leaves A u in the loss's product(). Only without a full Gram matrix.
  const LossValue& loss() {
    evaluate(0);
    return *loss_;
  }

  const Vector<Scalar>& gradient() {
    evaluate(0);
    return gradient_;
  }

 private:
  void evaluate(double tolerance) {
    constexpr double share = 0.05;
    if (loss_) return;
    if (const Gram<Scalar>* const gram = working_set_.full_gram()) {
      loss_ = gram->evaluate(launcher_, u_, gradient_);
      error_ = gram->error_at(launcher_, u_);
      if (error_ < share * tolerance * loss_->value) return;
    }
    error_ = 0;
    if (const LossOnRows<Scalar>* const copy = working_set_.copy()) {
      copy->apply(launcher_, working_set_.u(), f_.product());
    } else if (VectorOps<Scalar>::norm1(launcher_, u_) == 0) {
      VectorOps<Scalar>::fill(launcher_, 0, f_.product());
    } else {
      loss_ = f_.evaluate(launcher_, u_, gradient_);
      return;
    }
    loss_ = f_.evaluate_from(launcher_, f_.product(), gradient_);
  }

  Launcher launcher_;
  Vector<Scalar> u_;
  const LossOnRows<Scalar>& f_;
  const WorkingSet<Scalar>& working_set_;
  Vector<Scalar> gradient_;
  std::optional<LossValue> loss_;
  double error_ = 0;
};

}  // namespace acgm::detail
