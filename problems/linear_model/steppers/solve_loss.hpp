// One run of a method on g(A u) + Psi(u), with the stepper that suits it.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/options.hpp>
#include <acgm/result.hpp>

#include "core/solver/job.hpp"
#include "core/steppers/black_box_stepper.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/linear_model/objective/row_evaluation.hpp"
#include "problems/linear_model/steppers/metric.hpp"
#include "problems/penalties/block_penalty.hpp"

#include <string>

namespace acgm::detail {

/// The cause of a failure, for a loss that has no minimum then.
inline std::string separable_classes(const LossDefinition::Properties& loss) {
  return "the classes are separable, so the " + std::string(loss.name) +
         " loss has no minimum and the coefficients would grow without bound; add an l1 or l2 "
         "penalty";
}

/// For any Psi. The certificate may be null.
template <class Scalar>
Result solve_loss(const Launcher& launcher, const LossOnRows<Scalar>& f,
                  const Regularizer<Scalar>& psi, const Certificate<Scalar>* certificate,
                  const Vector<Scalar>& u, const Options& options, Job& job);

/// What a fit adds to one of its runs. Each pointer may be null.
template <class Scalar>
struct FitExtras {
  const Metric<Scalar>* metric = nullptr;
  /// Stands in for the gap of a penalty that has no dual.
  const Certificate<Scalar>* certificate = nullptr;
  RowEvaluation<Scalar>* evaluation = nullptr;  ///< As in StepperExtras.
  bool is_subproblem = false;                   ///< As in BlackBox.
};

/// Stops on the duality gap if there is one, and fails if the classes can be separated at no cost.
/// A Gram matrix or a metric needs a duality gap, a line search and a fused stepper.
template <class Scalar>
Result solve_loss(const Launcher& launcher, const LossTerm<Scalar>& f,
                  const BlockPenalty<Scalar>& penalty, const Vector<Scalar>& u,
                  const Options& options, Job& job, FitExtras<Scalar> extras = {});

}  // namespace acgm::detail
