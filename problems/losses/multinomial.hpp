#pragma once

#include <acgm/loss_function.hpp>

#include <stdexcept>
#include <string_view>
#include <vector>

namespace acgm::detail::losses {

/// log sum_k exp(z_k) - z_b, where a row has a score for each class. This holds its properties, and
/// Softmax computes it. It has no value at a single score.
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

 private:
  [[noreturn]] static void refuse() {
    throw std::invalid_argument("the multinomial loss takes a score for each class, not one");
  }

  // NOLINTBEGIN(readability-named-parameter)
  LossSums evaluate(const Launcher&, const LossRows<double>&, double*) const override { refuse(); }
  LossSums evaluate(const Launcher&, const LossRows<float>&, float*) const override { refuse(); }
  double gap(const Launcher&, const LossRows<double>&, double) const override { refuse(); }
  double gap(const Launcher&, const LossRows<float>&, double) const override { refuse(); }
  Derivatives at(double, double) const override { refuse(); }
  double mean(double) const override { refuse(); }
  void weigh_by_curvature(const std::vector<double>&, const std::vector<double>&,
                          std::vector<double>&) const override {
    refuse();
  }
  double intercept_step(double, double, double) const override { refuse(); }
  // NOLINTEND(readability-named-parameter)
};

}  // namespace acgm::detail::losses
