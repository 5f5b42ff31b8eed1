// Chooses the metric of each run of a fit: the plain norm, a LowRankMetric or a HessianMetric.
//
// A run on few columns takes the Hessian at its start. On more, a fit starts without one. A run
// that is slow is then paused, and every later one gets the Hessian. So does each point of a path
// after the first. There the same columns keep theirs until the iterations that it has cost would
// have paid for a new one. A sparse matrix takes one only where it costs few iterations.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/options.hpp>
#include <acgm/result.hpp>

#include "core/checkpoint/archive.hpp"
#include "problems/linear_model/fit/subproblem.hpp"
#include "problems/linear_model/fit/working_set.hpp"
#include "problems/linear_model/objective/loss_term.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/linear_model/steppers/hessian_metric.hpp"
#include "problems/linear_model/steppers/metric.hpp"
#include "problems/linear_model/steppers/support_factor.hpp"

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
    std::shared_ptr<const Metric<Scalar>> metric;  ///< Null for the plain norm.
    std::optional<double> L0;
    // These give way to the user's options.
    std::optional<double> r_u, r_d;
    std::optional<std::int64_t> gap_interval;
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
  void reset(const Options& options, Use use, const Regularizer<Scalar>& psi, bool follows_a_point);

  /// For next.hessian_point, given the subproblem before it and the fit's iterate.
  std::vector<double> hessian_point(const Subproblem& next, const Subproblem& last,
                                    const ConstVector<Scalar>& u);

  /// `f` is the loss of the subproblem's columns.
  Setup set_up(const Subproblem& subproblem, const LossTerm<Scalar>& f);

  /// Returns whether the run should be repeated in another metric. Its failure is then cleared.
  bool review(const Setup& setup, Result& result);

  void persist(const Archive& archive);

 private:
  enum class Hessian { unused, in_use, given_up };

  bool may_hessian_pay(const Subproblem& subproblem) const;
  /// Whether to take it without waiting for a run to be slow.
  bool is_hessian_cheap(const std::vector<Index>& columns) const;
  /// With one output. Several have a Hessian of their own.
  bool is_sparse() const { return A_.outputs == 1 && !Gram<Scalar>::applies(A_); }
  bool has_newton_prox(Index columns) const;
  bool is_pass_costly(Index columns) const;
  /// What a Hessian costs, in iterations.
  double hessian_cost(const std::vector<Index>& columns) const;
  /// Null for the plain norm. With `searches`, dense data is searched for a shared_factor().
  std::shared_ptr<const Metric<Scalar>> low_rank_metric(const Subproblem& subproblem,
                                                        const LossTerm<Scalar>& f, bool searches);
  std::shared_ptr<const HessianMetric<Scalar>> metric_for(const Subproblem& subproblem,
                                                          const LossTerm<Scalar>& f);

  Launcher launcher_;
  const ScaledColumns<Scalar>& A_;
  const RowLoss<Scalar>& g_;
  const WorkingSet<Scalar>& set_;

  // Of this solve.
  bool allows_metric_ = false;
  Use use_ = Use::never;
  bool is_elastic_net_ = false;
  bool has_ridge_ = false;
  bool follows_a_point_ = false;
  std::int64_t updates_ = 0;  ///< Of the Hessian.

  // These carry over from one solve to the next.
  Hessian hessian_ = Hessian::unused;
  SupportFactor support_factor_;
  std::shared_ptr<const HessianMetric<Scalar>> metric_;   ///< Null until the Hessian is computed.
  std::optional<std::vector<HostVector>> shared_factor_;  ///< Of the last subproblem's columns.
  double lost_iterations_ = 0;  ///< Those that a newer Hessian would have saved.
};

extern template class Preconditioner<double>;
extern template class Preconditioner<float>;

}  // namespace acgm::detail
