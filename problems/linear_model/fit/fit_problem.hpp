// What a fit solves: min g(A x) + Psi(x) in the variables u = x / scales, with the certificates and
// the tolerance that go with it.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/options.hpp>

#include "core/checkpoint/archive.hpp"
#include "core/solver/stopping.hpp"
#include "problems/linear_model/fit/clipped_targets.hpp"
#include "problems/linear_model/fit/screening.hpp"
#include "problems/linear_model/multinomial/class_gap.hpp"
#include "problems/linear_model/objective/duality_gap.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/penalties/block_penalty.hpp"

#include <optional>
#include <vector>

namespace acgm::detail {

template <class Scalar>
class FitProblem {
  Launcher launcher_;
  const Options& options_;

 public:
  /// The data's A comes from with_own_workspace(). The options must outlive this.
  FitProblem(const Launcher& launcher, const LossData<Scalar>& data, PenaltyBlocks given_blocks,
             const Options& options);

  FitProblem(const FitProblem&) = delete;
  FitProblem& operator=(const FitProblem&) = delete;

  /// Builds the penalty for the present blocks and scales, with its gap and its screening.
  void build_penalty();

  /// Scales that suit the curvature at u, if they differ enough from the present ones.
  std::optional<std::vector<double>> better_scales(const ConstVector<Scalar>& u) const;
  void set_scales(const std::vector<double>& scales);
  /// The scales, and how far the targets are clipped.
  void persist(const Archive& archive);

  const RowLoss<Scalar>& g() const { return f.g(); }
  const Regularizer<Scalar>& psi() const { return penalty->psi(); }
  Tolerance tolerance() const;
  GapTest gap_test() const;
  bool is_certified_by(const Gap& gap) const {
    return gap_test().judge(gap) == Criterion::duality_gap;
  }
  bool may_use_working_sets() const;
  /// Whether it may, and a gap ends the fit.
  bool takes_subproblems() const {
    return may_use_working_sets() && duality_gap && !tolerance().is_off();
  }

  /// The loss's typical curvature times the sum of the columns' variances.
  double total_curvature() const;

  PenaltyBlocks blocks;
  ClippedTargets<Scalar> targets;
  ScaledColumns<Scalar> columns;
  Vector<Scalar> factors;  ///< Those of the columns, which f reads.
  LossOnRows<Scalar> f;
  std::optional<BlockPenalty<Scalar>> penalty;
  std::optional<DualityGap<Scalar>> duality_gap;  ///< If the problem has one.
  std::optional<ClassGap<Scalar>> class_gap;  ///< In its place, for free multinomial coefficients.
  std::optional<Screening> screening;         ///< If the penalty sets coefficients to zero.
};

extern template class FitProblem<double>;
extern template class FitProblem<float>;

}  // namespace acgm::detail
