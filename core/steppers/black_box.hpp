// A problem that is given by its oracles.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/oracles.hpp>
#include <acgm/vector.hpp>

#include "core/kernels/split.hpp"
#include "core/steppers/stepper.hpp"

#include <functional>
#include <optional>

namespace acgm::detail {

template <class Scalar>
struct BlackBox {
  const SmoothFunction<Scalar>& f;
  const Regularizer<Scalar>& psi;
  const Certificate<Scalar>* certificate;  ///< May be null.
  ConstVector<Scalar> start;
  /// Turns an iterate into the caller's output.
  std::function<void(const Launcher&, const ConstVector<Scalar>&)> store;
  Vector<Scalar> output{};  ///< What `store` writes.
  /// Of x. The oracles give this rank's share of each value and gap.
  Split split{};
  Layout output_layout{};
  // See ProblemTraits.
  std::optional<double> floor{};
  double floor_rounding = 0;
  /// Whether part of the problem lies in a user's code, where no digest reaches. A checkpoint is
  /// then matched to the problem by the objective at its iterate.
  bool is_opaque = false;
  /// The largest eigenvalue of the stepper's metric. Strong convexity in the metric is that much
  /// less.
  double metric_bound = 1;
  /// Whether the caller judges the result itself. A small gradient then ends the run unconfirmed.
  bool is_subproblem = false;

  ProblemTraits traits() const {
    return {{f.strong_convexity() / metric_bound, psi.strong_convexity() / metric_bound},
            epsilon_of<Scalar>,
            certificate != nullptr,
            psi.is_zero(),
            floor,
            floor_rounding};
  }
};

/// The problem whose start and output are both x.
template <class Scalar>
BlackBox<Scalar> black_box_for(const SmoothFunction<Scalar>& f, const Regularizer<Scalar>& psi,
                               const Certificate<Scalar>* certificate, const Vector<Scalar>& x) {
  const auto store = [x](const Launcher& on, const ConstVector<Scalar>& iterate) {
    VectorOps<Scalar>::copy(on, iterate, x);
  };
  const Split split = Split::of(f.distribution(), size_of(x));
  return {f, psi, certificate, x, store, x, split, split.layout};
}

}  // namespace acgm::detail
