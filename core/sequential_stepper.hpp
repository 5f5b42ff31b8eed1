// The stepper for any black-box problem: the oracle calls, one after another.
#pragma once

#include <acgm/oracles.hpp>
#include <acgm/vector.hpp>

#include "core/launcher.hpp"
#include "core/points.hpp"
#include "core/stepper.hpp"

#include <functional>
#include <optional>

namespace acgm::detail {

template <class Scalar>
struct BlackBox {
  const SmoothFunction<Scalar>& f;
  const Regularizer<Scalar>& psi;
  const Certificate<Scalar>* certificate;  ///< May be null.
  /// Turns an iterate into the caller's output, on the solve's instance.
  std::function<void(const ConstVector<Scalar>&)> store;
};

/// Holds six vectors.
template <class Scalar>
class SequentialStepper final : public Stepper {
 public:
  SequentialStepper(const Launcher& launcher, BlackBox<Scalar> problem,
                    const ConstVector<Scalar>& start);

  Step try_step(double beta, double L) override;
  double secant() override;
  double probe(Point point, double scale) override;
  void update(const Update& how) override;
  double objective(Point point) override;
  Gap gap() override;
  void store() override;

  const Points<Scalar>& points() const { return points_; }

 private:
  Launcher launcher_;
  BlackBox<Scalar> problem_;
  Points<Scalar> points_;
  Vector<Scalar> y_;
  Vector<Scalar> gradient_;  ///< At y.
  Vector<Scalar> scratch_;
  /// The beta that y, its gradient and f_y_ belong to. A backtrack that keeps beta reuses them.
  std::optional<double> beta_;
  double f_y_ = 0;
  double f_z_ = 0;
  std::optional<double> f_x_;
};

extern template class SequentialStepper<double>;
extern template class SequentialStepper<float>;

}  // namespace acgm::detail
