// The norm |d|^2 + sum_k <direction_k, d>^2, for a loss whose columns share a mean or a factor.
//
// The loss may be hundreds of times steeper in such a direction than in the rest, and that would
// set L. The method works in any Euclidean norm, and in this one L is that of the rest.
#pragma once

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/util/root_search.hpp"
#include "problems/linear_model/steppers/metric.hpp"
#include "problems/operators/small_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace acgm::detail {

template <class Scalar>
class LowRankMetric final : public Metric<Scalar> {
  using Ops = VectorOps<Scalar>;

 public:
  /// There is at least one direction, and they are orthogonal.
  LowRankMetric(const ExecutionSpace& exec, const std::vector<HostVector>& directions)
      : shifted_(allocate<Scalar>("acgm::low_rank::shifted", directions[0].size())) {
    for (const HostVector& direction : directions) {
      directions_.push_back(upload_as<Scalar>(exec, "acgm::low_rank::direction", direction));
      max_eigenvalue_ = std::max(max_eigenvalue_, 1 + dot(direction, direction));
    }
  }

  double max_eigenvalue() const override { return max_eigenvalue_; }

  /// The step is prox(v - D a) for the a that equals D^T (z - y). Their difference is the gradient
  /// of a convex function, whose curvature is between 1 and max_eigenvalue(). Steepest descent
  /// finds its root.
  void prox(const Launcher& launcher, const Regularizer<Scalar>& psi, double tau,
            const Vector<Scalar>& v, const Vector<Scalar>& y,
            const Vector<Scalar>& z) const override {
    constexpr int most_steps = 60;
    constexpr double accuracy = 1e-2;  // Of the step's length.
    const double noise = epsilon_of<Scalar> * std::sqrt(max_eigenvalue_) * Ops::norm(launcher, v);
    double length = 0;
    const auto excess_at = [&](const HostVector& a) {
      for (std::size_t k = 0; k < a.size(); ++k)
        Ops::combine(launcher, 1, k == 0 ? v : shifted_, -a[k], directions_[k], shifted_);
      psi.prox(launcher.exec(), tau, shifted_, z);
      Ops::combine(launcher, 1, z, -1, y, shifted_);
      length = std::hypot(Ops::norm(launcher, shifted_), norm(a));
      return plus(a, -1, components(launcher, shifted_));
    };
    HostVector a(directions_.size());
    HostVector excess = excess_at(a);
    HostVector line = a;  // A unit vector. The search is at t along it.
    RootSearch search;
    double t = 0;
    double slope = (1 + max_eigenvalue_) / 2;
    for (int step = 0; step < most_steps && norm(excess) > noise + accuracy * length; ++step) {
      if (std::abs(dot(excess, line)) < 0.7 * norm(excess)) {
        line = scaled(1 / norm(excess), excess);
        search = {};
        t = 0;
      }
      const double here = dot(excess, line);
      const double next = search.next(t, here, -here / slope, std::abs(here));
      if (next == t) return;
      a = plus(a, next - t, line);
      excess = excess_at(a);
      slope = std::clamp((dot(excess, line) - here) / (next - t), 1.0, max_eigenvalue_);
      t = next;
    }
  }

  void measure(const Launcher& launcher, const Points<Scalar>& points, const Vector<Scalar>& y,
               Step& step) const override {
    const auto since = [&](const Vector<Scalar>& from) {
      Ops::combine(launcher, 1, points.z, -1, from, shifted_);
      return components(launcher, shifted_);
    };
    const HostVector length = since(y);
    const HostVector motion = since(points.x);
    step.length2 += dot(length, length);
    step.motion2 += dot(motion, motion);
    step.uphill -= dot(length, motion);
    step.size *= std::sqrt(max_eigenvalue_);
  }

 private:
  /// D^T x
  HostVector components(const Launcher& launcher, const ConstVector<Scalar>& x) const {
    HostVector products;
    for (const Vector<Scalar>& direction : directions_)
      products.push_back(Ops::dot(launcher, direction, x));
    return products;
  }

  std::vector<Vector<Scalar>> directions_;
  Vector<Scalar> shifted_;
  double max_eigenvalue_ = 1;
};

}  // namespace acgm::detail
