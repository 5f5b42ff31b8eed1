// Oracles written as a user would write them, with all of their arithmetic in Scalar.
#pragma once

#include <acgm/oracles.hpp>

#include "tests/support/vectors.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <utility>
#include <vector>

namespace acgm::test {

/// f(x) = sum_i term(i, x_i).first, with derivative term(i, x_i).second.
template <class Scalar>
class Separable : public SmoothFunction<Scalar> {
 public:
  using Term = std::function<std::pair<Scalar, Scalar>(std::size_t, Scalar)>;
  explicit Separable(Term term, double mu = 0) : term_(std::move(term)), mu_(mu) {}

  double value(const ExecutionSpace& exec, ConstVector<Scalar> x) const override {
    ++values;
    const auto host = read(exec, x);
    double sum = 0;
    for (std::size_t i = 0; i < host.size(); ++i) sum += term_(i, host[i]).first;
    return sum;
  }

  void gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                Vector<Scalar> out) const override {
    ++gradients;
    auto host = read(exec, x);
    for (std::size_t i = 0; i < host.size(); ++i) host[i] = term_(i, host[i]).second;
    write(exec, host, out);
  }

  double strong_convexity() const override { return mu_; }

  mutable Index values = 0;
  mutable Index gradients = 0;

 private:
  Term term_;
  double mu_;
};

/// Psi(x) = l1 |x|_1 + (l2 / 2) |x|^2 on the box |x_i| <= bound.
template <class Scalar>
class Penalty : public Regularizer<Scalar> {
 public:
  explicit Penalty(double l1 = 0, double l2 = 0, double bound = HUGE_VAL)
      : l1_(l1), l2_(l2), bound_(bound) {}

  template <class Real>
  double at(const std::vector<Real>& x) const {
    double sum = 0;
    for (const double entry : x) {
      sum += std::abs(entry) > bound_ ? HUGE_VAL : l1_ * std::abs(entry) + l2_ / 2 * entry * entry;
    }
    return sum;
  }

  double value(const ExecutionSpace& exec, ConstVector<Scalar> x) const override {
    return at(read(exec, x));
  }

  void prox(const ExecutionSpace& exec, double tau, ConstVector<Scalar> x,
            Vector<Scalar> out) const override {
    ++proxes;
    auto host = read(exec, x);
    for (Scalar& entry : host) {
      const Scalar shrunk =
          std::max(std::abs(entry) - Scalar(tau * l1_), Scalar(0)) / Scalar(1 + tau * l2_);
      entry = std::copysign(std::min(shrunk, Scalar(bound_)), entry);
    }
    last_prox.assign(host.begin(), host.end());
    write(exec, host, out);
  }

  double strong_convexity() const override { return l2_; }
  bool is_zero() const override { return l1_ == 0 && l2_ == 0 && std::isinf(bound_); }

  mutable Index proxes = 0;
  mutable Values last_prox;

 private:
  double l1_;
  double l2_;
  double bound_;
};

}  // namespace acgm::test
