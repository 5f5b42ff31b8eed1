#include "problems/fit/minimize_loss.hpp"

#include "core/require.hpp"
#include "core/vector_ops.hpp"
#include "problems/fit/fitter.hpp"
#include "problems/fit/solve_loss.hpp"
#include "problems/fit/tally.hpp"
#include "problems/operators/matrix.hpp"
#include "problems/penalties/block_penalty.hpp"

#include <optional>
#include <utility>

namespace acgm::detail {

template <class Scalar>
Result minimize_loss(const Launcher& launcher, const LossData<Scalar>& data,
                     const Regularizer<Scalar>& psi, const Certificate<Scalar>* certificate,
                     const Vector<Scalar>& x, const Options& options, const Stopwatch& stopwatch) {
  require_size("x", size_of(x), data.A->columns(), "the columns");
  // A user's own Psi or certificate knows x alone, and so rules out a change of variables.
  std::optional<PenaltyBlocks> blocks;
  if (certificate == nullptr) blocks = blocks_in(psi, size_of(x));

  if (blocks && dynamic_cast<const Matrix<Scalar>*>(data.A.get()) != nullptr) {
    Tally tally(options, stopwatch);
    Result result = Fitter<Scalar>(launcher, data, std::move(*blocks), x).solve(tally);
    result.seconds = stopwatch.seconds();
    return result;
  }
  const LossModel<Scalar> f(launcher, data.A, RowLoss<Scalar>(launcher.exec(), data));
  if (!blocks) return solve_loss(launcher, f, psi, certificate, x, options, stopwatch);
  return solve_loss(launcher, f, BlockPenalty<Scalar>(launcher, *blocks), x, options, stopwatch);
}

template Result minimize_loss(const Launcher&, const LossData<double>&, const Regularizer<double>&,
                              const Certificate<double>*, const Vector<double>&, const Options&,
                              const Stopwatch&);
template Result minimize_loss(const Launcher&, const LossData<float>&, const Regularizer<float>&,
                              const Certificate<float>*, const Vector<float>&, const Options&,
                              const Stopwatch&);

}  // namespace acgm::detail
