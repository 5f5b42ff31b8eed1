#pragma once

#include <acgm/loss_function.hpp>

#include "problems/losses/catalogue.hpp"

#include <string_view>

namespace acgm::detail::losses {

/// (z - b)^2 / 2 up to |z - b| = delta, and linear beyond.
struct Huber {
  static constexpr std::string_view name = "huber";
  static constexpr TargetKind targets = TargetKind::real;
  static constexpr bool is_strictly_convex = false;
  static constexpr bool attains_infimum = true;
  static constexpr bool is_of_residual = true;
  static constexpr LossParameter parameter{"delta", 1, "Where the Huber loss turns linear"};

  double delta;

  static double max_curvature() { return 1; }
  static double infimum(double /*b*/) { return 0; }
  static double mean(double z) { return z; }

  KOKKOS_FUNCTION Derivatives operator()(double z, double b) const {
    const double error = z - b;
    const double slope = clip(error, -delta, delta);
    return {slope * (error - slope / 2), slope, slope == error ? 1.0 : 0.0};
  }

  KOKKOS_FUNCTION double gap(double z, double b, double s) const {
    const double slope = clip(z - b, -delta, delta);
    return (1 - s) * slope * (z - b - (1 + s) * slope / 2);
  }
};

}  // namespace acgm::detail::losses
