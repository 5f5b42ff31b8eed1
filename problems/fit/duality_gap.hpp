// The duality gap of g(A u) + Psi(u).
//
// The dual point is theta = s grad g(A u), with s in [0, 1] to make it feasible. With G = grad
// f(u), the gap is the sum of two Fenchel-Young gaps, neither of which is negative:
//   g(A u) + g*(theta) - <theta, A u>   and   Psi(u) + Psi*(-s G) + s <G, u>.
#pragma once

#include <acgm/oracles.hpp>
#include <acgm/result.hpp>

#include "core/launcher.hpp"
#include "problems/losses/loss_model.hpp"
#include "problems/penalties/block_penalty.hpp"

namespace acgm::detail {

struct DualPoint {
  Gap gap;
  double s = 0;
};

template <class Scalar>
class DualityGap final : public Certificate<Scalar> {
 public:
  /// The penalty has a dual. Both must outlive this.
  DualityGap(const Launcher& launcher, const LossModel<Scalar>& f,
             const BlockPenalty<Scalar>& penalty);

  Gap gap(const ExecutionSpace& exec, ConstVector<Scalar> u) const override;

  /// These two leave G in gradient(). The second is for a known product A u.
  DualPoint at(const Launcher& launcher, const ConstVector<Scalar>& u) const;
  DualPoint at(const Launcher& launcher, const ConstVector<Scalar>& u,
               const ConstVector<Scalar>& product) const;
  const Vector<Scalar>& gradient() const { return gradient_; }

 private:
  DualPoint best(const Launcher& launcher, const ConstVector<Scalar>& u,
                 const ConstVector<Scalar>& product, const LossValue& loss) const;

  Index width_;
  const LossModel<Scalar>& f_;
  const BlockPenalty<Scalar>& penalty_;
  Vector<Scalar> gradient_;
};

extern template class DualityGap<double>;
extern template class DualityGap<float>;

}  // namespace acgm::detail
