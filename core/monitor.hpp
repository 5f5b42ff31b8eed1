// Watches a run: keeps the counts, calls the callback, decides when to stop, builds the result.
#pragma once

#include <acgm/options.hpp>
#include <acgm/result.hpp>

#include "core/stepper.hpp"
#include "core/stopping.hpp"
#include "core/stopwatch.hpp"

#include <cstdint>
#include <optional>
#include <string>

namespace acgm::detail {

class Monitor final : public Progress {
 public:
  Monitor(Stepper& stepper, const Options& options, const Stopwatch& stopwatch);

  void count_backtrack(std::int64_t wtu);
  void count_restart() { ++result_.counts.restarts; }

  /// Takes note of an iteration whose update the stepper has made. Returns whether the run ends.
  bool ends_after(const Step& step, double L, bool L_is_confirmed, std::int64_t wtu);

  void fail(std::string cause, double L);

  /// Stores the iterate and describes it.
  Result finish();

  Counts counts() const override;
  double L() const override { return result_.L; }
  double seconds() const override { return stopwatch_.seconds(); }
  double gradient_norm() const override { return result_.gradient_norm; }
  double objective() override;
  std::optional<double> gap() override;
  void store_iterate() override { stepper_.store(); }

 private:
  const Gap& current_gap();
  std::optional<Status> limit_reached(Action action) const;
  Criterion criterion_met(const Step& step, bool L_is_confirmed, bool is_last);

  Stepper& stepper_;
  const Options& options_;
  const Stopwatch& stopwatch_;
  Tolerance tolerance_;
  GapTest gap_test_;
  GradientTest gradient_test_;
  RoundingTest rounding_test_;
  Result result_;
  // Of the current iterate, once asked for.
  std::optional<double> objective_;
  std::optional<Gap> gap_;
};

}  // namespace acgm::detail
