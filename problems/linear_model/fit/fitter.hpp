// The driver of a fit: min g(A x) + Psi(x), for a loss g on the rows and a Penalty.
//
// It scales the columns, and then alternates between the duality gap of the full problem and runs
// of the method on subproblems. solve() is that loop, and docs/internals.md describes it.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/losses.hpp>
#include <acgm/result.hpp>

#include "core/methods/budget.hpp"
#include "problems/linear_model/fit/fit_problem.hpp"
#include "problems/linear_model/fit/gap_evaluator.hpp"
#include "problems/linear_model/fit/held_out_loss.hpp"
#include "problems/linear_model/fit/path_predictor.hpp"
#include "problems/linear_model/fit/pause.hpp"
#include "problems/linear_model/fit/preconditioner.hpp"
#include "problems/linear_model/fit/rescaling.hpp"
#include "problems/linear_model/fit/subproblem.hpp"
#include "problems/linear_model/fit/whitening_strategy.hpp"
#include "problems/linear_model/fit/working_set.hpp"
#include "problems/linear_model/fit/working_set_strategy.hpp"
#include "problems/linear_model/whitening/whitened_problem.hpp"

#include <optional>
#include <vector>

namespace acgm::detail {

template <class Scalar>
class Fitter {
 public:
  /// The data's A comes from with_own_workspace(). The fit starts at zero, or else from `x`, to
  /// which it then writes its solutions. The budget must outlive this.
  Fitter(const Launcher& launcher, const LossData<Scalar>& data, PenaltyBlocks blocks,
         Budget& budget, const Vector<Scalar>& x = {});

  Fitter(const Fitter&) = delete;
  Fitter& operator=(const Fitter&) = delete;

  /// Builds the Gram matrix of all columns now, if so many solves would repay it.
  void expect_solves(int count);

  double total_curvature() const { return problem_.total_curvature(); }

  /// Sets these members of every block, for the next point of a path.
  void set_strengths(double l1, double l2, double amount);

  /// Starts from the last solution. The result's gap is always that of all columns.
  Result solve();

  const RowLoss<Scalar>& g() const { return problem_.g(); }

  // These two are in the data's own units.
  std::vector<double> coefficients() const;
  std::vector<double> gradient();

  /// Call it after expect_solves(). `loss` is on the same rows, with other weights and no
  /// intercept.
  HeldOutLoss<Scalar> held_out(const RowLoss<Scalar>& loss) const {
    return {launcher_, problem_.columns, g(), loss, working_set_};
  }

  // These two are for the coefficients() x. Each gives nothing if it would take a pass over the
  // rows that the next solve does not need.
  std::optional<LossValue> intercepts_of(const std::vector<double>& x);
  std::optional<double> loss_of(const std::vector<double>& x, const HeldOutLoss<Scalar>& held_out);

 private:
  enum class Next { certify, choose, run, run_whitened, review, stop };

  void begin_solve();
  // Each step of solve() returns the next.
  Next certify();
  Next choose();
  Next run();
  Next run_whitened();
  Next review();

  /// Records the outcome, which stands unless the review finds a reason to go on.
  Next conclude(Status status, Criterion criterion);
  Options options_for_run(const typename Preconditioner<Scalar>::Setup& setup);
  Pause pause_for(const typename Preconditioner<Scalar>::Setup& setup) const;
  void persist(const Archive& archive);

  const Options& options() const { return budget_.options(); }
  Tolerance tolerance() const { return problem_.tolerance(); }
  typename Preconditioner<Scalar>::Use use_of_hessian() const;
  /// Whether more columns should be whitened, with so many iterations of the present run.
  bool is_slow(std::int64_t run_iterations = 0) const;
  /// Moves u to the path's prediction, if there is one and it is feasible.
  void take_prediction();
  /// Gives a converged result its gap, if an UnwhitenedGap meets the tolerance.
  void certify_unwhitened();
  bool review_targets();
  /// Copies the run's iterate to u.
  void fetch_iterate(Progress& progress);
  /// Writes u to the user's x.
  void publish() const;
  /// Whether u predicts every row as the coefficients() x do, held-out rows included.
  bool predicts_all_rows(const std::vector<double>& x) const;
  /// An empty x is zero.
  void start_from(std::vector<double> x);

  Launcher launcher_;
  Budget& budget_;
  FitProblem<Scalar> problem_;
  Vector<Scalar> u_;
  Vector<Scalar> x_;

  WorkingSet<Scalar> working_set_;
  GapEvaluator<Scalar> evaluator_;
  Preconditioner<Scalar> preconditioner_;
  PathPredictor predictor_;
  WorkingSetStrategy strategy_;
  Rescaling rescaling_;
  WhiteningStrategy whitening_;
  std::optional<WhitenedProblem<Scalar>> whitened_;
  /// The result of run_whitened(), since nearly collinear columns need the digits that u loses.
  std::vector<double> whitened_x_;

  // The state of the loop.
  Next next_ = Next::certify;
  std::optional<DualPoint> dual_;  ///< Of all columns, from the last certify().
  Subproblem subproblem_;
  Result result_;
};

extern template class Fitter<double>;
extern template class Fitter<float>;

}  // namespace acgm::detail
