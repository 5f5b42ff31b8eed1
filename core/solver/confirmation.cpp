#include "core/solver/confirmation.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::detail {
namespace {

constexpr const char* wrong_gradient =
    "the gradient does not match the values of f; test it with check_gradient()";
constexpr const char* too_noisy = "the noise in f allows no further progress";
constexpr const char* above_start =
    "the objective is above that of the start; check the gradient, the prox and the value of Psi";
constexpr const char* badly_scaled =
    "a better point lies beyond the reach of its steps; the variables may differ widely in scale, "
    "or there may be no minimum";
constexpr const char* lost_in_rounding =
    "its steps are lost in the rounding error of x; the problem is too ill-conditioned, or x has a "
    "large offset";

/// A change in the objective counts if it is this many times the noise.
constexpr double noise_margin = 16;

}  // namespace

Confirmation::Confirmation(Stepper& stepper, double tolerance)
    : stepper_(stepper), rounding_(stepper.traits().epsilon), tolerance_(tolerance) {}

bool Confirmation::has_settled(bool nominates, const Step& step, double gradient_norm) {
  if (stepper_.inspector() == nullptr && !stepper_.traits().floor) return nominates;
  if (!nominee_) {
    if (nominates) nominate(gradient_norm);
    return false;
  }
  // At a linear rate, this takes a third of the iterations that the nomination took.
  const bool has_shrunk = gradient_norm <= std::cbrt(tolerance_) * nominee_->gradient_norm;
  const bool cannot_shrink = !was_refuted_ && rounding_.units(step.length2, step) <= 4 &&
                             rounding_.is_noise(step.motion2, step);
  if (!has_shrunk && !cannot_shrink) return false;

  if (const std::optional<double> fall = least_fall()) {
    if (nominee_->objective - stepper_.objective(Point::iterate) <= *fall) return true;
  } else {
    const Distances distances = stepper_.inspector()->distances();
    if (distances.from_mark <= resolution(distances, tolerance_)) return true;
  }
  nominate(gradient_norm);
  return false;
}

Confirmation::Finding Confirmation::examine(double L, double gradient_norm, double condition,
                                            bool is_at_rest) {
  Inspector* const inspector = stepper_.inspector();
  if (inspector == nullptr) return {};
  const Distances distances = inspector->distances();
  const double near = resolution(distances, tolerance_);
  // An error in the gradient is harmless if it moves the optimum by less than this.
  double radius = std::max(near, std::sqrt(rounding_.epsilon()) * 64 * distances.size);
  if (radius == 0) radius = std::sqrt(rounding_.epsilon()) * 64;
  const OracleErrors errors = inspector->oracle_errors(L, radius);

  Finding finding;
  if (errors.value > errors.rounding) finding.noise = errors.value;
  const auto object = [&](const char* objection) {
    return Finding{objection, true, finding.noise};
  };
  // The way from the nominee shows the curvature of the flattest direction that the run has met.
  const double curvature =
      nominee_ ? std::fmin(errors.curvature, nominee_->gradient_norm / distances.from_mark)
               : errors.curvature;
  if (errors.gradient > curvature * radius) return object(wrong_gradient);
  if (finding.noise && is_at_rest) return object(too_noisy);

  const double objective = stepper_.objective(Point::iterate);
  const double noise = noise_margin * (errors.value + rounding_.epsilon() * std::abs(objective));
  const std::optional<double> fall = least_fall();
  const double slack = std::max({noise, errors.rounding, fall.value_or(0)});
  if (!std::isfinite(objective) || objective > inspector->start_objective() + slack)
    return object(above_start);

  if (inspector->can_improve(L, {fall ? 0 : near, std::max(noise, fall.value_or(0))})) {
    was_refuted_ = true;
    nominate(gradient_norm);
    return {badly_scaled, is_at_rest, finding.noise};
  }

  // The optimum may lie `condition` steps away, even if each is too short to change x.
  const double step = gradient_norm / L;
  const bool is_lost = step <= Rounding::noise_units * rounding_.epsilon() * distances.size;
  // Half of the digits are enough for a run that rounding has stopped.
  const double half = std::sqrt(rounding_.epsilon());
  const double harmless = std::max({near, resolution(distances, half), half * distances.size});
  if (!fall && is_lost && condition * step > harmless) return object(lost_in_rounding);
  return finding;
}

void Confirmation::nominate(double gradient_norm) {
  nominee_ = {gradient_norm, stepper_.traits().floor ? stepper_.objective(Point::iterate) : 0};
  if (Inspector* const inspector = stepper_.inspector()) inspector->mark();
}

// Neither a far start nor a large x may loosen it. An error of t in the objective is one of sqrt(t)
// in x.
double Confirmation::resolution(const Distances& distances, double tolerance) const {
  const auto [smaller, larger] = std::minmax(distances.size, distances.from_start);
  return std::max(std::sqrt(tolerance) * smaller,
                  Rounding::noise_units * rounding_.epsilon() * larger);
}

std::optional<double> Confirmation::least_fall() const {
  const std::optional<double>& floor = stepper_.traits().floor;
  if (!floor) return std::nullopt;
  return std::max(tolerance_ * (stepper_.objective(Point::iterate) - *floor),
                  stepper_.traits().floor_rounding);
}

// The format makes these optional.
void Confirmation::persist(const Archive& archive) {
  if (archive.has("was_refuted")) archive.field("was_refuted", was_refuted_);
  if (archive.is_loading() && archive.has("gradient_norm")) nominee_ = Nominee();
  if (!nominee_) return;
  archive.field("gradient_norm", nominee_->gradient_norm);
  archive.field("objective", nominee_->objective);
}

}  // namespace acgm::detail
