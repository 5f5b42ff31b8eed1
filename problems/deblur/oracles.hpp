// The deblurring problem as a black box. The fused stepper is tested against it.
#pragma once

#include <acgm/oracles.hpp>

#include "core/launcher.hpp"
#include "problems/deblur/problem.hpp"

#include <memory>

namespace acgm::detail {

/// f(x) = |A x - b|^2, with the gap that goes with x.
template <class Scalar>
class DeblurSmooth final : public SmoothFunction<Scalar>, public Certificate<Scalar> {
 public:
  DeblurSmooth(const Launcher& launcher, const DeblurProblem<Scalar>& problem);

  double value(const ExecutionSpace& exec, ConstVector<Scalar> x) const override;
  void gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                Vector<Scalar> out) const override;
  double value_and_gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                            Vector<Scalar> out) const override;
  bool shares_work() const override { return true; }
  std::unique_ptr<SmoothFunction<Scalar>> clone(const ExecutionSpace& exec) const override;
  Gap gap(const ExecutionSpace& exec, ConstVector<Scalar> x) const override;

 private:
  Launcher launcher_;
  DeblurProblem<Scalar> problem_;
  Vector<Scalar> residual_;
};

/// Psi(x) = lambda |x|_1
template <class Scalar>
class L1Norm final : public Regularizer<Scalar> {
 public:
  L1Norm(const Launcher& launcher, double lambda) : launcher_(launcher), lambda_(lambda) {}

  double value(const ExecutionSpace& exec, ConstVector<Scalar> x) const override;
  void prox(const ExecutionSpace& exec, double tau, ConstVector<Scalar> x,
            Vector<Scalar> out) const override;
  bool is_zero() const override { return lambda_ == 0; }

 private:
  Launcher launcher_;
  double lambda_;
};

extern template class DeblurSmooth<double>;
extern template class DeblurSmooth<float>;
extern template class L1Norm<double>;
extern template class L1Norm<float>;

}  // namespace acgm::detail
