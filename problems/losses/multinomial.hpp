#pragma once

#include <acgm/loss_function.hpp>

#include <stdexcept>
#include <string_view>
#include <vector>

namespace acgm::detail::losses {

/// log sum_k exp(z_k) - z_b, where a row has a score for each class. This holds its properties, and
/// Softmax computes it.
class Multinomial final : public LossDefinition {
 public:
  static constexpr std::string_view name = "multinomial";

  Multinomial()
      : LossDefinition({name, TargetKind::many_classes, /*is_strictly_convex=*/true,
                        /*attains_infimum=*/false, /*max_curvature=*/0.5, /*has_gap=*/true,
                        /*is_least_squares=*/false}) {}

  double infimum(double /*b*/) const override { return 0; }
  PerfectFit perfect_fit(const std::vector<double>& /*targets*/,
                         const std::vector<double>& /*weights*/,
                         double relative_error) const override {
    return {0, relative_error * relative_error};
  }
  const SingleScoreLoss& single_score() const override {
    throw std::invalid_argument("the multinomial loss takes a score for each class, not one");
  }
};

}  // namespace acgm::detail::losses
