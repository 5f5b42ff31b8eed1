// How a solve is run, watched and stopped.
#pragma once

#include <acgm/result.hpp>

#include <cstdint>
#include <functional>
#include <iosfwd>
#include <limits>
#include <optional>
#include <vector>

namespace acgm {

enum class Method {
  acgm,           ///< The extrapolated form, Algorithm 3.
  acgm_estimate,  ///< The estimate sequence form, Algorithm 2: the same iterates.
  acgm_monotone,  ///< Keeps the better of the old and the new iterate.
  fista,          ///< With backtracking, in which L only rises.
  amgs,           ///< Two gradients for each trial. Always treats the problem as a black box.
  // These hold L at L0.
  fista_cp,
  fgm,         ///< Needs Psi = 0.
  scheme3,     ///< Needs mu > 0.
  heavy_ball,  ///< Needs mu > 0, and has no guarantee.
  ista,
};

enum class Restart {
  automatic,  ///< `gradient` for ACGM, and `off` for the other methods.
  off,
  gradient,  ///< Drop the momentum when it points uphill.
  function,  ///< Drop the momentum when the objective rises.
};

enum class Schedule {
  automatic,    ///< The fastest: fused kernels, or else speculation if f allows it and it pays.
  sequential,   ///< Black-box oracle calls, one after another.
  speculative,  ///< Black-box calls to f on up to three lanes at once, as in Table 4.
};

/// The state after an iteration, as a callback sees it. Nothing is computed unless asked for, and
/// asking does not change the run.
class Progress {
 public:
  virtual Counts counts() const = 0;
  virtual double L() const = 0;
  /// Without the time spent in the callback.
  virtual double seconds() const = 0;
  virtual double gradient_norm() const = 0;
  /// f + Psi at the iterate.
  virtual double objective() = 0;
  /// The relative duality gap, if the problem has one.
  virtual std::optional<double> gap() = 0;
  /// Writes the iterate to the solve's output View, and waits for the copy.
  virtual void store_iterate() = 0;

 protected:
  ~Progress() = default;
};

enum class Action { proceed, stop };

struct Options {
  Method method = Method::acgm;
  Restart restart = Restart::automatic;
  Schedule schedule = Schedule::automatic;

  /// Stop when the gap is this fraction of the objective or, without a gap, when the composite
  /// gradient has shrunk by this factor. Zero runs to a limit. The default is 1e-6, and 1e-4 in
  /// single precision.
  std::optional<double> tolerance;
  /// Also stop when the gap, or else the composite gradient's norm, is at most this. A warm start
  /// needs it, since its first gradient is already small.
  double absolute_tolerance = 0;
  std::int64_t max_iterations = 100000;
  double max_seconds = std::numeric_limits<double>::infinity();

  std::optional<double> L0;  ///< The first Lipschitz estimate. Measured if absent.
  double r_u = 2;            ///< A backtrack multiplies L by this.
  /// Each iteration first tries this multiple of L: sqrt(0.9) for ACGM, and 0.9 for AMGS.
  std::optional<double> r_d;

  /// Whether a sparse linear model is solved on the columns that may matter, and not on all.
  bool working_sets = true;

  /// The lanes' relative shares of the host threads, for grad f(y), f(y) and f(x). Fewer shares
  /// make fewer lanes. The default is 2, 1, 1.
  std::vector<double> lane_shares;
  /// Where to write every black-box call, in Chrome's trace event format.
  std::ostream* schedule_trace = nullptr;

  /// Called after every iteration.
  std::function<Action(Progress&)> callback;
};

}  // namespace acgm
