#include "problems/linear_model/minimize_loss.hpp"

#include "core/kernels/vector_ops.hpp"
#include "core/methods/budget.hpp"
#include "parallel/distributed/guarded.hpp"
#include "problems/linear_model/fit/fitter.hpp"
#include "problems/linear_model/fit/identity.hpp"
#include "problems/linear_model/steppers/solve_loss.hpp"
#include "problems/operators/blocks/block_operator.hpp"
#include "problems/operators/matrix.hpp"
#include "problems/penalties/block_penalty.hpp"

#include <optional>
#include <utility>

namespace acgm::detail {

template <class Scalar>
Result minimize_loss(const Launcher& launcher, LossData<Scalar> data,
                     const Regularizer<Scalar>& psi, const Certificate<Scalar>* certificate,
                     const Vector<Scalar>& x, Job& job) {
  require_coefficients(size_of(x), data.A->columns(), outputs_of(launcher.exec(), data));
  // A user's own Regularizer or Certificate takes x, so the columns cannot be scaled.
  std::optional<PenaltyBlocks> blocks;
  if (certificate == nullptr) blocks = blocks_in(psi, size_of(x));

  data.A = with_own_workspace(launcher.exec(), data.A, job.ranks());
  identify_fit(launcher.exec(), job, data, blocks.value_or(PenaltyBlocks()));

  const Options& options = job.options();
  if (blocks && matrix_of(data.A) != nullptr) {
    Budget budget(job);
    return Fitter<Scalar>(launcher, data, std::move(*blocks), budget, x).solve();
  }
  const RowLoss<Scalar> g(launcher.exec(), data);
  const LossOnRows<Scalar> f(launcher, block_operator(launcher, data.A, g.outputs()), g);
  if (blocks)
    return solve_loss(launcher, f, BlockPenalty<Scalar>(launcher, *blocks), x, options, job);
  const Distribution distribution{data.options.communicator};
  const GuardedRegularizer<Scalar> own_psi(psi, distribution);
  const GuardedCertificate<Scalar> own_certificate(certificate, distribution);
  return solve_loss<Scalar>(launcher, f, own_psi,
                            certificate != nullptr ? &own_certificate : nullptr, x, options, job);
}

template Result minimize_loss(const Launcher&, LossData<double>, const Regularizer<double>&,
                              const Certificate<double>*, const Vector<double>&, Job&);
template Result minimize_loss(const Launcher&, LossData<float>, const Regularizer<float>&,
                              const Certificate<float>*, const Vector<float>&, Job&);

}  // namespace acgm::detail
