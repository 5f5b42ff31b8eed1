#include "core/line_search.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::detail {
namespace {

/// L stays this fraction above mu_f, where (63) divides by zero.
constexpr double mu_f_margin = 1e-6;

/// An L within this factor of the observed curvature is confirmed.
constexpr double confirming_ratio = 8;

/// An L that is not confirmed falls by at most this factor in one iteration.
constexpr double steepest_fall = 1e-4;

/// Iterations between probes, which cost several gradients each.
constexpr std::int64_t probe_interval = 50;

double scale_of(const Step& step) { return step.size + step.hidden_size; }

bool is_finite(const Step& step) {
  return step.y_is_finite && std::isfinite(step.length2) && std::isfinite(step.bend);
}

}  // namespace

bool is_noise(double distance2, const Step& step, double epsilon) {
  return std::sqrt(distance2) <= noise_epsilons * epsilon * scale_of(step);
}

LineSearch::LineSearch(Stepper& stepper, const Options& options)
    : r_u_(options.r_u),
      r_d_(options.r_d),
      epsilon_(stepper.traits().epsilon),
      largest_(stepper.traits().is_single() ? 1e18 : 1e150),
      smallest_(std::max(1 / largest_, stepper.traits().convexity.mu_f * (1 + mu_f_margin))) {
  double L0 = options.L0 ? *options.L0 : stepper.probe(Point::iterate, 0);
  if (!(L0 > 0)) L0 = 1;  // f is flat or undefined around the start.
  trial_ = std::max(smallest_, std::min(r_d_ * L0, largest_));
}

bool LineSearch::accepts(Stepper& stepper, const Step& step) {
  confirmed_ = false;
  if (!step.y_is_finite) return reject();
  if (is_finite(step)) {
    if (is_noise(step.length2, step, epsilon_)) return accepts_noise(stepper, step);
    if (test_.passes(stepper, step, trial_)) return accept(step, r_d_ * trial_);
  }
  evidence_ = {trial_, 0, 0};
  return reject();
}

bool LineSearch::accepts_noise(Stepper& stepper, const Step& step) {
  const double L = trial_;
  const double reach = std::sqrt(epsilon_) * scale_of(step);
  const bool probing = evidence_.distance > reach && evidence_.age >= probe_interval;

  // A failed test counts only where L is below the curvature, or where that is unknown (NaN).
  const auto may_be_too_small = [&] { return !(L >= evidence_.curvature); };
  const bool passed = (probing || may_be_too_small()) && test_.passes(stepper, step, L);
  if (probing) evidence_ = {stepper.probe(Point::candidate, scale_of(step)), 0, 0};
  if (!passed && may_be_too_small()) return reject();

  if (L <= std::max(confirming_ratio, r_u_) * evidence_.curvature || L <= smallest_) {
    confirmed_ = evidence_.distance <= reach;
    return accept(step, L);
  }
  return accept(step, std::fmax(2 * evidence_.curvature, steepest_fall * L));
}

bool LineSearch::accept(const Step& step, double next) {
  evidence_.distance += std::sqrt(step.motion2);
  ++evidence_.age;
  trial_ = std::max(next, smallest_);
  return true;
}

bool LineSearch::reject() {
  trial_ *= r_u_;
  return false;
}

}  // namespace acgm::detail
