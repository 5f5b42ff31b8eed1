// ACGM in estimate sequence form: Algorithm 2 of Florea and Vorobyov, "An Accelerated Composite
// Gradient Method for Large-Scale Composite Objective Problems". The stepper's anchor is v_k.
//
// With mu > 0, A_k and gamma_k grow geometrically. Only their ratio matters, so both are divided
// by gamma_k after each iteration, and gamma_k is 1 in every formula below.
#pragma once

#include "core/stepper.hpp"

#include <cmath>

namespace acgm::detail {

class EstimateSequence {
 public:
  explicit EstimateSequence(Convexity convexity) : convexity_(convexity) {}

  /// (61), written as y = x + beta (x - v). While A = 0 the vertex is x, whatever the anchor holds.
  double beta(double L) const {
    if (A_ == 0) return 0;
    const double a = weight(L);
    return -a / (A_ * next_gamma(a) + a);
  }

  /// Accepts the trial at L. The vertex follows (64), with y expanded.
  Update advance(double L) {
    const double a = weight(L);
    const double gamma = next_gamma(a);
    const double of_v = A_ == 0 ? 0 : (1 + a * (L - convexity_.mu_f) * beta(L)) / gamma;
    const double of_z = a * (L + convexity_.mu_psi) / gamma;
    A_ = (A_ + a) / gamma;
    return {Update::Kind::mix, of_v, of_z};
  }

  void restart() { A_ = 0; }

 private:
  /// a_{k+1}, (63)
  double weight(double L) const {
    const double b = 1 + A_ * convexity_.mu();
    const double excess = L - convexity_.mu_f;
    return (b + std::sqrt(b * b + 4 * excess * A_)) / (2 * excess);
  }

  /// (53)
  double next_gamma(double a) const { return 1 + a * convexity_.mu(); }

  Convexity convexity_;
  double A_ = 0;
};

}  // namespace acgm::detail
