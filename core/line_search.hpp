// The search for L (Algorithm 3, lines 4 and 10 to 14), made safe for floating point.
#pragma once

#include <acgm/options.hpp>

#include "core/descent_test.hpp"
#include "core/stepper.hpp"

#include <cstdint>
#include <limits>

namespace acgm::detail {

/// A distance below this many epsilons of the terms that made it says nothing about curvature.
inline constexpr double noise_epsilons = 100;

/// Whether a squared distance, measured in the given trial, is lost in rounding.
bool is_noise(double distance2, const Step& step, double epsilon);

/// While steps stand clear of rounding, this is the paper's search. A step lost in rounding has
/// two possible causes, which need opposite answers: the iterate has converged, and L must hold,
/// or L is far too large, and must fall. A recent backtrack or a curvature probe tells them apart.
class LineSearch {
 public:
  /// Probes for L0 if the options have none.
  LineSearch(Stepper& stepper, const Options& options);

  /// The L to try next.
  double trial() const { return trial_; }

  /// Whether the trial is accepted. Either way, trial() moves on.
  bool accepts(Stepper& stepper, const Step& step);

  /// Whether the last accepted step was lost in rounding at an L that fits the curvature there.
  bool confirmed() const { return confirmed_; }

  /// Whether L has grown past any use.
  bool exhausted() const { return trial_ > largest_; }

  /// The bound on L, 1 / L and a step's length. Its square still fits the precision.
  double largest() const { return largest_; }

 private:
  /// A lower bound on the curvature of f, and how far the run has moved since it was seen.
  struct Evidence {
    double curvature = std::numeric_limits<double>::quiet_NaN();
    double distance = std::numeric_limits<double>::infinity();
    std::int64_t age = std::numeric_limits<std::int32_t>::max();
  };

  bool accepts_noise(Stepper& stepper, const Step& step);
  bool accept(const Step& step, double next);
  bool reject();

  double r_u_;
  double r_d_;
  double epsilon_;
  double largest_;
  double smallest_;
  double trial_ = 0;
  bool confirmed_ = false;
  Evidence evidence_;
  DescentTest test_;
};

}  // namespace acgm::detail
