// Seeded problems whose optimum is known, because the problem is built around it.
#pragma once

#include <acgm/oracles.hpp>

#include "tests/support/oracles.hpp"
#include "tests/support/vectors.hpp"

#include <cmath>
#include <vector>

namespace acgm::test {

enum class Loss { squared, logistic };

/// f(x) = sum_i loss((A x)_i) + (mu_f / 2) |x|^2 + <c, x>, with a Penalty. The linear term c is
/// chosen so that the optimality condition holds at a random x*, which has entries at zero, at the
/// bound and in between.
template <class Scalar>
class KnownProblem : public SmoothFunction<Scalar> {
 public:
  static constexpr std::size_t rows = 18;
  static constexpr std::size_t columns = 12;
  static constexpr double l1 = 0.25;
  static constexpr double bound = 1.5;

  KnownProblem(unsigned seed, Loss loss, double mu_f = 0, double mu_psi = 0)
      : psi(l1, mu_psi, bound), loss_(loss), mu_f_(mu_f), c_(columns) {
    Random random(seed);
    A_ = random.values(rows * columns);
    start = random.values(columns, -3, 3);  // Outside the box.
    optimum = random.values(columns);
    for (std::size_t j = 0; j < columns; j += 3) optimum[j] = j % 2 == 0 ? 0 : bound;
    const Values slope = evaluate<double>(optimum).second;
    for (std::size_t j = 0; j < columns; ++j) {
      const double x = optimum[j];
      const double subgradient =
          x == 0 ? random.uniform(-l1, l1) : std::copysign(l1, x) + mu_psi * x;
      c_[j] = -slope[j] - subgradient - (x == bound ? random.uniform(0, 1) : 0);
    }
  }

  /// In double, whatever Scalar is.
  double objective(const Values& x) const { return evaluate<double>(x).first + psi.at(x); }

  /// By power iteration on A^T A.
  double lipschitz() const {
    Values v(columns, 1);
    double norm = 0;
    for (int step = 0; step < 2000; ++step) {
      Values next(columns);
      for (std::size_t i = 0; i < rows; ++i) {
        const double product = row_times(i, v);
        for (std::size_t j = 0; j < columns; ++j) next[j] += A_[i * columns + j] * product;
      }
      norm = std::sqrt(distance2(next, Values(columns)));
      for (std::size_t j = 0; j < columns; ++j) v[j] = next[j] / norm;
    }
    return (loss_ == Loss::squared ? norm : norm / 4) + mu_f_;
  }

  double value(const ExecutionSpace& exec, ConstVector<Scalar> x) const override {
    return evaluate<Scalar>(read(exec, x)).first;
  }

  void gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                Vector<Scalar> out) const override {
    write(exec, evaluate<Scalar>(read(exec, x)).second, out);
  }

  double strong_convexity() const override { return mu_f_; }

  Penalty<Scalar> psi;
  Values start;
  Values optimum;

 private:
  template <class Real>
  Real row_times(std::size_t i, const std::vector<Real>& x) const {
    Real sum = 0;
    for (std::size_t j = 0; j < columns; ++j) sum += Real(A_[i * columns + j]) * x[j];
    return sum;
  }

  template <class Real>
  std::pair<Real, std::vector<Real>> evaluate(const std::vector<Real>& x) const {
    Real f = 0;
    std::vector<Real> slope(columns);
    for (std::size_t j = 0; j < columns; ++j) {
      f += (Real(mu_f_ / 2) * x[j] + Real(c_[j])) * x[j];
      slope[j] = Real(mu_f_) * x[j] + Real(c_[j]);
    }
    for (std::size_t i = 0; i < rows; ++i) {
      const Real z = row_times(i, x);
      const bool squared = loss_ == Loss::squared;
      f += squared ? z * z / 2 : std::max(z, Real(0)) + std::log1p(std::exp(-std::abs(z)));
      const Real derivative = squared ? z : 1 / (1 + std::exp(-z));
      for (std::size_t j = 0; j < columns; ++j) slope[j] += Real(A_[i * columns + j]) * derivative;
    }
    return {f, slope};
  }

  Loss loss_;
  double mu_f_;
  Values A_;
  Values c_;
};

}  // namespace acgm::test
