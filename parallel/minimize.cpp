#include <acgm/minimize.hpp>

#include "core/kokkos_compat.hpp"
#include "core/launcher.hpp"
#include "core/method_rules.hpp"
#include "core/stopwatch.hpp"
#include "core/vector_ops.hpp"
#include "parallel/schedule.hpp"

#include <cmath>
#include <stdexcept>

namespace acgm::detail {

template <class Scalar>
Result minimize_vector(const ExecutionSpace& exec, const SmoothFunction<Scalar>& f,
                       const Regularizer<Scalar>& psi, const Certificate<Scalar>* certificate,
                       const Vector<Scalar>& x, const Options& options) {
  const ScopedRegion region("acgm::minimize");
  const Stopwatch stopwatch;
  const Launcher launcher(exec);
  validate(options);
  if (!std::isfinite(VectorOps<Scalar>::norm1(launcher, x))) {
    throw std::invalid_argument("the start x holds a NaN or an infinity");
  }
  if (const auto* term = dynamic_cast<const SolvesItself<Scalar>*>(&f)) {
    return term->minimize(launcher, psi, certificate, x, options, stopwatch);
  }
  return solve_black_box(launcher, in_place(f, psi, certificate, x), options, stopwatch);
}

template Result minimize_vector(const ExecutionSpace&, const SmoothFunction<double>&,
                                const Regularizer<double>&, const Certificate<double>*,
                                const Vector<double>&, const Options&);
template Result minimize_vector(const ExecutionSpace&, const SmoothFunction<float>&,
                                const Regularizer<float>&, const Certificate<float>*,
                                const Vector<float>&, const Options&);

}  // namespace acgm::detail
