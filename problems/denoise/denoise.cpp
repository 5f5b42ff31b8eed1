#include "problems/denoise/denoise.hpp"

#include "core/kokkos_compat.hpp"
#include "core/method_rules.hpp"
#include "core/solve.hpp"
#include "core/stopwatch.hpp"
#include "core/vector_ops.hpp"
#include "parallel/call_log.hpp"
#include "parallel/schedule.hpp"
#include "problems/denoise/oracles.hpp"
#include "problems/denoise/problem.hpp"
#include "problems/denoise/stepper.hpp"
#include "problems/image_input.hpp"

namespace acgm::detail {
namespace {

/// With lambda = 0 the image is its own solution, and the dual has no strong convexity to speak of.
template <class Scalar>
Result pass_through(const Launcher& launcher, const ConstVector<Scalar>& noisy,
                    const Vector<Scalar>& out, const Stopwatch& stopwatch) {
  VectorOps<Scalar>::copy(launcher, noisy, out);
  fence(launcher.exec(), "acgm::denoise::store");
  Result result;
  result.status = Status::converged;
  result.criterion = Criterion::duality_gap;
  result.objective = 0;
  result.gap = 0;
  result.gradient_norm = 0;
  result.seconds = stopwatch.seconds();
  return result;
}

template <class Scalar>
Result solve_as_black_box(const Launcher& launcher, const DenoiseProblem<Scalar>& problem,
                          const Vector<Scalar>& out, const Options& options,
                          const Stopwatch& stopwatch) {
  const DenoiseSmooth<Scalar> f(launcher, problem);
  const DenoiseRegularizer<Scalar> psi(launcher, problem);
  const auto start = allocate<Scalar>("acgm::denoise::start", problem.lattice.field_size());
  problem.D.apply(launcher.exec(), problem.b, start);
  const auto store = [&](const Launcher& on, const ConstVector<Scalar>& p) { f.image(on, p, out); };
  return solve_black_box<Scalar>(launcher, {f, psi, &f, start, store}, options, stopwatch);
}

}  // namespace

template <class Scalar>
Result denoise_with(const Launcher& launcher, const ImageShape& shape,
                    const ConstVector<Scalar>& noisy, const Vector<Scalar>& out,
                    const DenoiseModel& model, const Options& options) {
  const ScopedRegion region("acgm::denoise");
  const Stopwatch stopwatch;
  validate(options);
  require_magnitude<Scalar>("lambda", model.lambda);
  require_magnitude<Scalar>("huber", model.huber);
  require_images(launcher, shape, noisy, out);
  if (model.lambda == 0) {
    const CallLog no_calls(options.schedule_trace, stopwatch);
    return pass_through(launcher, noisy, out, stopwatch);
  }

  const DenoiseProblem<Scalar> problem(launcher, shape, noisy, model);
  if (needs_black_box(options)) {
    return solve_as_black_box(launcher, problem, out, options, stopwatch);
  }
  DenoiseStepper<Scalar> stepper(launcher, problem, out);
  return solve(stepper, options, stopwatch);
}

template <class Scalar>
Result denoise_vector(const ExecutionSpace& exec, const ImageShape& shape,
                      const ConstVector<Scalar>& noisy, const Vector<Scalar>& out,
                      const DenoiseModel& model, const Options& options) {
  return denoise_with(Launcher(exec), shape, noisy, out, model, options);
}

template Result denoise_with(const Launcher&, const ImageShape&, const ConstVector<double>&,
                             const Vector<double>&, const DenoiseModel&, const Options&);
template Result denoise_with(const Launcher&, const ImageShape&, const ConstVector<float>&,
                             const Vector<float>&, const DenoiseModel&, const Options&);
template Result denoise_vector(const ExecutionSpace&, const ImageShape&, const ConstVector<double>&,
                               const Vector<double>&, const DenoiseModel&, const Options&);
template Result denoise_vector(const ExecutionSpace&, const ImageShape&, const ConstVector<float>&,
                               const Vector<float>&, const DenoiseModel&, const Options&);

}  // namespace acgm::detail
