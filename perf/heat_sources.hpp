// An inverse problem whose oracle is a sequential simulation: find the first temperatures of a rod
// from its last ones.
#pragma once

#include <acgm/acgm.hpp>

#include "core/kernels/transfer.hpp"

#include <utility>
#include <vector>

namespace acgm::perf {

/// f(x) = |S x - b|^2 / 2, where S takes implicit Euler steps of the heat equation. S is symmetric,
/// so the value takes one simulation, and the gradient one more.
class HeatSources final : public SmoothFunction<double> {
 public:
  static constexpr Index cells = 2000;

  HeatSources() {
    std::vector<double> sources(cells);
    for (Index k = 1; k <= 7; ++k) sources[k * k * cells / 53] = static_cast<double>(k);
    measured_ = simulate(sources);
  }

  double value(const ExecutionSpace& exec, ConstVector<double> x) const override {
    return misfit(exec, x).first;
  }

  void gradient(const ExecutionSpace& exec, ConstVector<double> x,
                Vector<double> out) const override {
    value_and_gradient(exec, x, out);
  }

  double value_and_gradient(const ExecutionSpace& exec, ConstVector<double> x,
                            Vector<double> out) const override {
    const auto [loss, residual] = misfit(exec, x);
    detail::upload_into(exec, simulate(residual), out);
    return loss;
  }

  bool shares_work() const override { return true; }
  bool is_concurrent() const override { return true; }

 private:
  /// Each step solves a tridiagonal system by Thomas's algorithm.
  static std::vector<double> simulate(std::vector<double> u) {
    constexpr int steps = 100;
    constexpr double diffusion = 2;  // In cells squared for each step.
    std::vector<double> inverse_pivots(cells, 1 / (1 + 2 * diffusion));
    for (Index i = 1; i < cells; ++i)
      inverse_pivots[i] = 1 / (1 + 2 * diffusion - diffusion * diffusion * inverse_pivots[i - 1]);
    for (int step = 0; step < steps; ++step) {
      u[0] *= inverse_pivots[0];
      for (Index i = 1; i < cells; ++i) u[i] = (u[i] + diffusion * u[i - 1]) * inverse_pivots[i];
      for (Index i = cells - 2; i >= 0; --i) u[i] += diffusion * inverse_pivots[i] * u[i + 1];
    }
    return u;
  }

  /// The value, and the residual.
  std::pair<double, std::vector<double>> misfit(const ExecutionSpace& exec,
                                                const ConstVector<double>& x) const {
    std::vector<double> residual = simulate(detail::download(exec, x));
    double loss = 0;
    for (Index i = 0; i < cells; ++i) {
      residual[i] -= measured_[i];
      loss += residual[i] * residual[i] / 2;
    }
    return {loss, std::move(residual)};
  }

  std::vector<double> measured_;
};

}  // namespace acgm::perf
