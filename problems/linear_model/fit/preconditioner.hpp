// Chooses the metric of each run of a fit: the plain norm, a RankOneMetric or a HessianMetric.
//
// A run on few columns takes the Hessian at its start. On more, a fit starts without one. A run
// that is slow is then paused, and every later one gets the Hessian at its own start.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/options.hpp>
#include <acgm/result.hpp>

#include "core/checkpoint/archive.hpp"
#include "problems/linear_model/fit/subproblem.hpp"
#include "problems/linear_model/fit/working_set.hpp"
#include "problems/linear_model/objective/loss_term.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/linear_model/steppers/metric.hpp"

#include <cstdint>
#include <memory>
#include <optional>
#include <vector>

namespace acgm::detail {

template <class Scalar>
class Preconditioner {
 public:
  /// How one run is preconditioned.
  struct Setup {
    std::unique_ptr<Metric<Scalar>> metric;  ///< Null for the plain norm.
    std::optional<double> L0;
    /// The iterations after which the run should pause for a new Hessian.
    std::optional<std::int64_t> pause_at;
    bool has_hessian = false;
  };

  /// The last three must outlive this.
  Preconditioner(const Launcher& launcher, const ScaledColumns<Scalar>& A, const RowLoss<Scalar>& g,
                 const WorkingSet<Scalar>& set)
      : launcher_(launcher), A_(A), g_(g), set_(set) {}

  /// What a solve's penalty and its stopping rule allow.
  enum class Use {
    never,  ///< The Hessian needs a solve that may take subproblems, and that a gap ends.
    if_it_pays,
    always,                   ///< For free multinomial coefficients, which no whitening serves.
    always_with_exact_steps,  ///< If all are free, a Cholesky factor replaces the inexact prox.
  };

  /// For a new solve.
  void reset(const Options& options, Use use);

  /// For Subproblem::hessian_point, given the fit's iterate.
  std::vector<double> hessian_point(const ConstVector<Scalar>& u,
                                    const std::vector<Index>& columns) const;

  /// `f` is the loss of the subproblem's columns.
  Setup set_up(const Subproblem& subproblem, const LossTerm<Scalar>& f) const;

  /// Returns whether the run should be repeated in another metric. Its failure is then cleared.
  bool review(const Setup& setup, Result& result);

  void persist(const Archive& archive);

 private:
  enum class Hessian { unused, in_use, given_up };

  bool may_hessian_pay(Index columns) const;

  Launcher launcher_;
  const ScaledColumns<Scalar>& A_;
  const RowLoss<Scalar>& g_;
  const WorkingSet<Scalar>& set_;
  bool allows_metric_ = false;
  Use use_ = Use::never;
  Hessian hessian_ = Hessian::unused;  ///< Carries over from one solve to the next.
  std::int64_t updates_ = 0;           ///< Of the Hessian, in this solve.
};

extern template class Preconditioner<double>;
extern template class Preconditioner<float>;

}  // namespace acgm::detail
