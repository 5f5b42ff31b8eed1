// The boundary between a method, which is scalar arithmetic, and the vectors.
//
// A stepper holds three points: the iterate x, an anchor w, and the last trial's candidate z. The
// anchor is the previous iterate in Algorithm 3 and the vertex v in Algorithm 2. At first w = x.
#pragma once

#include <acgm/result.hpp>

#include "core/checkpoint/archive.hpp"
#include "core/steppers/inspector.hpp"

#include <cstdint>
#include <optional>

namespace acgm::detail {

/// y = x + beta (x - w), and z = prox_{Psi / L}(y - grad f(y) / L).
struct Trial {
  enum class Gradient { at_y, at_x };
  double beta = 0;
  double L = 0;
  Gradient gradient = Gradient::at_y;  ///< The heavy ball method takes it at x.

  double gradient_beta() const { return gradient == Gradient::at_y ? beta : 0; }
};

/// What a trial measured.
struct Step {
  bool y_is_finite = true;  ///< Whether f and its gradient are finite at y.
  double length2 = 0;       ///< |z - y|^2
  double motion2 = 0;       ///< |z - x|^2
  double uphill = 0;        ///< <y - z, z - x>, which is positive where the momentum points uphill.
  /// The curvature of f along the step d = z - y: 2 (f(z) - f(y) - <grad f(y), d>), which for a
  /// quadratic is <d, H d>. The descent condition (27) is curvature <= L length2.
  double curvature = 0;
  /// The rounding error of curvature if it came from function values. Zero if it came from (91).
  double curvature_error = 0;
  /// The size of the terms that z was computed from: |y| + |grad f(y)| / L.
  double size = 0;
  /// The likely size of terms that cancel inside the gradient, over L: sqrt(2 |f(y)| / L).
  double hidden_size = 0;

  static Step from_infinite_y() { return {false}; }
};

/// How the points move once a trial is accepted.
struct Update {
  enum class Kind {
    advance,     ///< w = x, then x = z.
    stay,        ///< w = z.
    mix,         ///< w = x + of_anchor (w - x) + of_candidate (z - x), then x = z.
    accumulate,  ///< x = z, and w becomes the vertex of AMGS. Only AmgsStepper can.
  };
  /// The lower bound at z joins the estimate function of AMGS.
  struct Bound {
    bool starts = false;  ///< The function starts afresh, around x.
    double weight = 0;
    double rescale = 1;  ///< Multiplies all weights.
    double total = 0;    ///< Their sum, after that.
  };

  Kind kind = Kind::advance;
  double of_anchor = 0;
  double of_candidate = 0;
  Bound bound{};
};

/// What will follow if a trial is accepted, as far as can be told before f(z) is known.
struct Guess {
  Update update;
  double beta = 0;  ///< Of the next trial.
};

/// Lets a stepper run ahead. A wrong guess costs time, and changes no iterate.
class Forecast {
 public:
  /// The step has no curvature yet. Returns nothing in the last iteration.
  virtual std::optional<Guess> guess(const Step& step) const = 0;

 protected:
  ~Forecast() = default;
};

enum class Point { iterate, candidate };

struct Convexity {
  double mu_f = 0;
  double mu_psi = 0;

  double mu() const { return mu_f + mu_psi; }
};

struct ProblemTraits {
  Convexity convexity;
  double epsilon = 0;  ///< The machine epsilon of the vectors.
  bool has_gap = false;
  bool is_smooth = false;  ///< Psi = 0
  /// A lower bound on the objective, if one is known. The stopping tests also measure from there.
  std::optional<double> floor{};
  double floor_rounding = 0;  ///< What rounding adds to an objective that has reached its floor.
};

class Stepper {
 public:
  explicit Stepper(const ProblemTraits& traits) : traits_(traits) {}
  virtual ~Stepper() = default;

  const ProblemTraits& traits() const { return traits_; }
  /// Only the oracle calls and their rounds are filled in.
  const Counts& calls() const { return calls_; }

  /// The cost since the stepper was made, if it counts that from its own rounds.
  virtual std::optional<std::int64_t> wtu() const { return std::nullopt; }

  virtual Step try_step(const Trial& trial, const Forecast& forecast) = 0;

  /// <grad f(z) - grad f(y), z - y> for the last trial: curvature without its cancellation.
  virtual double secant() = 0;

  /// A lower estimate of the largest curvature of f near the point, or NaN if none can be had.
  /// `scale` is the size of the terms whose rounding the probe must stay clear of. It ends the
  /// last trial: secant() may not follow.
  virtual double probe(Point point, double scale) = 0;

  /// An upper estimate of the Lipschitz constant, for a method without a search. A black box can
  /// only tell the curvature around the start.
  virtual double lipschitz() = 0;

  /// |grad f(z) - grad f(y)| / |z - y| for the last trial, which it ends. A stepper whose
  /// lipschitz() is a true bound may return zero.
  virtual double lipschitz_along_step() { return 0; }

  virtual void update(const Update& how) = 0;

  /// Sets x and w to the start. Returns false if x is there already, or the start was not kept.
  virtual bool return_to_start() { return false; }

  /// Null if the stepper cannot look around its iterate.
  virtual Inspector* inspector() { return nullptr; }

  /// f + Psi.
  virtual double objective(Point point) = 0;

  /// At the iterate. Only if traits().has_gap.
  virtual Gap gap() = 0;

  /// Writes the solution that the iterate stands for to the caller's View, and waits for it.
  virtual void store() = 0;

  /// Saves or loads all that the next trial depends on. It is called after an update.
  virtual void persist(const Archive& archive) = 0;
  /// Saves or loads what store() wrote.
  virtual void persist_output(const Archive& archive) = 0;

 protected:
  Counts calls_;

 private:
  ProblemTraits traits_;
};

}  // namespace acgm::detail
