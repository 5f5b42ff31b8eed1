#include "problems/fit/duality_gap.hpp"

#include "core/vector_ops.hpp"

#include <cmath>

namespace acgm::detail {

template <class Scalar>
DualityGap<Scalar>::DualityGap(const Launcher& launcher, const LossModel<Scalar>& f,
                               const BlockPenalty<Scalar>& penalty)
    : width_(launcher.width()),
      f_(f),
      penalty_(penalty),
      gradient_(allocate<Scalar>("acgm::fit::gradient", f.columns())) {}

template <class Scalar>
Gap DualityGap<Scalar>::gap(const ExecutionSpace& exec, ConstVector<Scalar> u) const {
  return at(Launcher(exec, width_), u).gap;
}

template <class Scalar>
DualPoint DualityGap<Scalar>::at(const Launcher& launcher, const ConstVector<Scalar>& u) const {
  return best(launcher, u, f_.product(), f_.evaluate(launcher, u, gradient_));
}

template <class Scalar>
DualPoint DualityGap<Scalar>::at(const Launcher& launcher, const ConstVector<Scalar>& u,
                                 const ConstVector<Scalar>& product) const {
  return best(launcher, u, product, f_.evaluate_from(launcher, product, gradient_));
}

template <class Scalar>
DualPoint DualityGap<Scalar>::best(const Launcher& launcher, const ConstVector<Scalar>& u,
                                   const ConstVector<Scalar>& product,
                                   const LossValue& loss) const {
  const double psi = penalty_.psi().value(launcher.exec(), u);
  const double slope = VectorOps<Scalar>::dot(launcher, gradient_, u);
  const auto scaled_by = [&](double s) {
    const double conjugate = penalty_.conjugate(launcher, s, gradient_);
    const double gap =
        f_.g().gap(launcher, product, loss.intercept, s) + psi + conjugate + s * slope;
    const double terms = std::abs(loss.value) + psi + std::abs(conjugate) + std::abs(slope);
    const double rounding = std::isfinite(terms) ? 8 * epsilon_of<Scalar> * terms : 0;
    // A gap below zero is rounding error, and that of a gap above it may be as large.
    return DualPoint{{loss.value + psi, std::abs(gap), rounding}, s};
  };

  const auto [required, without_ridge] = penalty_.feasible_scales(launcher, gradient_);
  const DualPoint first = scaled_by(required);
  if (without_ridge >= required) return first;
  const DualPoint second = scaled_by(without_ridge);
  return first.gap.absolute <= second.gap.absolute ? first : second;
}

template class DualityGap<double>;
template class DualityGap<float>;

}  // namespace acgm::detail
