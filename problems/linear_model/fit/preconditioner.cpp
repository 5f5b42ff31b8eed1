#include "problems/linear_model/fit/preconditioner.hpp"

#include "core/kernels/transfer.hpp"
#include "core/methods/solve.hpp"
#include "problems/linear_model/fit/shared_factor.hpp"
#include "problems/linear_model/steppers/low_rank_metric.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace acgm::detail {
namespace {

/// Up to this many columns, a Hessian costs about as much as a few iterations, so a first run takes
/// one at once.
constexpr Index few_columns = 128;

/// A NewtonProx factors its support in cubic time, on one thread.
constexpr Index most_for_newton_prox = 1024;

// The cost of a sparse Hessian in iterations: if a first run takes one, and if any run does.
constexpr double cheap_when_sparse = 8;
constexpr double most_when_sparse = 32;

/// What a point of a path takes with a new Hessian.
constexpr double iterations_when_new = 2.5;

// The costs are in entries of a matrix.
constexpr Index loss_per_row = 16;
constexpr Index softmax_per_score = 256;

Index pass_per_row(Index columns, Index outputs) {
  return outputs == 1 ? columns + loss_per_row : columns / outputs + softmax_per_score;
}

}  // namespace

template <class Scalar>
void Preconditioner<Scalar>::reset(const Options& options, Use use, const Regularizer<Scalar>& psi,
                                   bool follows_a_point) {
  const MethodRules rules = rules_of(options);
  allows_metric_ = !rules.needs_black_box && rules.search == Search::adaptive;
  // The Hessian's prox may be inexact. Without restarts, the momentum would accumulate its errors.
  const bool is_allowed = allows_metric_ && rules.restart == Restart::gradient &&
                          g_.loss().is_strictly_convex &&
                          (Gram<Scalar>::applies(A_) || A_.outputs == 1 || use > Use::if_it_pays);
  use_ = is_allowed ? use : Use::never;
  if (use_ > Use::if_it_pays && hessian_ == Hessian::unused) hessian_ = Hessian::in_use;
  const bool is_elastic_net = psi.as_elastic_net(Internal()) != nullptr;
  const bool has_ridge = psi.strong_convexity() > 0;
  if (is_elastic_net != is_elastic_net_ || has_ridge != has_ridge_)
    metric_.reset();  // For its prox.
  is_elastic_net_ = is_elastic_net;
  has_ridge_ = has_ridge;
  follows_a_point_ = follows_a_point && use != Use::never;
  updates_ = 0;
}

// A single fit of the squared loss needs only one factor, which may then be larger. Otherwise, with
// a ridge, each new L or l2 takes a new one, which must cost only a few passes.
template <class Scalar>
bool Preconditioner<Scalar>::has_newton_prox(Index columns) const {
  const Index scores = set_.rows() * A_.outputs;
  if (!is_elastic_net_ || use_ == Use::always_with_exact_steps || columns > 2 * scores)
    return false;
  if (g_.loss().is_least_squares && !follows_a_point_) return columns <= 2 * most_for_newton_prox;
  return columns <= most_for_newton_prox && (!has_ridge_ || columns * columns <= 32 * scores);
}

// A pass over one rank's rows must cost far more than an iteration on the Hessian.
template <class Scalar>
bool Preconditioner<Scalar>::is_pass_costly(Index columns) const {
  constexpr Index overhead = 20000;
  const Index pass = set_.rows() / g_.ranks().size() * pass_per_row(columns, A_.outputs);
  return !g_.loss().is_least_squares &&
         pass / 8 >= columns * columns + (A_.outputs == 1 ? overhead : 0);
}

// An iteration takes about three passes. A pass reads an entry in the time of 16 products of a Gram
// matrix, or of 3 of a factor.
template <class Scalar>
double Preconditioner<Scalar>::hessian_cost(const std::vector<Index>& columns) const {
  const auto count = static_cast<double>(columns.size());
  if (is_sparse()) {  // One thread of each rank computes it, and all threads share an iteration.
    const double entries = set_.entries_in(columns);
    const auto rows = static_cast<double>(set_.rows());
    const double threads = g_.ranks().max(concurrency_of(launcher_.exec()));
    const double products = entries * (2 + entries / rows);
    const double factor = g_.ranks().size() * count * count * count / 18;
    return 1 + threads * (products + factor) / (2 * entries + loss_per_row * rows);
  }
  const double per_row = count * count * (1.0 / 32 + count / 18 / static_cast<double>(set_.rows()));
  return 1 + per_row / 3 / static_cast<double>(pass_per_row(static_cast<Index>(count), A_.outputs));
}

template <class Scalar>
bool Preconditioner<Scalar>::may_hessian_pay(const Subproblem& subproblem) const {
  const auto count = static_cast<Index>(subproblem.columns.size());
  if (use_ == Use::never || hessian_ == Hessian::given_up) return false;
  if (is_sparse())
    return has_newton_prox(count) && hessian_cost(subproblem.columns) <= most_when_sparse;
  if (g_.loss().is_least_squares)
    return subproblem.storage == Storage::gram && has_newton_prox(count);
  return (use_ > Use::if_it_pays || is_pass_costly(count) || has_newton_prox(count)) &&
         set_.gram_fits(count);
}

template <class Scalar>
bool Preconditioner<Scalar>::is_hessian_cheap(const std::vector<Index>& columns) const {
  if (is_sparse())
    return (g_.loss().is_least_squares || follows_a_point_) &&
           hessian_cost(columns) <= cheap_when_sparse;
  const auto count = static_cast<Index>(columns.size());
  return follows_a_point_ ||
         (count <= few_columns && (is_pass_costly(count) || has_newton_prox(count)));
}

template <class Scalar>
std::vector<double> Preconditioner<Scalar>::hessian_point(const Subproblem& next,
                                                          const Subproblem& last,
                                                          const ConstVector<Scalar>& u) {
  const bool is_wanted =
      may_hessian_pay(next) && (hessian_ == Hessian::in_use || is_hessian_cheap(next.columns));
  const bool is_constant = g_.loss().is_least_squares;
  const bool is_same = next.storage == last.storage && next.columns == last.columns;
  if (!is_same) shared_factor_.reset();
  if (is_wanted && is_same && !last.hessian_point.empty() &&
      (is_constant || (follows_a_point_ && lost_iterations_ < hessian_cost(next.columns)))) {
    return last.hessian_point;
  }
  metric_.reset();
  lost_iterations_ = 0;
  if (!is_constant) support_factor_ = {};
  return is_wanted ? gathered(download(launcher_.exec(), u), next.columns) : std::vector<double>();
}

template <class Scalar>
std::shared_ptr<const Metric<Scalar>> Preconditioner<Scalar>::low_rank_metric(
    const Subproblem& subproblem, const LossTerm<Scalar>& f, bool searches) {
  std::vector<HostVector> directions;
  if (searches && Gram<Scalar>::applies(A_)) {
    if (!shared_factor_)
      shared_factor_ = shared_factor(launcher_, A_, subproblem.columns, f, set_.rows());
    directions = *shared_factor_;
  } else if (!g_.has_intercept()) {
    HostVector means = A_.dominant_direction(subproblem.columns, static_cast<double>(set_.rows()));
    if (!means.empty()) directions.push_back(std::move(means));
  }
  if (directions.empty()) return nullptr;
  return std::make_shared<LowRankMetric<Scalar>>(launcher_.exec(), directions);
}

template <class Scalar>
std::shared_ptr<const HessianMetric<Scalar>> Preconditioner<Scalar>::metric_for(
    const Subproblem& subproblem, const LossTerm<Scalar>& f) {
  const ExecutionSpace& exec = launcher_.exec();
  std::unique_ptr<HessianMetric<Scalar>> metric;
  if (subproblem.storage == Storage::gram) {
    metric = std::make_unique<HessianMetric<Scalar>>(launcher_, set_.gram(), 1);
  } else {
    const auto point = upload_as<Scalar>(exec, "acgm::fit::u", subproblem.hessian_point);
    metric = HessianMetric<Scalar>::at(launcher_, A_, subproblem.columns, *f.on_rows(), point,
                                       use_ == Use::always_with_exact_steps);
  }
  if (!metric || use_ == Use::always_with_exact_steps) return metric;
  if (has_newton_prox(f.columns())) {
    metric->use_newton_prox(exec, subproblem.columns, support_factor_);
  } else {
    metric->precondition(low_rank_metric(subproblem, f, true));
  }
  return metric;
}

template <class Scalar>
typename Preconditioner<Scalar>::Setup Preconditioner<Scalar>::set_up(const Subproblem& subproblem,
                                                                      const LossTerm<Scalar>& f) {
  const std::vector<Index>& columns = subproblem.columns;
  const auto count = static_cast<Index>(columns.size());
  const bool is_constant = g_.loss().is_least_squares;
  Setup setup;
  if (may_hessian_pay(subproblem)) {
    // So many iterations cost a few times as much as a Hessian. The runs grow ever longer, which
    // keeps the method's rate where new Hessians do not help.
    setup.has_hessian = subproblem.hessian_point.size() == columns.size();
    if (!setup.has_hessian) {
      setup.pause_at = is_sparse() ? 8 + std::lround(hessian_cost(columns)) : 32 + count / 16;
    } else if (!is_constant) {
      setup.pause_at = (12 + count / 32) * (1 + updates_);
    }
  }
  if (setup.has_hessian && !metric_) metric_ = metric_for(subproblem, f);
  if (setup.has_hessian && metric_) {
    setup.metric = metric_;
    setup.L0 = 1.2 * metric_->curvature();
    if (is_constant) {
      setup.L0 = 1 + 100 * std::sqrt(epsilon_of<Scalar>);
    } else if (follows_a_point_) {
      // Near the solution, each step leaves the share of the error by which L is too large.
      setup.L0 = 1.01 * metric_->curvature();
      setup.r_u = 1.1;
      setup.r_d = 1;
      setup.gap_interval = 1;
    }
    if (is_constant || (has_ridge_ && has_newton_prox(count))) setup.r_d = 1;
    return setup;
  }
  if (allows_metric_) setup.metric = low_rank_metric(subproblem, f, follows_a_point_);
  return setup;
}

template <class Scalar>
bool Preconditioner<Scalar>::review(const Setup& setup, Result& result) {
  lost_iterations_ +=
      std::max(0.0, static_cast<double>(result.counts.iterations) - iterations_when_new);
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
  lost_iterations_ = infinity;
  return true;
}

template <class Scalar>
void Preconditioner<Scalar>::persist(const Archive& archive) {
  archive.field("hessian", hessian_);
  archive.field("renewals", updates_);
  if (!archive.has("wear")) return;  // The format makes the rest optional.
  archive.field("wear", lost_iterations_);
  archive.field("follows_a_point", follows_a_point_);
  support_factor_.persist(archive.within("factor"));
}

template class Preconditioner<double>;
template class Preconditioner<float>;

}  // namespace acgm::detail
