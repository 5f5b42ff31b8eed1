// The terms that every Penalty has: l1, l2 and bounds.
#pragma once

#include <acgm/detail/elementwise.hpp>
#include <acgm/detail/penalty_oracle.hpp>

#include "core/kernels/vector_ops.hpp"

namespace acgm::detail {
namespace kernels {

template <class Scalar>
struct ElasticNetValue {
  static constexpr const char* label = "acgm::penalty::value";
  EntryTerms terms;
  const Scalar* u;

  KOKKOS_FUNCTION double operator()(Index j) const {
    const double entry = u[j];
    const double value = terms.l1[j] * math::fabs(entry) + terms.l2[j] * entry * entry / 2;
    const double lower = terms.lower[j], upper = terms.upper[j];
    return entry < lower || entry > upper ? infinity : value;  // NOLINT(*-narrowing-conversions)
  }
};

template <class Scalar>
struct ElasticNetProx {
  static constexpr const char* label = "acgm::penalty::prox";
  ProxProblem<Scalar> problem;

  KOKKOS_FUNCTION double operator()(Index j) const {
    return problem.terms.bounded(j, problem.shrunk(j) / problem.curvature(j));
  }
};

/// |y_j| / l1_j, or zero if the entry is bounded on y_j's side.
template <class Scalar>
struct ElasticNetDualNorm {
  static constexpr const char* label = "acgm::penalty::dual_norm";
  ProxProblem<Scalar> problem;

  KOKKOS_FUNCTION double operator()(Index j) const {
    const EntryTerms& terms = problem.terms;
    const double v = problem.factor * problem.v[j];
    const double ratio = math::fabs(v) / terms.l1[j];
    return math::fabs(terms.bound_towards(j, v)) == infinity && v != 0 ? ratio : 0;
  }
};

/// The u that maximises y u - l1 |u| within entry j's bounds. An infinite bound is never taken: a y
/// beyond l1 on that side counts as rounding error.
KOKKOS_INLINE_FUNCTION double linear_maximiser(const EntryTerms& terms, Index j, double y) {
  const double shrunk = soft_threshold(y, terms.l1[j]);
  const double bound = terms.bound_towards(j, shrunk);
  const double nearest_to_zero = terms.bounded(j, 0);
  return shrunk != 0 && math::fabs(bound) < infinity ? bound : nearest_to_zero;
}

template <class Scalar>
struct ElasticNetConjugate {
  static constexpr const char* label = "acgm::penalty::conjugate";
  ProxProblem<Scalar> problem;

  KOKKOS_FUNCTION double operator()(Index j) const {
    const double u = linear_maximiser(problem.terms, j, problem.factor * problem.v[j]);
    return problem.factor * problem.v[j] * u - problem.terms.l1[j] * math::fabs(u);
  }
};

/// |x_j|, or its square.
template <class Scalar>
struct MagnitudeInX {
  static constexpr const char* label = "acgm::penalty::norm";
  PerEntry scale;
  const Scalar* u;
  bool squared = false;

  KOKKOS_FUNCTION double operator()(Index j) const {
    const double x = scale[j] * u[j];
    return squared ? x * x : math::fabs(x);
  }
};

/// |shrunk_in_x|, or its square.
template <class Scalar>
struct ShrunkMagnitude {
  static constexpr const char* label = "acgm::penalty::shrunk_norm";
  ProxProblem<Scalar> problem;
  bool squared = false;

  KOKKOS_FUNCTION double operator()(Index j) const {
    const double shrunk = problem.shrunk_in_x(j);
    return squared ? shrunk * shrunk : math::fabs(shrunk);
  }
};

}  // namespace kernels

/// The oracle of a Penalty without a function. The functions' oracles build on it.
template <class Scalar>
class ElasticNetOracle : public PenaltyOracle<Scalar> {
 public:
  double value(const Launcher& /*launcher*/, const EntryTerms& /*terms*/,
               const ConstVector<Scalar>& /*u*/) const override {
    return 0;
  }

  void prox(const Launcher& launcher, const ProxProblem<Scalar>& problem,
            const Vector<Scalar>& out) const override {
    assign(launcher, out, kernels::ElasticNetProx<Scalar>{problem});
  }

  double dual_norm(const Launcher& launcher, const ProxProblem<Scalar>& problem) const override {
    return largest(launcher, problem.size, kernels::ElasticNetDualNorm<Scalar>{problem});
  }

  double conjugate(const Launcher& launcher, const ProxProblem<Scalar>& problem) const override {
    return total(launcher, problem.size, kernels::ElasticNetConjugate<Scalar>{problem});
  }
};

/// A point may violate a constraint by this fraction of its size, and still count as feasible.
template <class Scalar>
inline constexpr double feasibility_slack = 8 * epsilon_of<Scalar> + 1e-13;

}  // namespace acgm::detail
