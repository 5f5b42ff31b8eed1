#include "core/black_box_stepper.hpp"

#include "core/curvature_probe.hpp"
#include "core/vector_ops.hpp"

#include <cmath>
#include <limits>

namespace acgm::detail {
namespace kernels {

/// Every inner product of a trial, in one pass over four vectors.
template <class Scalar>
struct MeasureStep {
  static constexpr const char* label = "acgm::black_box::measure_step";
  static constexpr int sums = 5;
  const Scalar *x, *y, *z, *gradient;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    double length2 = 0;
    double motion2 = 0;
    double uphill = 0;
    double slope = 0;
    double y2 = 0;
    ACGM_SIMD_SUM(length2, motion2, uphill, slope, y2)
    for (Index i = s.begin; i < s.end; ++i) {
      const double step = z[i] - y[i];
      const double motion = z[i] - x[i];
      length2 += step * step;
      motion2 += motion * motion;
      uphill -= step * motion;
      slope += step * gradient[i];
      y2 += double{y[i]} * y[i];
    }
    totals[0] += length2;
    totals[1] += motion2;
    totals[2] += uphill;
    totals[3] += slope;
    totals[4] += y2;
  }
};

}  // namespace kernels

template <class Scalar>
BlackBoxStepper<Scalar>::BlackBoxStepper(const Launcher& launcher, const BlackBox<Scalar>& problem,
                                         CallRunner<Scalar>& runner)
    : BlackBoxStepper(launcher, problem) {
  runner_ = &runner;
}

template <class Scalar>
BlackBoxStepper<Scalar>::BlackBoxStepper(const Launcher& launcher, const BlackBox<Scalar>& problem)
    : Stepper(problem.traits()),
      launcher_(launcher),
      problem_(problem),
      points_("acgm::black_box::points", size_of(problem.start)),
      at_y_(new_evaluation()),
      scratch_(allocate<Scalar>("acgm::black_box::scratch", size_of(problem.start))) {
  VectorOps<Scalar>::copy(launcher_, problem.start, points_.x);
  VectorOps<Scalar>::copy(launcher_, problem.start, points_.w);
}

template <class Scalar>
typename BlackBoxStepper<Scalar>::Evaluation BlackBoxStepper<Scalar>::new_evaluation() const {
  return {allocate<Scalar>("acgm::black_box::y", size_of(problem_.start)),
          allocate<Scalar>("acgm::black_box::gradient", size_of(problem_.start))};
}

template <class Scalar>
void BlackBoxStepper<Scalar>::run(typename CallRunner<Scalar>::Round round) {
  runner_->run(round);
  ++calls_.rounds;
  for (const Call<Scalar>* made : round) {
    calls_.values += made->has_value() ? 1 : 0;
    calls_.gradients += made->has_gradient() ? 1 : 0;
  }
}

template <class Scalar>
double BlackBoxStepper<Scalar>::call(Kind kind, At at, const Vector<Scalar>& point,
                                     const Vector<Scalar>& gradient) {
  Call<Scalar> only{kind, at, iteration_ + 1, &point, &gradient};
  run({&only});
  only.rethrow();
  return only.value;
}

template <class Scalar>
Step BlackBoxStepper<Scalar>::take_step(double L) {
  using Ops = VectorOps<Scalar>;
  const auto& [y, gradient, f_y] = at_y_;
  f_z_.reset();

  // Checked first, so that a user's prox is never handed a NaN.
  Step step;
  const double gradient_norm = Ops::norm(launcher_, gradient);
  step.y_is_finite = std::isfinite(f_y) && std::isfinite(gradient_norm);
  if (!step.y_is_finite) return step;

  Ops::combine(launcher_, 1, y, -1 / L, gradient, scratch_);
  problem_.psi.prox(launcher_.exec(), 1 / L, scratch_, points_.z);
  ++calls_.proxes;

  const auto [length2, motion2, uphill, slope, y2] = launcher_.sum(
      line(size_of(y)),
      kernels::MeasureStep<Scalar>{points_.x.data(), y.data(), points_.z.data(), gradient.data()});
  const double y_norm = std::sqrt(y2);
  slope_ = slope;
  step.length2 = length2;
  step.motion2 = motion2;
  step.uphill = uphill;
  // f is made of terms as large as those of its Taylor expansion from y back to the origin.
  const double terms = 2 * std::abs(f_y) + gradient_norm * y_norm + L * y2;
  step.bend_error = 16 * (epsilon_of<Scalar> * terms + std::numeric_limits<Scalar>::min());
  step.size = y_norm + gradient_norm / L;
  step.hidden_size = std::sqrt(2 * std::abs(f_y) / L);
  return step;
}

template <class Scalar>
void BlackBoxStepper<Scalar>::add_candidate_value(double f_z, Step& step) {
  f_z_ = f_z;
  step.bend = 2 * (f_z - at_y_.value - slope_);
}

template <class Scalar>
double BlackBoxStepper<Scalar>::secant_from_scratch() const {
  return VectorOps<Scalar>::dot_of_differences(launcher_, scratch_, at_y_.gradient, points_.z,
                                               at_y_.y);
}

template <class Scalar>
double BlackBoxStepper<Scalar>::power_iteration(Point point, double scale, int steps) {
  beta_.reset();
  const CurvatureProbe<Scalar> probe{launcher_, problem_.f,     calls_.gradients, steps,
                                     scratch_,  at_y_.gradient, at_y_.y};
  return probe(points_[point], scale);
}

// The factors allow for rounding in the difference quotients, and for slow power iterations.
template <class Scalar>
double BlackBoxStepper<Scalar>::probe(Point point, double scale) {
  return 0.95 * power_iteration(point, scale, 5);
}

template <class Scalar>
double BlackBoxStepper<Scalar>::lipschitz() {
  return 1.1 * power_iteration(Point::iterate, 0, 30);
}

template <class Scalar>
void BlackBoxStepper<Scalar>::update(const Update& how) {
  points_.update(launcher_, how);
  if (how.kind != Update::Kind::stay) f_x_ = f_z_;
  beta_.reset();
  ++iteration_;
}

template <class Scalar>
double BlackBoxStepper<Scalar>::objective(Point point) {
  std::optional<double>& f = point == Point::iterate ? f_x_ : f_z_;
  if (!f) {
    f = problem_.f.value(launcher_.exec(), points_[point]);
    ++calls_.values;
  }
  return *f + problem_.psi.value(launcher_.exec(), points_[point]);
}

template <class Scalar>
Gap BlackBoxStepper<Scalar>::gap() {
  return problem_.certificate->gap(launcher_.exec(), points_.x);
}

template <class Scalar>
void BlackBoxStepper<Scalar>::store() {
  problem_.store(launcher_, points_.x);
  fence(launcher_.exec(), "acgm::black_box::store");
}

template class BlackBoxStepper<double>;
template class BlackBoxStepper<float>;

}  // namespace acgm::detail
