#include "core/solve.hpp"

#include "core/line_search.hpp"
#include "core/methods/estimate_sequence.hpp"
#include "core/methods/extrapolated.hpp"
#include "core/monitor.hpp"
#include "core/require.hpp"

#include <cmath>
#include <cstdint>
#include <limits>
#include <optional>
#include <type_traits>

namespace acgm::detail {
namespace {

// Table 5
constexpr std::int64_t iteration_wtu = 1;
constexpr std::int64_t backtrack_wtu = 2;

/// The main loop of Algorithms 2 and 3, which differ only in their Momentum.
template <class Momentum>
class Loop {
 public:
  Loop(Stepper& stepper, const Options& options, const Stopwatch& stopwatch)
      : stepper_(stepper),
        momentum_(stepper.traits().convexity),
        search_(stepper, options),
        monitor_(stepper, options, stopwatch),
        restart_(options.restart == Restart::automatic ? Restart::gradient : options.restart),
        monotone_(options.method == Method::acgm_monotone) {}

  Result run() {
    while (const std::optional<Accepted> accepted = search()) {
      const auto& [step, L] = *accepted;
      move(step, L);
      if (monitor_.ends_after(step, L, search_.confirmed(), iteration_wtu)) break;
    }
    return monitor_.finish();
  }

 private:
  struct Accepted {
    Step step;
    double L;
  };

  std::optional<Accepted> search() {
    while (true) {
      const double L = search_.trial();
      const double beta = momentum_.beta(L);
      const Step step = stepper_.try_step(beta, L);
      if (!step.y_is_finite && beta == 0) {
        return fail("f or its gradient is not finite at the iterate", L);
      }
      if (search_.accepts(stepper_, step)) {
        if (std::sqrt(step.motion2) <= Rounding(stepper_.traits().epsilon).largest())
          return Accepted{step, L};
        return fail("the iterates grow without bound, so the problem may have no minimum", L);
      }
      monitor_.count_backtrack(backtrack_wtu);
      // The momentum carried y out of the domain of f. A larger L would hardly bring it back.
      if (!step.y_is_finite) restart();
      if (search_.exhausted()) {
        return fail("no step size passes the descent test; check f, its gradient and the prox", L);
      }
    }
  }

  void move(const Step& step, double L) {
    const bool rose = (monotone_ || restart_ == Restart::function) && objective_rose(step);
    stepper_.update(accept(L, rose));
    if (restart_ == Restart::gradient ? step.uphill > 0 : restart_ == Restart::function && rose) {
      restart();
    }
  }

  Update accept(double L, [[maybe_unused]] bool rose) {
    if constexpr (std::is_same_v<Momentum, Extrapolated>) {
      if (monotone_ && rose) return momentum_.stay(L);
    }
    return momentum_.advance(L);
  }

  bool objective_rose(const Step& step) {
    const double objective = stepper_.objective(Point::candidate);
    // By Lemma 2, F(x) - F(z) >= -L' (uphill + length2 / 2). Where that proves a descent, a rise
    // is rounding error in F, and heeding it would stall the run at half the digits.
    const bool rose = objective > objective_ && step.uphill + step.length2 / 2 > 0;
    if (!(rose && monotone_)) objective_ = objective;
    return rose;
  }

  void restart() {
    momentum_.restart();
    monitor_.count_restart();
  }

  std::nullopt_t fail(const char* cause, double L) {
    monitor_.fail(cause, L);
    return std::nullopt;
  }

  Stepper& stepper_;
  Momentum momentum_;
  LineSearch search_;
  Monitor monitor_;
  Restart restart_;
  bool monotone_;
  /// F(x), where a rule needs it. The first step has no momentum, so it always descends.
  double objective_ = std::numeric_limits<double>::infinity();
};

}  // namespace

void validate(const Options& options) {
  if (options.tolerance) require_non_negative("tolerance", *options.tolerance);
  require_non_negative("absolute_tolerance", options.absolute_tolerance);
  require(options.max_iterations >= 1, "max_iterations", "at least 1", options.max_iterations);
  require(options.max_seconds >= 0, "max_seconds", "zero or more", options.max_seconds);
  if (options.L0) require_positive("L0", *options.L0);
  require(std::isfinite(options.r_u) && options.r_u > 1, "r_u", "finite and above 1", options.r_u);
  require(options.r_d > 0 && options.r_d <= 1, "r_d", "in (0, 1]", options.r_d);
}

Result solve(Stepper& stepper, const Options& options, const Stopwatch& stopwatch) {
  require_non_negative("the strong convexity of f", stepper.traits().convexity.mu_f);
  require_non_negative("the strong convexity of Psi", stepper.traits().convexity.mu_psi);
  if (options.method == Method::acgm_estimate) {
    return Loop<EstimateSequence>(stepper, options, stopwatch).run();
  }
  return Loop<Extrapolated>(stepper, options, stopwatch).run();
}

}  // namespace acgm::detail
