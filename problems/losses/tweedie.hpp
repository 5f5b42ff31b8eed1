#pragma once

#include <acgm/loss_function.hpp>

#include "problems/losses/catalogue.hpp"

#include <cmath>
#include <string_view>

namespace acgm::detail::losses {

/// Half the Tweedie deviance with a log link. With q = 2 - power, its slope is the difference of a
/// rising term exp(q z) and a falling term b exp((q - 1) z). Outside [1, 2] it is not convex.
struct Tweedie {
  static constexpr std::string_view name = "tweedie";
  static constexpr TargetKind targets = TargetKind::non_negative;
  static constexpr bool is_strictly_convex = true;
  static constexpr bool attains_infimum = false;
  static constexpr LossParameter parameter{"power", 1.5, "The Tweedie variance's, from 1 to 2", 1,
                                           2};

  double power;

  static double max_curvature() { return infinity; }
  /// At the power 2, the loss of a zero has no lower bound.
  double infimum(double b) const { return power == 2 && b == 0 ? -infinity : 0; }
  static double mean(double z) { return std::exp(z); }

  KOKKOS_FUNCTION Derivatives operator()(double z, double b) const {
    // A tiny exponent gives the limit at the powers 1 and 2.
    const double q = larger(2 - power, 1e-100);
    const double r = larger(power - 1, 1e-100);
    // Both terms are expanded around log(b), so a good fit has no cancellation.
    // A vectorised log is slow at zero.
    const double log_b = math::log(larger(b, 1e-307));
    const double centre = b > 0 ? log_b : z;
    const double size = math::exp(q * centre);
    const double rising = math::expm1(q * (z - centre));
    const double falling = math::expm1(-r * (z - centre));
    return {size * (b > 0 ? rising / q + falling / r : 1 / q),
            size * (b > 0 ? rising - falling : 1),
            size * (b > 0 ? q * (1 + rising) + r * (1 + falling) : q)};
  }

  /// The conjugate has no closed form. This upper bound shares the change of slope between the two
  /// terms by their curvatures, and adds their gaps. It is exact to second order in 1 - s.
  KOKKOS_FUNCTION double gap(double z, double b, double s) const {
    const double q = 2 - power;
    const double r = power - 1;
    const double rising = math::exp(q * z);
    const double falling = b > 0 ? b * math::exp(-r * z) : 0;
    const double curvature = q * rising + r * falling;
    const double step = curvature > 0 ? (s - 1) * (rising - falling) / curvature : 0;
    return rising * gap_of_exponential(q, step) + falling * gap_of_exponential(r, -step);
  }

  /// As for the Poisson loss, the intercept has a closed form.
  double intercept_step(double slope, double curvature, double /*mean_target*/) const {
    return std::log1p(-slope / (curvature + (power - 1) * slope));
  }

  /// Of exp(rate z) / rate at z = 0, for the slope 1 + rate step.
  KOKKOS_FUNCTION static double gap_of_exponential(double rate, double step) {
    const double change = rate * step;
    const double entropy = (1 + change) * math::log1p(larger(change, 1e-16 - 1));
    return rate > 0 ? (entropy - change) / rate : 0;
  }
};

}  // namespace acgm::detail::losses
