#include "problems/fit/solve_loss.hpp"

#include "core/method_rules.hpp"
#include "core/solve.hpp"
#include "parallel/schedule.hpp"
#include "problems/fit/duality_gap.hpp"
#include "problems/losses/product_stepper.hpp"
#include "problems/losses/quadratic_stepper.hpp"

namespace acgm::detail {
namespace {

/// The library's penalties are never negative, so with them the loss's floor is the objective's.
template <class Scalar>
Result solve_above(const Launcher& launcher, const LossModel<Scalar>& f,
                   const Regularizer<Scalar>& psi, const Certificate<Scalar>* certificate,
                   std::optional<double> floor, const Vector<Scalar>& u, const Options& options,
                   Job& job) {
  BlackBox<Scalar> problem = in_place(f, psi, certificate, u);
  problem.floor = floor;
  problem.is_opaque = !floor || !f.has_matrix();
  Options chosen = options;
  if (!options.L0 && rules_of(options).search == Search::none && !job.checkpoints().is_resuming()) {
    chosen.L0 = f.lipschitz(launcher);
  }
  if (needs_black_box(options)) return solve_black_box(launcher, problem, chosen, job);
  if (f.g().kind() == Loss::squared) {
    QuadraticStepper<Scalar> stepper(launcher, problem);
    return solve(stepper, chosen, job);
  }
  ProductStepper<Scalar> stepper(launcher, problem, f);
  return solve(stepper, chosen, job);
}

/// Once a u separates the classes, ever larger multiples of it drive the logistic loss towards
/// zero. The gradient vanishes on the way, so the run would seem to converge.
template <class Scalar>
Result solve_unless_separable(const Launcher& launcher, const LossModel<Scalar>& f,
                              const Regularizer<Scalar>& psi, const Vector<Scalar>& u,
                              const Options& options, Job& job) {
  constexpr int look_interval = 32;
  const auto separates = [&] {
    const double intercept = f.evaluate(launcher, u).intercept;
    return f.g().separates(launcher, f.product(), intercept);
  };
  Options watched = options;
  watched.callback = [&](Progress& progress) {
    if (options.callback && options.callback(progress) == Action::stop) return Action::stop;
    if (progress.counts().iterations % look_interval != 0) return Action::proceed;
    progress.store_iterate();
    return separates() ? Action::stop : Action::proceed;
  };
  Result result = solve_above<Scalar>(launcher, f, psi, nullptr, f.g().floor(), u, watched, job);
  if (separates()) {
    result.status = Status::failed;
    result.criterion = Criterion::none;
    result.failure =
        "the classes are separable, so the logistic loss has no minimum and the coefficients would "
        "grow without bound; add an l1 or l2 penalty";
  }
  return result;
}

}  // namespace

template <class Scalar>
Result solve_loss(const Launcher& launcher, const LossModel<Scalar>& f,
                  const Regularizer<Scalar>& psi, const Certificate<Scalar>* certificate,
                  const Vector<Scalar>& u, const Options& options, Job& job) {
  return solve_above(launcher, f, psi, certificate, std::nullopt, u, options, job);
}

template <class Scalar>
Result solve_loss(const Launcher& launcher, const LossModel<Scalar>& f,
                  const BlockPenalty<Scalar>& penalty, const Vector<Scalar>& u,
                  const Options& options, Job& job) {
  if (penalty.has_dual()) {
    const DualityGap<Scalar> gap(launcher, f, penalty);
    return solve_above(launcher, f, penalty.psi(), &gap, f.g().floor(), u, options, job);
  }
  if (penalty.is_cone() && f.g().kind() == Loss::logistic) {
    return solve_unless_separable(launcher, f, penalty.psi(), u, options, job);
  }
  return solve_above<Scalar>(launcher, f, penalty.psi(), nullptr, f.g().floor(), u, options, job);
}

template Result solve_loss(const Launcher&, const LossModel<double>&, const Regularizer<double>&,
                           const Certificate<double>*, const Vector<double>&, const Options&, Job&);
template Result solve_loss(const Launcher&, const LossModel<float>&, const Regularizer<float>&,
                           const Certificate<float>*, const Vector<float>&, const Options&, Job&);
template Result solve_loss(const Launcher&, const LossModel<double>&, const BlockPenalty<double>&,
                           const Vector<double>&, const Options&, Job&);
template Result solve_loss(const Launcher&, const LossModel<float>&, const BlockPenalty<float>&,
                           const Vector<float>&, const Options&, Job&);

}  // namespace acgm::detail
