#pragma once

#include <acgm/loss_function.hpp>

#include <string_view>

namespace acgm::detail::losses {

/// (z - b)^2 / 2
struct Squared {
  static constexpr std::string_view name = "squared";
  static constexpr TargetKind targets = TargetKind::real;
  static constexpr bool is_strictly_convex = true;
  static constexpr bool attains_infimum = true;
  /// Lets a fit use Gram matrices, and find the gradient in one pass. No other loss may have it.
  static constexpr bool is_least_squares = true;
  /// It depends only on z - b, so an offset can move the targets.
  static constexpr bool is_of_residual = true;

  static double max_curvature() { return 1; }
  static double infimum(double /*b*/) { return 0; }
  static double mean(double z) { return z; }

  KOKKOS_FUNCTION Derivatives operator()(double z, double b) const {
    const double error = z - b;
    return {error * (error / 2), error, 1};
  }

  KOKKOS_FUNCTION double gap(double z, double b, double s) const {
    return (1 - s) * (1 - s) * (*this)(z, b).value;
  }
};

}  // namespace acgm::detail::losses
