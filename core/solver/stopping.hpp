// The convergence tests. Each is fed one iteration at a time.
#pragma once

#include <acgm/options.hpp>
#include <acgm/result.hpp>

#include "core/solver/rounding.hpp"
#include "core/steppers/stepper.hpp"

#include <cstdint>
#include <limits>
#include <optional>

namespace acgm::detail {

struct Tolerance {
  double relative = 0;
  double absolute = 0;

  bool is_off() const { return relative == 0 && absolute == 0; }
};

/// With the default for this precision.
Tolerance tolerance_of(const Options& options, double epsilon);

/// gap / |objective|, and zero for a gap that is all rounding error at an objective that is too.
double relative_gap(const Gap& gap);

/// Whether a relative gap that rounding keeps from closing still counts as a certificate.
inline bool is_small_gap(double gap) { return gap <= 1e-3; }

/// Why a run with a larger gap has stalled.
inline constexpr const char* gap_cannot_close = "rounding error keeps the gap from closing";

/// The norm of the composite gradient (17), raised by the part that rounding may have hidden. So a
/// step that vanished under a huge L does not pass for a small gradient.
double composite_gradient_norm(const Step& step, double L, double epsilon);

/// A gap costs about as much as an iteration, so this also decides when to evaluate one.
class GapTest {
 public:
  /// Given a lower bound `floor`, the gap must also be small beside objective - floor. A large
  /// constant in the objective would otherwise let any point pass.
  GapTest(Tolerance tolerance, double epsilon, std::optional<double> floor = std::nullopt)
      : tolerance_(tolerance), epsilon_(epsilon), floor_(floor) {}

  bool is_due(std::int64_t iteration) const { return iteration >= due_; }
  /// The absolute gap that would pass at this objective.
  double target(const Gap& gap) const;
  Criterion judge(const Gap& gap) const;
  /// Without an interval, sets the next evaluation from the gap's rate of decrease.
  void postpone(std::int64_t iteration, const Gap& gap,
                std::optional<std::int64_t> interval = std::nullopt);
  void persist(const Archive& archive);

 private:
  double rounding(const Gap& gap) const;

  Tolerance tolerance_;
  double epsilon_;
  std::optional<double> floor_;
  std::int64_t due_ = 1;
  std::int64_t last_iteration_ = 0;
  double last_gap_ = 0;
};

/// Whether the composite gradient has shrunk by the tolerance. That proves nothing, and only starts
/// a Confirmation.
class GradientTest {
 public:
  GradientTest(Tolerance tolerance, double epsilon) : tolerance_(tolerance), epsilon_(epsilon) {}

  bool is_met(const Step& step, double L);

  /// Whether it is also small beside what is left of the objective, `height` above its floor. One
  /// steep direction makes the first gradients so large that shrinking them proves little.
  bool is_small_beside(double height, const Step& step, double L) const;

  void persist(const Archive& archive);

 private:
  Tolerance tolerance_;
  double epsilon_;
  /// The smaller of the first two gradients that stand clear of rounding. The first alone will not
  /// do: at an infeasible start it grows with L.
  double reference_ = std::numeric_limits<double>::infinity();
  int samples_ = 0;
};

/// Whether neither the objective nor the gap has improved for a while. A run at rounding level ends
/// only then, because bounds on rounding error are pessimistic: in single precision, one large
/// entry can hide the progress of all others.
class PlateauTest {
 public:
  explicit PlateauTest(double epsilon) : epsilon_(epsilon) {}

  bool is_due(std::int64_t iteration) const { return iteration >= due_; }
  /// Without a gap, pass zero for it.
  bool is_met(std::int64_t iteration, double objective, double gap);
  void persist(const Archive& archive);

 private:
  double epsilon_;
  std::int64_t due_ = 0;
  double least_objective_ = std::numeric_limits<double>::infinity();
  double least_gap_ = std::numeric_limits<double>::infinity();
};

/// Whether the iterate has come to rest at the rounding level of its terms.
class RoundingTest {
 public:
  explicit RoundingTest(double epsilon) : rounding_(epsilon) {}

  bool is_met(std::int64_t iteration, const Step& step, double L, bool L_is_confirmed);
  void persist(const Archive& archive);

 private:
  Rounding rounding_;
  double record_ = std::numeric_limits<double>::infinity();
  std::int64_t record_iteration_ = 0;
};

}  // namespace acgm::detail
