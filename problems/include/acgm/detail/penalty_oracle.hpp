// A penalty's operations on the device, and the data that their kernels read.
//
// A penalty on x is evaluated at u, where x_j = scale_j u_j. The l1 and l2 terms and the bounds
// absorb the scale on the host, and a penalty function applies it in its kernels. All arithmetic is
// in double.
#pragma once

#include <acgm/detail/elementwise.hpp>
#include <acgm/detail/launcher.hpp>

#include <memory>

namespace acgm::detail {

/// One number for each entry, which takes no memory if they are all the same.
struct PerEntry {
  const double* values;
  double uniform;

  KOKKOS_FORCEINLINE_FUNCTION double operator[](Index j) const {
    return values != nullptr ? values[j] : uniform;
  }
};

/// The elastic net sum_j l1_j |u_j| + (l2_j / 2) u_j^2, for lower <= u <= upper.
struct EntryTerms {
  PerEntry l1, l2, lower, upper;
  PerEntry scale;
  PerEntry parameter;  ///< Of the penalty function.

  KOKKOS_FORCEINLINE_FUNCTION double bounded(Index j, double u) const {
    return clip(u, lower[j], upper[j]);
  }

  /// It reads both bounds, so that a loop over it has no branch.
  KOKKOS_FORCEINLINE_FUNCTION double bound_towards(Index j, double direction) const {
    const double low = lower[j], high = upper[j];
    return direction > 0 ? high : low;
  }
};

/// Minimise tau Psi(u) + (proximal_weight / 2) |u|^2 - factor <v, u>.
///
/// A prox has proximal_weight = factor = 1. A conjugate has tau = 1 and proximal_weight = 0.
template <class Scalar>
struct ProxProblem {
  EntryTerms terms;
  Index size;
  double tau;
  double proximal_weight;
  double factor;
  const Scalar* v;

  /// The linear coefficient after soft thresholding. With only l1 and l2, the solution is
  /// shrunk / curvature.
  KOKKOS_FORCEINLINE_FUNCTION double shrunk(Index j) const {
    return soft_threshold(factor * v[j], tau * terms.l1[j]);
  }

  KOKKOS_FORCEINLINE_FUNCTION double curvature(Index j) const {
    return proximal_weight + tau * terms.l2[j];
  }

  /// For bounds that are zero or infinite: shrunk(), or zero if the bounds forbid its sign.
  KOKKOS_FORCEINLINE_FUNCTION double shrunk_feasible(Index j) const {
    return terms.bounded(j, shrunk(j));
  }

  /// shrunk_feasible() and curvature() for the variable x.
  KOKKOS_FORCEINLINE_FUNCTION double shrunk_in_x(Index j) const {
    return shrunk_feasible(j) / terms.scale[j];
  }

  KOKKOS_FORCEINLINE_FUNCTION double curvature_in_x(Index j) const {
    return curvature(j) / (terms.scale[j] * terms.scale[j]);
  }
};

/// A penalty function together with the EntryTerms.
template <class Scalar>
class PenaltyOracle {
 public:
  virtual ~PenaltyOracle() = default;

  /// Of the penalty function alone.
  virtual double value(const Launcher& launcher, const EntryTerms& terms,
                       const ConstVector<Scalar>& u) const = 0;

  /// Writes the minimiser. Every entry's curvature is positive.
  virtual void prox(const Launcher& launcher, const ProxProblem<Scalar>& problem,
                    const Vector<Scalar>& out) const = 0;

  // The next two take the problem of a conjugate at y = factor v, and ignore l2.

  /// A number d such that the conjugate is finite at y / max(d, 1). It is at most 1 where the
  /// conjugate is finite at y. For a norm, it is the dual norm of y.
  virtual double dual_norm(const Launcher& launcher, const ProxProblem<Scalar>& problem) const = 0;

  /// The conjugate, or an upper bound on it, where the dual norm is at most 1.
  virtual double conjugate(const Launcher& launcher, const ProxProblem<Scalar>& problem) const = 0;
};

template <class Scalar>
using OraclePointer = std::unique_ptr<const PenaltyOracle<Scalar>>;

}  // namespace acgm::detail
