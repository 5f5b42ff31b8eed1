#include "problems/imaging/denoise/stepper.hpp"

#include "core/kernels/vector_ops.hpp"
#include "problems/imaging/denoise/step_kernels.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace acgm::detail {
namespace {

/// Returns the four sums of DualStep, and then the sum of Divergence.
template <class Scalar, class Pass, class Test>
std::array<double, 5> run_trial(const Launcher& launcher, const Differences<Scalar>& D,
                                const Pass& step, Test test) {
  constexpr Index least_band = 4;
  const Lattice& lattice = step.lattice;
  if constexpr (runs_on_host) {
    const kernels::Bands bands{concurrency_of(launcher.exec()), lattice.height};
    if (launcher.width() != Launcher::device_width && bands.height >= least_band * bands.count) {
      auto sums =
          launcher.sum({bands.count, 1}, kernels::StepAndTest<Pass, Test>{step, test, bands});
      test.above = D.fetch_above(launcher, step.z);
      const Index planes = lattice.sample_grid().rows / lattice.height;
      const Grid first_rows{planes * bands.count, lattice.width};
      sums.back() += launcher.sized_for(first_rows.rows * first_rows.columns)
                         .sum(first_rows, kernels::TestFirstRows<Test>{test, bands})[0];
      return sums;
    }
  }
  const auto of_step = launcher.sum(lattice.pixel_grid(), step);
  test.above = D.fetch_above(launcher, step.z);
  return joined(of_step, launcher.sum(lattice.sample_grid(), test));
}

}  // namespace

template <class Scalar>
DenoiseStepper<Scalar>::DenoiseStepper(const Launcher& launcher,
                                       const DenoiseProblem<Scalar>& problem,
                                       const Vector<Scalar>& out)
    // For a single pixel the curvature is zero, and any L is valid.
    : FusedStepper<Scalar>(launcher, {{0, problem.mu()}, epsilon_of<Scalar>, true},
                           std::max(problem.D.norm2(), 1.0), "acgm::denoise::points",
                           padding + problem.lattice.field_size() + problem.lattice.padded_size()),
      problem_(problem),
      out_(out),
      max_tau_(std::sqrt(double{std::numeric_limits<Scalar>::max()}) /
               (1e3 * std::max(1.0, problem.slabs.ranks().max(
                                        VectorOps<Scalar>::norm_inf(launcher, problem.b))))) {
  using Ops = VectorOps<Scalar>;
  Ops::fill(launcher, 0, points_.z);
  Ops::fill(launcher, 0, points_.x);
  problem.D.apply(launcher.exec(), problem.b, p_of(points_.x));
  problem.D.apply_adjoint(launcher.exec(), p_of(points_.x), v_of(points_.x));
  problem.D.fetch_below(launcher, v_of(points_.x));
  Ops::copy(launcher, points_.x, points_.w);
}

template <class Scalar>
Step DenoiseStepper<Scalar>::fused_step(const Trial& trial) {
  Step step;
  const double tau = 1 / trial.L;
  if (tau > max_tau_) {
    step.motion2 = step.curvature = std::numeric_limits<double>::infinity();
    return step;
  }

  const Lattice& lattice = problem_.lattice;
  const Extrapolant<Scalar> p{Scalar(trial.beta), p_of(points_.x).data(), p_of(points_.w).data()};
  const Extrapolant<Scalar> v{Scalar(trial.gradient_beta()), v_of(points_.x).data(),
                              v_of(points_.w).data()};
  Scalar* const z = p_of(points_.z).data();
  Scalar* const v_z = v_of(points_.z).data();
  const auto radius = Scalar(problem_.lambda + tau * problem_.huber);

  const auto shares = dispatch(lattice, [&](auto axes, auto coupled) {
    using Pass = kernels::DualStep<Scalar, decltype(axes)::value, decltype(coupled)::value>;
    using Test = kernels::Divergence<Scalar, decltype(axes)::value>;
    return run_trial(
        launcher_, problem_.D,
        Pass{lattice, Scalar(tau), Scalar(problem_.lambda), radius, problem_.b.data(), p, v, z},
        Test{lattice, z, nullptr, v, v_z});
  });
  problem_.D.fetch_below(launcher_, v_of(points_.z));
  const auto [length2, motion2, uphill, y2, curvature] = problem_.slabs.ranks().sum(shares);
  step.curvature = curvature;
  step.length2 = length2;
  step.motion2 = motion2;
  step.uphill = uphill;
  // The projection scales the gradient's rounding error down with the gradient, so |y| alone sets
  // the step's rounding level.
  step.size = std::sqrt(y2);
  return step;
}

template <class Scalar>
double DenoiseStepper<Scalar>::lipschitz() {
  return problem_.D.norm2();
}

template <class Scalar>
double DenoiseStepper<Scalar>::objective(Point point) {
  using Ops = VectorOps<Scalar>;
  const Vector<Scalar> p = p_of(points_[point]);
  const Vector<Scalar> v = v_of(points_[point]);
  const double f = Ops::dot_of_differences(launcher_, v, problem_.b, v, problem_.b) / 2;
  return problem_.slabs.ranks().sum(
      problem_.huber == 0 ? f : f + problem_.mu() / 2 * Ops::dot(launcher_, p, p));
}

template <class Scalar>
Gap DenoiseStepper<Scalar>::gap() {
  return whole_gap(problem_.slabs.ranks(),
                   problem_.gap(launcher_, p_of(points_.x), v_of(points_.x)));
}

template <class Scalar>
void DenoiseStepper<Scalar>::store() {
  VectorOps<Scalar>::combine(launcher_, 1, problem_.b, -1, v_of(points_.x), out_);
  fence(launcher_.exec(), "acgm::denoise::store");
}

template <class Scalar>
void DenoiseStepper<Scalar>::persist_point(const Archive& archive, const Vector<Scalar>& point) {
  archive.vector("p", p_of(point), problem_.field_split().layout);
  archive.vector("v", v_of(point), problem_.slabs.layout());
  if (archive.is_loading()) problem_.D.fetch_below(launcher_, v_of(point));
}

template <class Scalar>
void DenoiseStepper<Scalar>::persist_output(const Archive& archive) {
  archive.vector("output", out_, problem_.slabs.layout());
}

template <class Scalar>
Vector<Scalar> DenoiseStepper<Scalar>::p_of(const Vector<Scalar>& point) const {
  return slice(point, padding, problem_.lattice.field_size());
}

template <class Scalar>
Vector<Scalar> DenoiseStepper<Scalar>::v_of(const Vector<Scalar>& point) const {
  return slice(point, padding + problem_.lattice.field_size(), problem_.lattice.size);
}

template class DenoiseStepper<double>;
template class DenoiseStepper<float>;

}  // namespace acgm::detail
