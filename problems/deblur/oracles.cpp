#include "problems/deblur/oracles.hpp"

#include "core/vector_ops.hpp"

namespace acgm::detail {
namespace kernels {

template <class Scalar>
struct SoftThreshold {
  static constexpr const char* label = "acgm::l1::prox";
  Scalar threshold;
  const Scalar* x;
  Scalar* out;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const SoftThreshold self = *this;
    ACGM_SIMD
    for (Index i = s.begin; i < s.end; ++i) self.out[i] = soft_threshold(self.x[i], self.threshold);
  }
};

}  // namespace kernels

template <class Scalar>
DeblurSmooth<Scalar>::DeblurSmooth(const Launcher& launcher, const DeblurProblem<Scalar>& problem)
    : launcher_(launcher),
      problem_(problem),
      residual_(allocate<Scalar>("acgm::deblur::residual", size_of(problem.b))) {}

template <class Scalar>
double DeblurSmooth<Scalar>::value(const ExecutionSpace& exec, ConstVector<Scalar> x) const {
  const Launcher launcher = launcher_.on(exec);
  problem_.residual(launcher, x, residual_);
  return VectorOps<Scalar>::dot(launcher, residual_, residual_);
}

template <class Scalar>
void DeblurSmooth<Scalar>::gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                                    Vector<Scalar> out) const {
  const Launcher launcher = launcher_.on(exec);
  problem_.residual(launcher, x, residual_);
  problem_.adjoint(launcher, residual_, out);
  VectorOps<Scalar>::combine(launcher, 1, out, 1, out, out);
}

template <class Scalar>
double DeblurSmooth<Scalar>::value_and_gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                                                Vector<Scalar> out) const {
  gradient(exec, x, out);
  return VectorOps<Scalar>::dot(launcher_.on(exec), residual_, residual_);
}

template <class Scalar>
std::unique_ptr<SmoothFunction<Scalar>> DeblurSmooth<Scalar>::clone(
    const ExecutionSpace& exec) const {
  return std::make_unique<DeblurSmooth>(launcher_.on(exec), problem_.with_own_scratch());
}

template <class Scalar>
Gap DeblurSmooth<Scalar>::gap(const ExecutionSpace& exec, ConstVector<Scalar> x) const {
  const Launcher launcher = launcher_.on(exec);
  problem_.residual(launcher, x, residual_);
  return problem_.gap(launcher, x, residual_, residual_);
}

template <class Scalar>
double L1Norm<Scalar>::value(const ExecutionSpace& exec, ConstVector<Scalar> x) const {
  return lambda_ * VectorOps<Scalar>::norm1(launcher_.on(exec), x);
}

template <class Scalar>
void L1Norm<Scalar>::prox(const ExecutionSpace& exec, double tau, ConstVector<Scalar> x,
                          Vector<Scalar> out) const {
  launcher_.on(exec).run(line(size_of(x)), kernels::SoftThreshold<Scalar>{Scalar(tau * lambda_),
                                                                          x.data(), out.data()});
}

template class DeblurSmooth<double>;
template class DeblurSmooth<float>;
template class L1Norm<double>;
template class L1Norm<float>;

}  // namespace acgm::detail
