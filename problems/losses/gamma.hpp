#pragma once

#include <acgm/loss_function.hpp>

#include <cmath>
#include <string_view>

namespace acgm::detail::losses {

/// Half the Gamma deviance with a log link: t + exp(-t) - 1, for t = z - log(b).
struct Gamma {
  static constexpr std::string_view name = "gamma";
  static constexpr TargetKind targets = TargetKind::positive;
  static constexpr bool is_strictly_convex = true;
  static constexpr bool attains_infimum = true;

  static double max_curvature() { return infinity; }
  static double infimum(double /*b*/) { return 0; }
  static double mean(double z) { return std::exp(z); }

  KOKKOS_FUNCTION Derivatives operator()(double z, double b) const {
    const double t = z - math::log(b);
    const double excess = math::expm1(-t);
    return {t + excess, -excess, 1 + excess};
  }

  KOKKOS_FUNCTION static double gap(double z, double b, double s) {
    const double t = z - math::log(b);
    const double ratio = math::exp(-t);
    const double mixed = s * ratio + (1 - s);
    return (ratio - mixed) + (x_log_x(mixed) + mixed * t);
  }

  /// As for the Poisson loss, the intercept has a closed form.
  static double intercept_step(double slope, double curvature, double /*mean_target*/) {
    return std::abs(slope) > 0.125 ? std::log(curvature) : std::log1p(-slope);
  }
};

}  // namespace acgm::detail::losses
