#include "problems/fit/fitter.hpp"

#include "core/method_rules.hpp"
#include "core/stopping.hpp"
#include "core/transfer.hpp"
#include "core/vector_ops.hpp"
#include "parallel/schedule.hpp"
#include "problems/fit/screening.hpp"
#include "problems/fit/solve_loss.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace acgm::detail {
namespace {

/// A new working set is solved until its gap is this fraction of that of all columns.
constexpr double first_reduction = 0.02;

/// One that misses no column is solved to this fraction of the tolerance.
constexpr double final_margin = 0.8;

/// The scales are looked at after so many iterations, and whenever their number has doubled.
constexpr std::int64_t first_look_at_scales = 256;
constexpr int most_changes_of_scale = 8;

}  // namespace

template <class Scalar>
Fitter<Scalar>::Fitter(const Launcher& launcher, const LossData<Scalar>& data, PenaltyBlocks blocks,
                       const Vector<Scalar>& x)
    : Fitter(launcher, data.A, RowLoss<Scalar>(launcher.exec(), data), std::move(blocks), x) {}

template <class Scalar>
Fitter<Scalar>::Fitter(const Launcher& launcher, const Operator<Scalar>& A,
                       const RowLoss<Scalar>& g, PenaltyBlocks blocks, const Vector<Scalar>& x)
    : launcher_(launcher),
      blocks_(std::move(blocks)),
      columns_(launcher, A, g, blocks_),
      factors_(upload_as<Scalar>(launcher.exec(), "acgm::fit::scales", columns_.factors())),
      f_(launcher, columns_.A, g, factors_),
      u_(allocate<Scalar>("acgm::fit::u", A->columns())),
      x_(x) {
  start_from(download(launcher.exec(), x));
}

template <class Scalar>
void Fitter<Scalar>::set_l1(double l1) {
  for (PenaltyBlock& block : blocks_) block.penalty.l1 = l1;
}

template <class Scalar>
Result Fitter<Scalar>::solve(Tally& tally) {
  const double start = tally.stopwatch().seconds();
  const Options& options = tally.options();
  const bool has_tolerance = !tolerance_of(options, epsilon_of<Scalar>).is_off();
  const bool may_rescale = has_tolerance && columns_.matrix != nullptr &&
                           g().kind() != Loss::squared && g().kind() != Loss::huber &&
                           rules_of(options).search == Search::adaptive &&
                           options.schedule_trace == nullptr;
  changes_left_ = may_rescale ? most_changes_of_scale : 0;
  Result result;
  do {
    take_new_scales();
    next_look_ = result.counts.iterations + first_look_at_scales;
    const BlockPenalty<Scalar> penalty(launcher_, blocks_, columns_.scales);
    require_applicable(options.method, in_place<Scalar>(f_, penalty.psi(), nullptr, u_).traits());
    if (penalty.has_dual() && has_tolerance) {
      solve_certified(tally, penalty, result);
    } else {
      solve_all(tally, penalty, result);
    }
    if (result.criterion == Criterion::duality_gap || result.status == Status::failed) break;
    // Without a certificate, a bad scale can also pass for convergence.
    if (!new_scales_ && result.converged() && !tally.limit()) look_at_scales();
    if (!result.converged()) result.status = tally.limit().value_or(result.status);
  } while (new_scales_ && !tally.limit());
  new_scales_.reset();
  // A start that is optimal takes no iteration, but its L must still do for a warm start.
  if (result.L == 0) result.L = tally.total().L > 0 ? tally.total().L : options.L0.value_or(1);
  publish();
  result.seconds = tally.stopwatch().seconds() - start;
  return result;
}

template <class Scalar>
void Fitter<Scalar>::solve_certified(Tally& tally, const BlockPenalty<Scalar>& penalty,
                                     Result& result) {
  const Options& options = tally.options();
  const GapTest test(tolerance_of(options, epsilon_of<Scalar>), epsilon_of<Scalar>, g().floor());
  const DualityGap<Scalar> certificate(launcher_, f_, penalty);
  std::optional<Screening> screening;
  if (options.working_sets && !needs_black_box(options) && columns_.matrix != nullptr &&
      blocks_.size() == 1 && Screening::applies(blocks_[0].penalty, f_.columns())) {
    screening.emplace(blocks_[0].penalty, columns_.spreads, g().curvature_bound());
  }

  Index least = Screening::first_size;
  double last_gap = infinity;
  bool is_solved = false;  // Whether the working set can do no better.
  while (true) {
    const DualPoint dual = assess(certificate);
    const auto end = [&](Status status, Criterion criterion) {
      result.status = status;
      result.criterion = criterion;
      result.objective = dual.gap.objective;
      result.gap = relative_gap(dual.gap);
    };
    if (!result.failure.empty()) return end(Status::failed, Criterion::none);
    if (test.judge(dual.gap) == Criterion::duality_gap) {
      return end(Status::converged, Criterion::duality_gap);
    }
    if (const std::optional<Status> limit = tally.limit()) return end(*limit, Criterion::none);
    if (new_scales_) return end(Status::interrupted, Criterion::none);
    if (!screening) return solve_all(tally, penalty, result);

    const std::vector<double> gradient = unscaled(certificate.gradient());
    double wanted = 0;
    if (working_set_ && !screening->misses_a_column(gradient, working_set_->columns)) {
      if (is_solved) return end(Status::converged, Criterion::rounding);
      is_solved = true;
    } else {
      // Growth where the gap stalls makes sure that the loop ends.
      if (!(dual.gap.absolute < last_gap / 2) && result.counts.iterations > 0) least *= 2;
      select(screening->choose(download(launcher_.exec(), u_), gradient, dual, least));
      if (!working_set_) return solve_all(tally, penalty, result);
      wanted = first_reduction * dual.gap.absolute;
      is_solved = false;
    }
    last_gap = std::min(last_gap, dual.gap.absolute);
    solve_working_set(tally, certificate, wanted, result);
  }
}

template <class Scalar>
void Fitter<Scalar>::solve_all(Tally& tally, const BlockPenalty<Scalar>& penalty, Result& result) {
  working_set_.reset();
  const auto store = [this](Progress& progress) {
    progress.store_iterate();
    publish();
  };
  const auto pauses = [&](Progress& progress) {
    if (!is_look_due(result.counts.iterations + progress.counts().iterations)) return false;
    progress.store_iterate();
    return look_at_scales();
  };
  const Options options =
      tally.next({[](Progress& progress) { return progress.gap(); }, store, pauses});
  const Result run = solve_loss(launcher_, f_, penalty, u_, options, tally.stopwatch());
  tally.add(run);
  continue_with(result, run);
}

template <class Scalar>
void Fitter<Scalar>::solve_working_set(Tally& tally, const DualityGap<Scalar>& certificate,
                                       double gap, Result& result) {
  const auto fetch = [this](Progress& progress) {
    progress.store_iterate();
    spread_working_set();
  };
  const auto full_gap = [&](Progress& progress) -> std::optional<double> {
    fetch(progress);
    return relative_gap(assess(certificate).gap);
  };
  const auto store = [&](Progress& progress) {
    fetch(progress);
    publish();
  };
  const auto pauses = [&](Progress& progress) {
    if (!is_look_due(result.counts.iterations + progress.counts().iterations)) return false;
    fetch(progress);
    return look_at_scales();
  };
  Options options = tally.next({full_gap, store, pauses});
  const Tolerance tolerance = tolerance_of(options, epsilon_of<Scalar>);
  options.tolerance = final_margin * tolerance.relative;
  options.absolute_tolerance =
      std::max(final_margin * tolerance.absolute, std::isfinite(gap) ? gap : 0);

  const std::vector<Index>& columns = working_set_->columns;
  const BlockPenalty<Scalar> penalty(
      launcher_, {{size_of(working_set_->u), restricted(blocks_[0].penalty, columns)}},
      gathered(columns_.scales, columns));
  const Result run =
      solve_loss(launcher_, working_set_->f, penalty, working_set_->u, options, tally.stopwatch());
  spread_working_set();
  tally.add(run);
  continue_with(result, run);
}

template <class Scalar>
bool Fitter<Scalar>::is_look_due(std::int64_t iterations) {
  if (changes_left_ == 0 || iterations < next_look_) return false;
  next_look_ = 2 * iterations;
  return true;
}

template <class Scalar>
bool Fitter<Scalar>::look_at_scales() {
  if (changes_left_ == 0) return false;
  const double intercept = f_.evaluate(launcher_, u_).intercept;
  if (const auto weights = g().curvature_weights(launcher_.exec(), f_.product(), intercept)) {
    new_scales_ = columns_.rebalanced(launcher_, g(), blocks_, *weights);
  }
  return new_scales_.has_value();
}

template <class Scalar>
void Fitter<Scalar>::take_new_scales() {
  if (!new_scales_) return;
  const std::vector<double> x = coefficients();
  columns_.scales = *std::exchange(new_scales_, std::nullopt);
  upload_into(launcher_.exec(), columns_.factors(), factors_);
  start_from(x);
  --changes_left_;
}

template <class Scalar>
void Fitter<Scalar>::start_from(std::vector<double> x) {
  working_set_.reset();
  x.resize(f_.columns());
  for (std::size_t j = 0; j < columns_.scales.size(); ++j) x[j] /= columns_.scales[j];
  upload_into(launcher_.exec(), x, u_);
}

template <class Scalar>
void Fitter<Scalar>::select(std::vector<Index> columns) {
  working_set_.reset();  // Before the next is made, so that there is only one copy at a time.
  if (columns.empty() || 2 * static_cast<Index>(columns.size()) > f_.columns()) return;
  const Operator<Scalar> A = columns_.matrix->select(launcher_, columns);
  if (!A) return;
  const ExecutionSpace& exec = launcher_.exec();
  const auto factors =
      upload_as<Scalar>(exec, "acgm::fit::scales", gathered(columns_.factors(), columns));
  const auto u = upload_as<Scalar>(exec, "acgm::fit::u", gathered(download(exec, u_), columns));
  working_set_.emplace(WorkingSet{std::move(columns), {launcher_, A, g(), factors}, u});
}

template <class Scalar>
void Fitter<Scalar>::spread_working_set() {
  const std::vector<double> part = download(launcher_.exec(), working_set_->u);
  std::vector<double> u(f_.columns());
  for (std::size_t k = 0; k < part.size(); ++k) u[working_set_->columns[k]] = part[k];
  upload_into(launcher_.exec(), u, u_);
}

template <class Scalar>
DualPoint Fitter<Scalar>::assess(const DualityGap<Scalar>& certificate) const {
  if (!working_set_) return certificate.at(launcher_, u_);
  working_set_->f.apply(launcher_, working_set_->u, f_.product());
  return certificate.at(launcher_, u_, f_.product());
}

template <class Scalar>
std::vector<double> Fitter<Scalar>::coefficients() const {
  std::vector<double> x = download(launcher_.exec(), u_);
  Index j = 0;
  for (const auto& [size, penalty] : blocks_) {
    for (Index k = 0; k < size; ++k, ++j) {
      x[j] = unscaled_entry<Scalar>(penalty, k, x[j], entry_or(columns_.scales, j, 1));
    }
  }
  return x;
}

template <class Scalar>
std::vector<double> Fitter<Scalar>::gradient() const {
  const auto gradient = allocate<Scalar>("acgm::fit::gradient", f_.columns());
  f_.evaluate(launcher_, u_, gradient);
  return unscaled(gradient);
}

template <class Scalar>
std::vector<double> Fitter<Scalar>::unscaled(const ConstVector<Scalar>& gradient) const {
  std::vector<double> raw = download(launcher_.exec(), gradient);
  for (std::size_t j = 0; j < columns_.scales.size(); ++j) raw[j] /= columns_.scales[j];
  return raw;
}

template <class Scalar>
void Fitter<Scalar>::publish() const {
  if (x_.size() > 0) upload_into(launcher_.exec(), coefficients(), x_);
}

template class Fitter<double>;
template class Fitter<float>;

}  // namespace acgm::detail
