#include "core/sequential_stepper.hpp"

#include "core/curvature_probe.hpp"
#include "core/vector_ops.hpp"

#include <cmath>
#include <limits>
#include <utility>

namespace acgm::detail {
namespace kernels {

/// Every inner product of a trial, in one pass over four vectors.
template <class Scalar>
struct MeasureStep {
  static constexpr const char* label = "acgm::sequential::measure_step";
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
SequentialStepper<Scalar>::SequentialStepper(const Launcher& launcher, BlackBox<Scalar> problem,
                                             const ConstVector<Scalar>& start)
    : Stepper({{problem.f.strong_convexity(), problem.psi.strong_convexity()},
               epsilon_of<Scalar>,
               problem.certificate != nullptr}),
      launcher_(launcher),
      problem_(std::move(problem)),
      points_("acgm::sequential::points", size_of(start)),
      y_(allocate<Scalar>("acgm::sequential::y", size_of(start))),
      gradient_(allocate<Scalar>("acgm::sequential::gradient", size_of(start))),
      scratch_(allocate<Scalar>("acgm::sequential::scratch", size_of(start))) {
  VectorOps<Scalar>::copy(launcher_, start, points_.x);
  VectorOps<Scalar>::copy(launcher_, start, points_.w);
}

template <class Scalar>
Step SequentialStepper<Scalar>::try_step(double beta, double L) {
  using Ops = VectorOps<Scalar>;
  const ExecutionSpace& exec = launcher_.exec();
  if (beta_ != beta) {
    Ops::extrapolate(launcher_, points_.x, beta, points_.w, y_);
    f_y_ = problem_.f.value_and_gradient(exec, y_, gradient_);
    ++calls_.values;
    ++calls_.gradients;
    beta_ = beta;
  }

  // Checked first, so that a user's prox is never handed a NaN.
  Step step;
  const double gradient_norm = Ops::norm(launcher_, gradient_);
  step.y_is_finite = std::isfinite(f_y_) && std::isfinite(gradient_norm);
  if (!step.y_is_finite) return step;

  Ops::combine(launcher_, 1, y_, -1 / L, gradient_, scratch_);
  problem_.psi.prox(exec, 1 / L, scratch_, points_.z);
  f_z_ = problem_.f.value(exec, points_.z);
  ++calls_.proxes;
  ++calls_.values;

  const auto [length2, motion2, uphill, slope, y2] = launcher_.sum(
      line(size_of(y_)), kernels::MeasureStep<Scalar>{points_.x.data(), y_.data(), points_.z.data(),
                                                      gradient_.data()});
  const double y_norm = std::sqrt(y2);
  step.length2 = length2;
  step.motion2 = motion2;
  step.uphill = uphill;
  step.bend = 2 * (f_z_ - f_y_ - slope);
  // f is made of terms as large as those of its Taylor expansion from y back to the origin.
  const double terms = std::abs(f_y_) + std::abs(f_z_) + gradient_norm * y_norm + L * y2;
  step.bend_error = 16 * (epsilon_of<Scalar> * terms + std::numeric_limits<Scalar>::min());
  step.size = y_norm + gradient_norm / L;
  step.hidden_size = std::sqrt(2 * std::abs(f_y_) / L);
  return step;
}

template <class Scalar>
double SequentialStepper<Scalar>::secant() {
  problem_.f.gradient(launcher_.exec(), points_.z, scratch_);
  ++calls_.gradients;
  return VectorOps<Scalar>::dot_of_differences(launcher_, scratch_, gradient_, points_.z, y_);
}

template <class Scalar>
double SequentialStepper<Scalar>::probe(Point point, double scale) {
  beta_.reset();
  const CurvatureProbe<Scalar> probe{launcher_, problem_.f, calls_.gradients,
                                     scratch_,  gradient_,  y_};
  return probe(points_[point], scale);
}

template <class Scalar>
void SequentialStepper<Scalar>::update(const Update& how) {
  points_.update(launcher_, how);
  if (how.kind != Update::Kind::stay) f_x_ = f_z_;
  beta_.reset();
}

template <class Scalar>
double SequentialStepper<Scalar>::objective(Point point) {
  if (point == Point::iterate && !f_x_) {
    f_x_ = problem_.f.value(launcher_.exec(), points_.x);
    ++calls_.values;
  }
  const double f = point == Point::iterate ? f_x_.value_or(0) : f_z_;
  return f + problem_.psi.value(launcher_.exec(), points_[point]);
}

template <class Scalar>
Gap SequentialStepper<Scalar>::gap() {
  return problem_.certificate->gap(launcher_.exec(), points_.x);
}

template <class Scalar>
void SequentialStepper<Scalar>::store() {
  problem_.store(points_.x);
  fence(launcher_.exec(), "acgm::sequential::store");
}

template class SequentialStepper<double>;
template class SequentialStepper<float>;

}  // namespace acgm::detail
