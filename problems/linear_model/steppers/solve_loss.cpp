#include "problems/linear_model/steppers/solve_loss.hpp"

#include "core/methods/solve.hpp"
#include "parallel/speculation/schedule.hpp"
#include "problems/linear_model/objective/duality_gap.hpp"
#include "problems/linear_model/steppers/product_stepper.hpp"
#include "problems/linear_model/steppers/quadratic_stepper.hpp"

namespace acgm::detail {
namespace {

template <class Scalar>
Result run_stepper(const Launcher& launcher, const LossTerm<Scalar>& f, BlackBox<Scalar> problem,
                   StepperExtras<Scalar> extras, Options options, Job& job) {
  const LossOnRows<Scalar>* const rows = extras.rows = f.on_rows();
  if (rows != nullptr && !options.L0 && rules_of(options).search == Search::none &&
      !job.checkpoints().is_resuming()) {
    options.L0 = rows->lipschitz(launcher);
  }
  if (rules_of(options).needs_black_box) return solve_black_box(launcher, problem, options, job);
  if (f.g().loss().is_least_squares) {
    QuadraticStepper<Scalar> stepper(launcher, problem, extras);
    return solve(stepper, options, job);
  }
  ProductStepper<Scalar> stepper(launcher, problem, extras);
  return solve(stepper, options, job);
}

/// Once a u separates the classes, ever larger multiples of it drive the logistic loss towards
/// zero. The gradient vanishes on the way, so the run would seem to converge.
template <class Scalar>
Result solve_unless_separable(const Launcher& launcher, const LossOnRows<Scalar>& f,
                              const BlackBox<Scalar>& problem, const Metric<Scalar>* metric,
                              const Options& options, Job& job) {
  constexpr int look_interval = 32;
  const auto separates = [&] {
    return f.g().separates(launcher, f.product(), f.evaluate(launcher, problem.output));
  };
  Options watched = options;
  watched.callback = [&](Progress& progress) {
    if (options.callback && options.callback(progress) == Action::stop) return Action::stop;
    if (progress.counts().iterations % look_interval != 0) return Action::proceed;
    progress.store_iterate();
    return separates() ? Action::stop : Action::proceed;
  };
  Result result = run_stepper<Scalar>(launcher, f, problem, {nullptr, metric}, watched, job);
  if (separates()) {
    result.status = Status::failed;
    result.criterion = Criterion::none;
    result.failure = separable_classes(f.g().loss());
  }
  return result;
}

}  // namespace

template <class Scalar>
Result solve_loss(const Launcher& launcher, const LossOnRows<Scalar>& f,
                  const Regularizer<Scalar>& psi, const Certificate<Scalar>* certificate,
                  const Vector<Scalar>& u, const Options& options, Job& job) {
  BlackBox<Scalar> problem = black_box_for<Scalar>(f, psi, certificate, u);
  problem.is_opaque = true;
  return run_stepper<Scalar>(launcher, f, problem, {}, options, job);
}

template <class Scalar>
Result solve_loss(const Launcher& launcher, const LossTerm<Scalar>& f,
                  const BlockPenalty<Scalar>& penalty, const Vector<Scalar>& u,
                  const Options& options, Job& job, FitExtras<Scalar> extras) {
  auto [metric, certificate, evaluation, is_subproblem] = extras;
  BlackBox<Scalar> problem = black_box_for<Scalar>(f, penalty.psi(), certificate, u);
  problem.is_subproblem = is_subproblem;
  problem.floor = penalty.floor_with(f.g().floor());
  problem.floor_rounding = f.g().noise();
  const LossDefinition::Properties& loss = f.g().loss();
  problem.is_opaque = !loss.is_builtin || !penalty.is_builtin() ||
                      (f.on_rows() != nullptr && !f.on_rows()->has_matrix());
  if (certificate == nullptr && !has_gap(f.g(), penalty)) metric = nullptr;
  if (metric != nullptr) problem.metric_bound = metric->max_eigenvalue();
  if (!has_gap(f.g(), penalty)) {
    const bool may_separate = penalty.is_cone() && f.g().may_separate();
    return may_separate
               ? solve_unless_separable(launcher, *f.on_rows(), problem, metric, options, job)
               : run_stepper<Scalar>(launcher, f, problem, {nullptr, metric}, options, job);
  }
  const DualityGap<Scalar> gap(launcher, f, penalty);
  problem.certificate = &gap;
  return run_stepper<Scalar>(launcher, f, problem, {&gap, metric, nullptr, evaluation}, options,
                             job);
}

template Result solve_loss(const Launcher&, const LossOnRows<double>&, const Regularizer<double>&,
                           const Certificate<double>*, const Vector<double>&, const Options&, Job&);
template Result solve_loss(const Launcher&, const LossOnRows<float>&, const Regularizer<float>&,
                           const Certificate<float>*, const Vector<float>&, const Options&, Job&);
template Result solve_loss(const Launcher&, const LossTerm<double>&, const BlockPenalty<double>&,
                           const Vector<double>&, const Options&, Job&, FitExtras<double>);
template Result solve_loss(const Launcher&, const LossTerm<float>&, const BlockPenalty<float>&,
                           const Vector<float>&, const Options&, Job&, FitExtras<float>);

}  // namespace acgm::detail
