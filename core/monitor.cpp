#include "core/monitor.hpp"

#include <limits>
#include <utility>

namespace acgm::detail {

Monitor::Monitor(Stepper& stepper, const Options& options, const Stopwatch& stopwatch)
    : stepper_(stepper),
      options_(options),
      stopwatch_(stopwatch),
      tolerance_(tolerance_of(options, stepper.traits().epsilon)),
      gap_test_(tolerance_, stepper.traits().epsilon, stepper.traits().floor),
      gradient_test_(tolerance_, stepper.traits().epsilon),
      rounding_test_(stepper.traits().epsilon),
      plateau_test_(stepper.traits().epsilon) {}

void Monitor::count_backtrack(std::int64_t wtu) {
  ++result_.counts.backtracks;
  result_.counts.wtu += wtu;
}

bool Monitor::ends_after(const AcceptedStep& accepted, double L, std::int64_t wtu) {
  ++result_.counts.iterations;
  result_.counts.wtu += wtu;
  result_.L = L;
  result_.gradient_norm =
      composite_gradient_norm(accepted.step, accepted.inverse_length, stepper_.traits().epsilon);
  objective_.reset();
  gap_.reset();

  const double now = stopwatch_.seconds();
  seconds_at_iterate_ = now - seconds_in_callback_;
  const Action action = options_.callback ? options_.callback(*this) : Action::proceed;
  seconds_in_callback_ += stopwatch_.seconds() - now;
  const std::optional<Status> limit = limit_reached(action);
  result_.criterion = criterion_met(accepted, limit.has_value());
  if (result_.criterion != Criterion::none) {
    result_.status = Status::converged;
    return true;
  }
  if (limit) result_.status = *limit;
  return limit.has_value();
}

std::optional<Status> Monitor::limit_reached(Action action) const {
  if (action == Action::stop) return Status::interrupted;
  if (result_.counts.iterations >= options_.max_iterations) return Status::iteration_limit;
  if (stopwatch_.seconds() >= options_.max_seconds) return Status::time_limit;
  return std::nullopt;
}

Criterion Monitor::criterion_met(const AcceptedStep& accepted, bool is_last) {
  const auto& [step, L, L_is_confirmed] = accepted;
  if (tolerance_.is_off()) return Criterion::none;
  const std::int64_t k = result_.counts.iterations;
  const bool has_gap = stepper_.traits().has_gap;
  bool at_rounding_level = rounding_test_.is_met(k, step, L, L_is_confirmed);
  const bool is_fixed_point = at_rounding_level && step.length2 == 0 && step.motion2 == 0;

  if (!has_gap) {
    const std::optional<double>& floor = stepper_.traits().floor;
    if (gradient_test_.is_met(step, L) &&
        (!floor || gradient_test_.is_small_beside(objective() - *floor, step, L))) {
      return Criterion::composite_gradient;
    }
  } else if (gap_test_.is_due(k) || is_last || is_fixed_point ||
             (at_rounding_level && plateau_test_.is_due(k))) {
    const Criterion criterion = gap_test_.judge(current_gap());
    if (criterion == Criterion::duality_gap) return criterion;
    at_rounding_level = at_rounding_level || criterion == Criterion::rounding;
    gap_test_.postpone(k, current_gap());
    if (!is_last) keep_if_best();
  }

  if (is_fixed_point) return Criterion::rounding;
  if (!at_rounding_level || !plateau_test_.is_due(k)) return Criterion::none;
  const Gap gap = has_gap ? current_gap() : Gap{objective(), 0};
  return plateau_test_.is_met(k, gap.objective, gap.absolute) ? Criterion::rounding
                                                              : Criterion::none;
}

// The objective that a gap certifies need not fall steadily, even if the method's own does.
void Monitor::keep_if_best() {
  if (!(current_gap().objective <
        (best_ ? best_->objective : std::numeric_limits<double>::infinity())))
    return;
  stepper_.store();
  best_ = current_gap();
}

void Monitor::store_iterate() {
  stepper_.store();
  best_.reset();
}

void Monitor::fail(std::string cause, double L) {
  result_.status = Status::failed;
  result_.failure = std::move(cause);
  if (result_.counts.iterations == 0) result_.L = L;
}

Result Monitor::finish() {
  if (best_ && !result_.converged() && !(current_gap().objective <= best_->objective)) {
    gap_ = best_;
  } else {
    stepper_.store();
  }
  result_.objective = stepper_.traits().has_gap ? current_gap().objective : objective();
  result_.gap = gap();
  result_.counts = counts();
  result_.seconds = stopwatch_.seconds();
  return result_;
}

Counts Monitor::counts() const {
  Counts counts = result_.counts;
  counts.values = stepper_.calls().values;
  counts.gradients = stepper_.calls().gradients;
  counts.proxes = stepper_.calls().proxes;
  counts.rounds = stepper_.calls().rounds;
  counts.wtu = stepper_.wtu().value_or(counts.wtu);
  return counts;
}

double Monitor::objective() {
  if (!objective_) objective_ = stepper_.objective(Point::iterate);
  return *objective_;
}

const Gap& Monitor::current_gap() {
  if (!gap_) gap_ = stepper_.gap();
  return *gap_;
}

std::optional<double> Monitor::gap() {
  if (!stepper_.traits().has_gap) return std::nullopt;
  return relative_gap(current_gap());
}

}  // namespace acgm::detail
