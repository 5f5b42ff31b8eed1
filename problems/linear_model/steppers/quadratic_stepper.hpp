// The fused stepper for any quadratic f. It caches the gradient of each point, so the gradient at y
// is a combination of two stored ones. A trial costs one evaluation at z, also after a backtrack.
#pragma once

#include "core/kernels/vector_ops.hpp"
#include "problems/linear_model/steppers/caching_stepper.hpp"

#include <array>
#include <functional>

namespace acgm::detail {

template <class Scalar>
class QuadraticStepper final : public CachingStepper<Scalar> {
 public:
  QuadraticStepper(const Launcher& launcher, const BlackBox<Scalar>& problem,
                   const StepperExtras<Scalar>& extras = {})
      : CachingStepper<Scalar>(launcher, problem, extras, size_of(problem.start)),
        gradient_in_x_(allocate<Scalar>("acgm::fused::gradient_in_x", size_of(problem.start))) {
    this->start();
  }

  Step try_step(const Trial& trial, const Forecast& /*forecast*/) override {
    const Launcher& launcher = this->launcher_;
    const Points<Scalar>& gradients = this->cached_;
    const Vector<Scalar>& z = this->points_.z;
    const Grid grid = line(size_of(z));
    auto& at_y = this->at_y_;
    at_y.value = last_value_;  // Used only as a scale for rounding errors.
    const LossOnRows<Scalar>* const rows = this->extras_.rows;
    double mean_product = 0;
    const auto launch = [&](const auto& kernel) {
      if (rows == nullptr || !rows->g().has_intercept()) return launcher.run(grid, kernel);
      const kernels::Total<kernels::Product<Scalar>> with_means{
          {rows->column_means(launcher).data(), this->scratch_.data()}};
      mean_product = launcher.sum(grid, fuse<kernels::ProximalStep>(kernel, with_means))[0];
    };
    if (!this->take_step(trial, this->extrapolated(gradients, trial.gradient_beta()), launch))
      return Step::from_infinite_y();

    const kernels::Total<kernels::ProductOfDifferences<Scalar>> secant{
        {gradients.z.data(), at_y.gradient.data(), z.data(), at_y.y.data()}};
    const auto measures = fuse<kernels::MeasureStep<Scalar>>(
        assignment(gradients.z, this->scaled(gradient_in_x_)), this->trial_sums(), secant);
    std::array<double, CachingStepper<Scalar>::trial_sum_count + 1> sums{};
    const auto measure = [&] { sums = launcher.sum(grid, measures); };
    count_evaluation();
    if (rows != nullptr) {
      candidate_value_ = rows->evaluate_squared_in_x(launcher, this->scratch_, mean_product,
                                                     gradient_in_x_, std::cref(measure))
                             .value;
    } else {
      candidate_value_ = this->problem_.f.value_and_gradient(launcher.exec(), z, gradient_in_x_);
      measure();
    }
    Step step = this->finish_step(sums.data(), trial.L, candidate_value_);
    if (!step.y_is_finite) return step;
    // For a quadratic the secant is the curvature, as in (91).
    step.curvature = step_curvature_ = sums.back();
    step.curvature_error = 0;
    return step;
  }

  double secant() override { return step_curvature_; }

  /// The cached gradient and value are all that the gap needs.
  Gap gap() override {
    const std::optional<double>& value = this->value_at_iterate();
    if (this->extras_.gap == nullptr || !value) return CachingStepper<Scalar>::gap();
    return this->extras_.gap->from(this->launcher_, this->points_.x, this->cached_.x, {*value}, {})
        .gap;
  }

  void persist(const Archive& archive) override {
    CachingStepper<Scalar>::persist(archive);
    archive.field("last_value", last_value_);
  }

 private:
  void compute_cache(const ConstVector<Scalar>& point, const Vector<Scalar>& gradient) override {
    count_evaluation();
    last_value_ = candidate_value_ =
        this->problem_.f.value_and_gradient(this->launcher_.exec(), point, gradient);
  }

  void on_accept() override { last_value_ = candidate_value_; }

  void count_evaluation() {
    ++this->calls_.values;
    ++this->calls_.gradients;
  }

  Vector<Scalar> gradient_in_x_;  ///< At z.
  double step_curvature_ = 0;
  double last_value_ = 0;
  double candidate_value_ = 0;
};

}  // namespace acgm::detail
