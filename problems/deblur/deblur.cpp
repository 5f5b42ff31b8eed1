#include "problems/deblur/deblur.hpp"

#include "core/kokkos_compat.hpp"
#include "core/method_rules.hpp"
#include "core/require.hpp"
#include "core/solve.hpp"
#include "core/stopwatch.hpp"
#include "core/vector_ops.hpp"
#include "parallel/schedule.hpp"
#include "problems/deblur/oracles.hpp"
#include "problems/deblur/problem.hpp"
#include "problems/deblur/stepper.hpp"
#include "problems/image_input.hpp"
#include "problems/penalties/scaled_penalty.hpp"

namespace acgm::detail {
namespace {

// Chosen by image quality: see docs/performance.md.
constexpr double default_gap = 0.5;
constexpr double default_gradient_reduction = 1e-4;

template <class Scalar>
Result solve_as_black_box(const Launcher& launcher, const DeblurProblem<Scalar>& problem,
                          const Vector<Scalar>& out, const Options& options,
                          const Stopwatch& stopwatch) {
  const DeblurSmooth<Scalar> f(launcher, problem);
  Penalty penalty;
  penalty.l1 = problem.lambda;
  const ScaledPenalty<Scalar> psi(launcher, penalty, size_of(out));
  const auto start = allocate<Scalar>("acgm::deblur::start", size_of(out));
  problem.W.analyse(launcher, problem.b, start);
  const auto store = [&](const Launcher& on, const ConstVector<Scalar>& x) {
    problem.W.synthesise(on, x, out);
  };
  return solve_black_box<Scalar>(launcher, {f, psi, problem.has_gap() ? &f : nullptr, start, store},
                                 options, stopwatch);
}

}  // namespace

template <class Scalar>
Result deblur_with(const Launcher& launcher, const ImageShape& shape,
                   const ConstVector<Scalar>& blurred, const Vector<Scalar>& out,
                   const DeblurModel& model, const Options& options) {
  const ScopedRegion region("acgm::deblur");
  const Stopwatch stopwatch;
  validate(options);
  require_magnitude<Scalar>("lambda", model.lambda);
  require(model.levels >= 0, "levels", "zero or more", model.levels);
  require_images(launcher, shape, blurred, out);

  const DeblurProblem<Scalar> problem(launcher, shape, blurred, model);
  Options chosen = options;
  chosen.tolerance =
      options.tolerance.value_or(problem.has_gap() ? default_gap : default_gradient_reduction);
  if (needs_black_box(options)) {
    return solve_as_black_box(launcher, problem, out, chosen, stopwatch);
  }
  DeblurStepper<Scalar> stepper(launcher, problem, out);
  return solve(stepper, chosen, stopwatch);
}

template <class Scalar>
Result deblur_vector(const ExecutionSpace& exec, const ImageShape& shape,
                     const ConstVector<Scalar>& blurred, const Vector<Scalar>& out,
                     const DeblurModel& model, const Options& options) {
  return deblur_with(Launcher(exec), shape, blurred, out, model, options);
}

template Result deblur_with(const Launcher&, const ImageShape&, const ConstVector<double>&,
                            const Vector<double>&, const DeblurModel&, const Options&);
template Result deblur_with(const Launcher&, const ImageShape&, const ConstVector<float>&,
                            const Vector<float>&, const DeblurModel&, const Options&);
template Result deblur_vector(const ExecutionSpace&, const ImageShape&, const ConstVector<double>&,
                              const Vector<double>&, const DeblurModel&, const Options&);
template Result deblur_vector(const ExecutionSpace&, const ImageShape&, const ConstVector<float>&,
                              const Vector<float>&, const DeblurModel&, const Options&);

}  // namespace acgm::detail
