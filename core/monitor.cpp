#include "core/monitor.hpp"

#include <utility>

namespace acgm::detail {
namespace {

Tolerance tolerance_of(const Options& options, const ProblemTraits& traits) {
  return {options.tolerance.value_or(Rounding(traits.epsilon).is_single() ? 1e-4 : 1e-6),
          options.absolute_tolerance};
}

}  // namespace

Monitor::Monitor(Stepper& stepper, const Options& options, const Stopwatch& stopwatch)
    : stepper_(stepper),
      options_(options),
      stopwatch_(stopwatch),
      tolerance_(tolerance_of(options, stepper.traits())),
      gap_test_(tolerance_, stepper.traits().epsilon),
      gradient_test_(tolerance_, stepper.traits().epsilon),
      rounding_test_(stepper.traits().epsilon) {}

void Monitor::count_backtrack(std::int64_t wtu) {
  ++result_.counts.backtracks;
  result_.counts.wtu += wtu;
}

bool Monitor::ends_after(const Step& step, double L, bool L_is_confirmed, std::int64_t wtu) {
  ++result_.counts.iterations;
  result_.counts.wtu += wtu;
  result_.L = L;
  result_.gradient_norm = composite_gradient_norm(step, L, stepper_.traits().epsilon);
  objective_.reset();
  gap_.reset();

  const Action action = options_.callback ? options_.callback(*this) : Action::proceed;
  const std::optional<Status> limit = limit_reached(action);
  result_.criterion = criterion_met(step, L_is_confirmed, limit.has_value());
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
  if (seconds() >= options_.max_seconds) return Status::time_limit;
  return std::nullopt;
}

Criterion Monitor::criterion_met(const Step& step, bool L_is_confirmed, bool is_last) {
  if (tolerance_.is_off()) return Criterion::none;
  const std::int64_t k = result_.counts.iterations;
  const bool at_rest = rounding_test_.is_met(k, step, result_.L, L_is_confirmed);

  if (!stepper_.traits().has_gap) {
    if (gradient_test_.is_met(step, result_.L)) return Criterion::composite_gradient;
  } else if (gap_test_.is_due(k) || at_rest || is_last) {
    const Criterion criterion = gap_test_.judge(current_gap());
    if (criterion != Criterion::none) return criterion;
    gap_test_.postpone(k, current_gap());
  }
  return at_rest ? Criterion::rounding : Criterion::none;
}

void Monitor::fail(std::string cause, double L) {
  result_.status = Status::failed;
  result_.failure = std::move(cause);
  if (result_.counts.iterations == 0) result_.L = L;
}

Result Monitor::finish() {
  result_.objective = stepper_.traits().has_gap ? current_gap().objective : objective();
  result_.gap = gap();
  stepper_.store();
  result_.counts = counts();
  result_.seconds = seconds();
  return result_;
}

Counts Monitor::counts() const {
  Counts counts = result_.counts;
  counts.values = stepper_.calls().values;
  counts.gradients = stepper_.calls().gradients;
  counts.proxes = stepper_.calls().proxes;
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
