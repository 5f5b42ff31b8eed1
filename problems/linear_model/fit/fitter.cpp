#include "problems/linear_model/fit/fitter.hpp"

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/methods/solve.hpp"
#include "problems/linear_model/fit/whitened_fit.hpp"
#include "problems/linear_model/steppers/solve_loss.hpp"
#include "problems/linear_model/whitening/unwhitened_gap.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <utility>

namespace acgm::detail {

template <class Scalar>
Fitter<Scalar>::Fitter(const Launcher& launcher, const LossData<Scalar>& data, PenaltyBlocks blocks,
                       Budget& budget, const Vector<Scalar>& x)
    : launcher_(launcher),
      budget_(budget),
      problem_(launcher, data, std::move(blocks), budget.options()),
      u_(allocate<Scalar>("acgm::fit::u", problem_.f.columns())),
      x_(x),
      working_set_(launcher, problem_.columns, problem_.g()),
      evaluator_(launcher, u_, problem_.f, working_set_),
      preconditioner_(launcher, problem_.columns, problem_.g(), working_set_) {
  start_from(download(launcher.exec(), x));
}

template <class Scalar>
Result Fitter<Scalar>::solve() {
  const Stopwatch stopwatch;
  begin_solve();
  // Loading a checkpoint sets next_ and subproblem_.
  const auto saved =
      budget_.job().checkpoints().enlist("fit", [this](const Archive& to) { persist(to); });

  while (next_ != Next::stop) {
    switch (next_) {
      case Next::certify: next_ = certify(); break;
      case Next::choose: next_ = choose(); break;
      case Next::run: next_ = run(); break;
      case Next::run_whitened: next_ = run_whitened(); break;
      case Next::review: next_ = review(); break;
      case Next::stop: break;
    }
  }

  if (!result_.converged()) result_.criterion = Criterion::none;
  result_.objective += problem_.targets.offset();
  // An optimal start takes no iteration, but a warm start still needs an L.
  if (result_.L == 0)
    result_.L = budget_.total().L > 0 ? budget_.total().L : options().L0.value_or(1);
  publish();
  result_.seconds = stopwatch.seconds();
  return result_;
}

template <class Scalar>
void Fitter<Scalar>::begin_solve() {
  result_ = {};
  problem_.build_penalty();
  require_applicable(options().method,
                     black_box_for<Scalar>(problem_.f, problem_.psi(), nullptr, u_).traits());
  strategy_.reset();
  preconditioner_.reset(options(), use_of_hessian(), problem_.psi(), predictor_.follows_a_point());
  // With classes or counts, the curvature of a row may vanish as the fit proceeds.
  rescaling_ = Rescaling(g().loss().targets != TargetKind::real && g().outputs() == 1 &&
                         problem_.columns.matrix != nullptr && !tolerance().is_off() &&
                         rules_of(options()).search == Search::adaptive &&
                         options().schedule_trace == nullptr);

  whitening_.begin(problem_.columns, g(), problem_.blocks, options(), problem_.penalty->has_dual());
  next_ = whitening_.is_on() ? Next::run_whitened : Next::certify;
}

/// Evaluates the gap of all columns, and concludes if it is met or the fit cannot go on. Without a
/// gap, or a tolerance to hold it against, one run on all columns decides how the fit ends.
template <class Scalar>
typename Fitter<Scalar>::Next Fitter<Scalar>::certify() {
  dual_.reset();
  if (problem_.duality_gap &&
      !(tolerance().is_off() && working_set_.storage() == Storage::in_place))
    dual_ = evaluator_.gap(*problem_.duality_gap, tolerance().relative);
  if (problem_.class_gap) dual_ = DualPoint{problem_.class_gap->gap(launcher_.exec(), u_), 1};

  if (!result_.failure.empty()) return conclude(Status::failed, Criterion::none);
  if (dual_ && problem_.is_certified_by(dual_->gap))
    return conclude(Status::converged, Criterion::duality_gap);
  if (budget_.limit() || rescaling_.pending || is_slow())
    return conclude(budget_.limit().value_or(Status::interrupted), Criterion::none);
  return Next::choose;
}

/// Sets subproblem_, or concludes if only rounding error is left in the gap.
template <class Scalar>
typename Fitter<Scalar>::Next Fitter<Scalar>::choose() {
  std::optional<Subproblem> chosen;
  if (dual_ && problem_.duality_gap && problem_.may_use_working_sets()) {
    chosen = strategy_.choose(
        {u_, evaluator_.gradient(), *dual_, problem_.gap_test().target(dual_->gap),
         problem_.screening ? &*problem_.screening : nullptr, result_.counts.iterations > 0,
         rules_of(options()).search == Search::adaptive},
        working_set_);
    if (!chosen && is_small_gap(relative_gap(dual_->gap)))
      return conclude(Status::converged, Criterion::rounding);
  }
  if (chosen) {
    take_prediction();
  } else {
    chosen = Subproblem{Storage::in_place, working_set_.all_columns()};
  }
  chosen->hessian_point = preconditioner_.hessian_point(*chosen, subproblem_, u_);
  subproblem_ = std::move(*chosen);
  return Next::run;
}

template <class Scalar>
void Fitter<Scalar>::take_prediction() {
  const ExecutionSpace& exec = launcher_.exec();
  const std::vector<double> prediction = predictor_.take_prediction();
  if (prediction.empty()) return;
  const auto u = upload_as<Scalar>(exec, "acgm::fit::prediction", prediction);
  // A user's loss need not be finite everywhere.
  if (problem_.psi().value(exec, u) < infinity &&
      (g().loss().is_builtin || problem_.f.value(exec, u) < infinity))
    VectorOps<Scalar>::copy(launcher_, u, u_);
}

/// Runs the method on subproblem_. A run on the original matrix decides the outcome itself, unless
/// it was paused: stopped early by the fit, to go on in another metric.
template <class Scalar>
typename Fitter<Scalar>::Next Fitter<Scalar>::run() {
  const bool is_in_place = subproblem_.storage == Storage::in_place;
  const std::vector<Index>& columns = subproblem_.columns;
  working_set_.select(subproblem_, u_);
  std::optional<BlockPenalty<Scalar>> restricted_penalty;
  if (!is_in_place) {
    const PenaltyBlock block{static_cast<Index>(columns.size()),
                             restricted(problem_.blocks[0].penalty, columns)};
    restricted_penalty.emplace(launcher_, PenaltyBlocks{block},
                               gathered(problem_.columns.scales, columns));
  }
  const LossTerm<Scalar>& f = is_in_place ? problem_.f : working_set_.f();
  const auto setup = preconditioner_.set_up(subproblem_, f);

  RowEvaluation<Scalar> last = evaluator_.first_guess();
  // The review certifies a run that puts off whitening, and otherwise whitens.
  const FitExtras<Scalar> extras{setup.metric.get(),
                                 problem_.class_gap ? &*problem_.class_gap : nullptr, &last,
                                 whitening_.is_deferred() && g().loss().is_builtin};
  Result outcome = solve_loss(launcher_, f, is_in_place ? *problem_.penalty : *restricted_penalty,
                              is_in_place ? u_ : working_set_.u(), options_for_run(setup),
                              budget_.job(), extras);

  working_set_.scatter(u_);
  if (outcome.criterion == Criterion::duality_gap && last.is_complete()) {
    evaluator_.take(last);
  } else {
    evaluator_.invalidate();
  }
  whitened_x_.clear();
  if (!is_in_place && outcome.status == Status::stalled) outcome.failure.clear();
  // A run also pauses for new scales, and the user's callback counts as a limit. Any other pause is
  // for whitening, or for a Hessian that was saved by a job with another number of ranks.
  const bool was_paused =
      preconditioner_.review(setup, outcome) ||
      (outcome.status == Status::interrupted && !budget_.limit() && !rescaling_.pending);
  strategy_.record_run(subproblem_,
                       setup.has_hessian ? std::nullopt : std::optional(outcome.counts.iterations),
                       was_paused);
  budget_.add(outcome);
  continue_with(result_, outcome);
  return was_paused || !is_in_place ? Next::certify : Next::review;
}

template <class Scalar>
typename Fitter<Scalar>::Next Fitter<Scalar>::run_whitened() {
  ColumnSplit split = whitening_.split();
  if (!whitened_ || !whitened_->has_basis_for(split))
    whitened_.emplace(launcher_, problem_.columns, g(), split);
  whitened_->set_penalty(std::move(split));

  typename WhitenedFit<Scalar>::Task task{tolerance(), std::nullopt, problem_.targets.offset(), {}};
  if (whitened_->has_rest()) task.pause_at = whitening_.patience(subproblem_.storage);
  task.publish = [this](const std::vector<double>& x) {
    if (x_.size() > 0) upload_into(launcher_.exec(), x, x_);
  };
  // A fixed sum is kept as it is at the start.
  const Regularizer<Scalar>& psi = problem_.psi();
  if (whitened_x_.empty() && psi.value(launcher_.exec(), u_) == infinity) {
    const auto start = allocate<Scalar>("acgm::fit::start", size_of(u_));
    VectorOps<Scalar>::copy(launcher_, u_, start);
    psi.prox(launcher_.exec(), epsilon_of<Scalar>, start, u_);
  }
  std::vector<double> x = coefficients();
  start_from(x);
  x = WhitenedFit<Scalar>(launcher_, *whitened_, budget_, result_, task).solve(std::move(x));
  start_from(x);
  whitened_x_ = std::move(x);
  return Next::review;
}

/// The fit goes on if its targets were clipped too near, if it is slow or uncertified and may be
/// whitened, or if its columns get new scales.
template <class Scalar>
typename Fitter<Scalar>::Next Fitter<Scalar>::review() {
  const Next again = whitening_.is_on() ? Next::run_whitened : Next::certify;
  if (review_targets()) return again;
  if (whitening_.is_deferred() && result_.converged()) certify_unwhitened();
  if (result_.criterion == Criterion::duality_gap || result_.status == Status::failed)
    return Next::stop;
  const bool is_stuck = !result_.certified() && result_.status != Status::interrupted;
  if ((is_slow() || is_stuck) && !budget_.limit() && whitening_.widen()) {
    rescaling_.pending.reset();
    return Next::run_whitened;
  }
  if (whitening_.is_on()) return Next::stop;

  // Without a certificate, a badly scaled column can pass for convergence.
  if (has_ended(result_) && !rescaling_.pending && rescaling_.is_allowed())
    rescaling_.pending = problem_.better_scales(u_);
  if (!has_ended(result_) || rescaling_.pending)
    result_.status = budget_.limit().value_or(result_.status);
  if (result_.status != Status::stalled || rescaling_.pending) result_.failure.clear();
  if (!rescaling_.pending || budget_.limit()) return Next::stop;

  const std::vector<double> x = coefficients();
  problem_.set_scales(rescaling_.take(result_.counts.iterations));
  start_from(x);
  strategy_.reset();
  return Next::certify;
}

template <class Scalar>
void Fitter<Scalar>::certify_unwhitened() {
  const UnwhitenedGap<Scalar> gaps(launcher_, problem_.columns, problem_.f, problem_.psi(),
                                   1 / result_.L, u_);
  Gap gap = gaps.by_translation(whitening_.split());
  if (!problem_.is_certified_by(gap)) gap = gaps.by_newton_step();
  evaluator_.invalidate();
  if (!problem_.is_certified_by(gap)) {
    result_.status = budget_.limit().value_or(result_.status);
    return;
  }
  VectorOps<Scalar>::copy(launcher_, gaps.point(), u_);
  result_.criterion = Criterion::duality_gap;
  result_.objective = gap.objective;
  result_.gap = relative_gap(gap);
}

/// Returns whether the fit must go on, with its clipped targets further out.
template <class Scalar>
bool Fitter<Scalar>::review_targets() {
  if (!problem_.targets.are_clipped()) return false;
  const double intercept = problem_.f.evaluate(launcher_, u_).intercept;
  if (!problem_.targets.review(problem_.f.product(), intercept, has_ended(result_))) return false;
  result_.failure.clear();
  evaluator_.invalidate();
  strategy_.reset();
  return true;
}

template <class Scalar>
typename Fitter<Scalar>::Next Fitter<Scalar>::conclude(Status status, Criterion criterion) {
  result_.status = status;
  result_.criterion = criterion;
  if (dual_) {
    result_.objective = dual_->gap.objective;
    result_.gap = relative_gap(dual_->gap);
  } else {
    result_.objective =
        problem_.f.value(launcher_.exec(), u_) + problem_.psi().value(launcher_.exec(), u_);
  }
  return Next::review;
}

template <class Scalar>
Options Fitter<Scalar>::options_for_run(const typename Preconditioner<Scalar>::Setup& setup) {
  const bool is_in_place = subproblem_.storage == Storage::in_place;
  Budget::Hooks hooks;
  hooks.objective_offset = problem_.targets.offset();
  hooks.gap = [this, is_in_place](Progress& progress) -> std::optional<double> {
    if (is_in_place) return progress.gap();
    fetch_iterate(progress);
    return relative_gap(evaluator_.gap(*problem_.duality_gap, tolerance().relative).gap);
  };
  hooks.store_iterate = [this](Progress& progress) {
    fetch_iterate(progress);
    publish();
  };
  hooks.pauses = [this, pause = pause_for(setup)](Progress& progress) {
    const std::int64_t iterations = progress.counts().iterations;
    if (rescaling_.is_due(result_.counts.iterations + iterations)) {
      fetch_iterate(progress);
      rescaling_.pending = problem_.better_scales(u_);
    }
    return rescaling_.pending || is_slow(iterations) || pause.is_due(progress);
  };

  Options chosen = budget_.next_options(hooks);
  chosen.tolerance = tolerance().relative;
  if (setup.L0) chosen.L0 = setup.L0;
  if (!chosen.r_u) chosen.r_u = setup.r_u;
  if (!chosen.r_d) chosen.r_d = setup.r_d;
  if (!chosen.gap_interval) chosen.gap_interval = setup.gap_interval;
  // A scaled column has the loss's typical curvature, so a line search can start near that.
  if (!chosen.L0 && problem_.columns.matrix != nullptr &&
      rules_of(chosen).search == Search::adaptive && g().typical_curvature() > 0) {
    chosen.L0 = 2 * g().typical_curvature();
  }
  if (!is_in_place) {
    constexpr double margin = 0.8;  // So that the gap of all columns then meets the tolerance too.
    chosen.tolerance = margin * tolerance().relative;
    chosen.absolute_tolerance = std::max(margin * tolerance().absolute, subproblem_.target_gap);
  }
  return chosen;
}

// A pause for a Hessian also lets the strategy choose again. A renewal is never put off.
template <class Scalar>
Pause Fitter<Scalar>::pause_for(const typename Preconditioner<Scalar>::Setup& setup) const {
  if (setup.has_hessian) return {setup.pause_at, std::nullopt};
  if (setup.pause_at || !problem_.takes_subproblems() ||
      rules_of(options()).search != Search::adaptive)
    return {setup.pause_at, tolerance().relative};
  return {strategy_.patience(subproblem_, working_set_, problem_.screening.has_value()),
          tolerance().relative};
}

// Checkpoints are saved only within a run, which saves the iterate itself. The format fixes the
// names.
template <class Scalar>
void Fitter<Scalar>::persist(const Archive& archive) {
  archive.field("result", result_);
  problem_.persist(archive);  // First, since a Gram matrix takes the scales.
  working_set_.persist(archive, subproblem_);
  strategy_.persist(archive);
  rescaling_.persist(archive.within("rescaling"));
  if (archive.has("norm.hessian")) {  // The format makes these optional.
    preconditioner_.persist(archive.within("norm"));
    archive.field("norm.point", subproblem_.hessian_point);
  }
  if (archive.has("path.has_start"))
    predictor_.persist(archive.within("path"), problem_.f.columns());
  whitening_.persist(archive);
  if (!archive.is_loading()) return;

  if (subproblem_.storage != Storage::in_place && !problem_.duality_gap)
    archive.refuse("the checkpoint has a working set, which needs a duality gap");
  next_ = whitening_.is_on() ? Next::run_whitened : Next::run;
}

template <class Scalar>
bool Fitter<Scalar>::is_slow(std::int64_t run_iterations) const {
  const std::optional<std::int64_t> patience = whitening_.patience(subproblem_.storage);
  return patience && result_.counts.iterations + run_iterations >= *patience;
}

template <class Scalar>
typename Preconditioner<Scalar>::Use Fitter<Scalar>::use_of_hessian() const {
  using Use = typename Preconditioner<Scalar>::Use;
  if (problem_.class_gap)
    return problem_.psi().is_zero() ? Use::always_with_exact_steps : Use::always;
  return problem_.takes_subproblems() ? Use::if_it_pays : Use::never;
}

// Without it, each solve would take at least two passes over all columns: a product and an adjoint.
template <class Scalar>
void Fitter<Scalar>::expect_solves(int count) {
  if (problem_.may_use_working_sets() && rules_of(options()).search == Search::adaptive &&
      working_set_.is_gram_worthwhile(working_set_.all_columns(), 2.0 * count)) {
    working_set_.make_full_gram();
  }
}

template <class Scalar>
void Fitter<Scalar>::set_strengths(double l1, double l2, double amount) {
  for (PenaltyBlock& block : problem_.blocks) {
    block.penalty.l1 = l1;
    block.penalty.l2 = l2;
    block.penalty.amount = amount;
  }
  predictor_.advance(download(launcher_.exec(), u_), l1 + l2 + amount, l1 > 0);
}

template <class Scalar>
void Fitter<Scalar>::fetch_iterate(Progress& progress) {
  progress.store_iterate();
  working_set_.scatter(u_);
  evaluator_.invalidate();
}

template <class Scalar>
void Fitter<Scalar>::start_from(std::vector<double> x) {
  working_set_.clear();
  evaluator_.invalidate();
  whitened_x_.clear();
  predictor_.forget();
  subproblem_.columns.clear();  // So that no metric is kept.
  x.resize(problem_.f.columns());
  for (std::size_t j = 0; j < problem_.columns.scales.size(); ++j)
    x[j] /= problem_.columns.scales[j];
  upload_into(launcher_.exec(), x, u_);
}

template <class Scalar>
std::vector<double> Fitter<Scalar>::coefficients() const {
  if (!whitened_x_.empty()) return whitened_x_;
  const std::vector<double> x =
      problem_.columns.unscaled(problem_.blocks, download(launcher_.exec(), u_));
  return problem_.class_gap ? problem_.class_gap->centred(x) : x;
}

template <class Scalar>
std::vector<double> Fitter<Scalar>::gradient() {
  std::vector<double> raw = download(launcher_.exec(), evaluator_.gradient());
  for (std::size_t j = 0; j < problem_.columns.scales.size(); ++j)
    raw[j] /= problem_.columns.scales[j];
  return raw;
}

template <class Scalar>
bool Fitter<Scalar>::predicts_all_rows(const std::vector<double>& x) const {
  return !whitening_.is_on() && problem_.columns.keeps_all_terms(x);
}

template <class Scalar>
std::optional<LossValue> Fitter<Scalar>::intercepts_of(const std::vector<double>& x) {
  if (!g().has_intercept() || problem_.columns.matrix == nullptr) return std::nullopt;
  if (g().loss().is_least_squares)
    return LossValue{0, g().first_intercept() - dot(x, problem_.columns.means)};
  if (!predicts_all_rows(x)) return std::nullopt;
  return problem_.columns.uncentred(evaluator_.loss(), x);
}

template <class Scalar>
std::optional<double> Fitter<Scalar>::loss_of(const std::vector<double>& x,
                                              const HeldOutLoss<Scalar>& held_out) {
  if (!predicts_all_rows(x)) return std::nullopt;
  if (working_set_.full_gram() != nullptr) return held_out.from_gram(u_);
  const LossValue& fitted = evaluator_.loss();
  return held_out.from_product(problem_.f.product(), fitted);
}

template <class Scalar>
void Fitter<Scalar>::publish() const {
  if (x_.size() > 0) upload_into(launcher_.exec(), coefficients(), x_);
}

template class Fitter<double>;
template class Fitter<float>;

}  // namespace acgm::detail
