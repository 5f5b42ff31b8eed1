#include "problems/linear_model/fit/preconditioner.hpp"

#include "core/kernels/transfer.hpp"
#include "core/methods/solve.hpp"
#include "problems/linear_model/steppers/hessian_metric.hpp"
#include "problems/linear_model/steppers/rank_one_metric.hpp"
#include "problems/penalties/description.hpp"

#include <utility>

namespace acgm::detail {
namespace {

/// Up to this many columns, a Hessian costs about as much as a few iterations, so a run takes one
/// at once.
constexpr Index few_columns = 128;

}  // namespace

template <class Scalar>
void Preconditioner<Scalar>::reset(const Options& options, Use use) {
  const MethodRules rules = rules_of(options);
  allows_metric_ = !rules.needs_black_box && rules.search == Search::adaptive;
  // The Hessian's prox is inexact. Without restarts, the momentum would accumulate its errors.
  const bool is_allowed = allows_metric_ && rules.restart == Restart::gradient &&
                          g_.loss().is_strictly_convex && !g_.loss().is_least_squares &&
                          (Gram<Scalar>::applies(A_) || use > Use::if_it_pays);
  use_ = is_allowed ? use : Use::never;
  if (use_ > Use::if_it_pays && hessian_ == Hessian::unused) hessian_ = Hessian::in_use;
  updates_ = 0;
}

// A pass over one rank's rows must cost far more than an iteration on the Hessian.
template <class Scalar>
bool Preconditioner<Scalar>::may_hessian_pay(Index columns) const {
  constexpr Index loss_per_row = 16;  // These two costs are in entries of a matrix.
  constexpr Index overhead = 20000;
  constexpr Index softmax_per_score = 256;
  const Index rows = set_.rows() / g_.ranks().size();
  const Index pass =
      rows * (A_.outputs == 1 ? columns + loss_per_row : columns / A_.outputs + softmax_per_score);
  const bool pays = pass / 8 >= columns * columns + (A_.outputs == 1 ? overhead : 0);
  return use_ != Use::never && hessian_ != Hessian::given_up && (pays || use_ > Use::if_it_pays) &&
         set_.gram_fits(columns);
}

template <class Scalar>
std::vector<double> Preconditioner<Scalar>::hessian_point(const ConstVector<Scalar>& u,
                                                          const std::vector<Index>& columns) const {
  const auto count = static_cast<Index>(columns.size());
  if (!may_hessian_pay(count) || (hessian_ == Hessian::unused && count > few_columns)) return {};
  return gathered(download(launcher_.exec(), u), columns);
}

template <class Scalar>
typename Preconditioner<Scalar>::Setup Preconditioner<Scalar>::set_up(
    const Subproblem& subproblem, const LossTerm<Scalar>& f) const {
  const ExecutionSpace& exec = launcher_.exec();
  const std::vector<Index>& columns = subproblem.columns;
  const auto count = static_cast<Index>(columns.size());
  Setup setup;
  if (may_hessian_pay(count)) {
    // So many iterations cost a few times as much as a Hessian. The runs grow ever longer, which
    // keeps the method's rate where new Hessians do not help.
    setup.has_hessian = subproblem.hessian_point.size() == columns.size();
    setup.pause_at = setup.has_hessian ? (12 + count / 32) * (1 + updates_) : 32 + count / 16;
  }
  if (setup.has_hessian) {
    const auto point = upload_as<Scalar>(exec, "acgm::fit::u", subproblem.hessian_point);
    if (auto hessian = HessianMetric<Scalar>::at(launcher_, A_, columns, *f.on_rows(), point,
                                                 use_ == Use::always_with_exact_steps)) {
      setup.L0 = 1.2 * hessian->curvature();
      setup.metric = std::move(hessian);
      return setup;
    }
  }
  if (!allows_metric_ || g_.has_intercept()) return setup;
  const std::vector<double> direction =
      A_.dominant_direction(columns, static_cast<double>(set_.rows()));
  if (!direction.empty()) {
    setup.metric = std::make_unique<RankOneMetric<Scalar>>(
        launcher_, upload_as<Scalar>(exec, "acgm::fit::rank_one", direction));
  }
  return setup;
}

template <class Scalar>
bool Preconditioner<Scalar>::review(const Setup& setup, Result& result) {
  // The inexact prox may be the cause of a failure or a stall, so go on without the Hessian.
  if (setup.has_hessian && (!result.failure.empty() || result.criterion == Criterion::rounding)) {
    hessian_ = Hessian::given_up;
    result.failure.clear();
    return true;
  }
  if (result.status != Status::interrupted || !setup.pause_at ||
      result.counts.iterations < *setup.pause_at)
    return false;
  updates_ += setup.has_hessian ? 1 : 0;
  hessian_ = Hessian::in_use;
  return true;
}

template <class Scalar>
void Preconditioner<Scalar>::persist(const Archive& archive) {
  archive.field("hessian", hessian_);
  archive.field("renewals", updates_);
}

template class Preconditioner<double>;
template class Preconditioner<float>;

}  // namespace acgm::detail
