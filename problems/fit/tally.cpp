#include "problems/fit/tally.hpp"

#include "core/method_rules.hpp"

#include <algorithm>

namespace acgm::detail {
namespace {

Counts sum_of(const Counts& a, const Counts& b) {
  return {a.iterations + b.iterations, a.backtracks + b.backtracks,
          a.restarts + b.restarts,     a.wtu + b.wtu,
          a.values + b.values,         a.gradients + b.gradients,
          a.proxes + b.proxes,         a.rounds + b.rounds};
}

class Translated final : public Progress {
 public:
  Translated(Progress& inner, const Tally::Translation& translation, const Counts& before,
             double seconds)
      : inner_(inner), translation_(translation), before_(before), seconds_(seconds) {}

  Counts counts() const override { return sum_of(before_, inner_.counts()); }
  double L() const override { return inner_.L(); }
  double seconds() const override { return seconds_; }
  double gradient_norm() const override { return inner_.gradient_norm(); }
  double objective() override { return inner_.objective(); }
  std::optional<double> gap() override { return translation_.gap(inner_); }
  void store_iterate() override { translation_.store_iterate(inner_); }

 private:
  Progress& inner_;
  const Tally::Translation& translation_;
  const Counts& before_;
  double seconds_;
};

}  // namespace

void continue_with(Result& whole, const Result& part) {
  const Counts counts = sum_of(whole.counts, part.counts);
  const int lanes = std::max(whole.lanes, part.lanes);
  whole = part;
  whole.counts = counts;
  whole.lanes = lanes;
}

Options Tally::next(const Translation& translation) {
  Options options = options_;
  options.max_iterations = std::max<std::int64_t>(iterations_left(), 1);
  // A fixed L belongs to one problem, while a search can correct an inherited one.
  if (total_.L > 0 && rules_of(options).search == Search::adaptive) options.L0 = total_.L;
  options.callback = [this, translation](Progress& inner) {
    if (options_.callback) {
      const double now = stopwatch_.seconds();
      Translated progress(inner, translation, total_.counts, now - seconds_in_callback_);
      if (options_.callback(progress) == Action::stop) interrupted_ = true;
      seconds_in_callback_ += stopwatch_.seconds() - now;
    }
    return interrupted_ || translation.pauses(inner) ? Action::stop : Action::proceed;
  };
  return options;
}

std::optional<Status> Tally::limit() const {
  if (interrupted_) return Status::interrupted;
  if (iterations_left() <= 0) return Status::iteration_limit;
  if (total_.counts.iterations > 0 && stopwatch_.seconds() >= options_.max_seconds) {
    return Status::time_limit;
  }
  return std::nullopt;
}

std::int64_t Tally::iterations_left() const {
  return options_.max_iterations - (total_.counts.iterations - renewed_at_);
}

}  // namespace acgm::detail
