#include "problems/imaging/deblur/problem.hpp"

#include "core/kernels/vector_ops.hpp"
#include "problems/imaging/deblur/pitch.hpp"
#include "problems/imaging/image_input.hpp"

#include <algorithm>
#include <array>

namespace acgm::detail {

template <class Scalar>
DeblurProblem<Scalar>::DeblurProblem(const Launcher& launcher, const ImageShape& shape,
                                     const ConstVector<Scalar>& blurred, const DeblurModel& model,
                                     const Ranks& ranks)
    : slabs(slabs_of(shape, ranks)),
      lambda(model.lambda),
      R(launcher.exec(), shape, model.psf, ranks),
      W(shape, model.levels, ranks),
      b(allocate<Scalar>("acgm::deblur::b", shape.size())),
      image(W.levels() > 0 ? allocate_padded<Scalar>("acgm::deblur::image", R.grid())
                           : allocate<Scalar>("acgm::deblur::image", shape.size())),
      largest_sample(ranks.max(VectorOps<Scalar>::norm_inf(launcher, blurred))) {
  VectorOps<Scalar>::copy(launcher, blurred, b);
}

template <class Scalar>
DeblurProblem<Scalar> DeblurProblem<Scalar>::with_own_scratch() const {
  DeblurProblem copy = *this;
  copy.R.renew_scratch();
  copy.W.renew_scratch();
  renew(copy.image);
  return copy;
}

template <class Scalar>
void DeblurProblem<Scalar>::residual(const Launcher& launcher, const ConstVector<Scalar>& x,
                                     const Vector<Scalar>& r) const {
  W.synthesise(launcher, x, image);
  R.apply(launcher, Direction::forward, image, r);
  VectorOps<Scalar>::combine(launcher, 1, r, -1, b, r);
}

template <class Scalar>
void DeblurProblem<Scalar>::adjoint(const Launcher& launcher, const ConstVector<Scalar>& r,
                                    const Vector<Scalar>& out) const {
  R.apply(launcher, Direction::adjoint, r, image);
  W.analyse(launcher, image, out);
}

// The dual point is 2 s r, which is feasible while |2 s A^T r|_inf <= lambda. Its gap is
//   (1 - s)^2 |r|^2 + lambda |x|_1 + 2 s <A^T r, x>,
// and s minimises that gap among the feasible values.
template <class Scalar>
Gap DeblurProblem<Scalar>::gap(const Launcher& launcher, const ConstVector<Scalar>& x,
                               const ConstVector<Scalar>& r, const Vector<Scalar>& scratch) const {
  using Ops = VectorOps<Scalar>;
  const double r2 = Ops::dot(launcher, r, r);
  adjoint(launcher, r, scratch);
  const auto [f, x_norm1, pairing] =
      slabs.ranks().sum(std::array{r2, Ops::norm1(launcher, x), Ops::dot(launcher, scratch, x)});
  const double gradient_norm_inf = 2 * slabs.ranks().max(Ops::norm_inf(launcher, scratch));

  double s = f > 0 ? std::max(0.0, 1 - pairing / f) : 1;
  if (s * gradient_norm_inf > lambda) s = lambda / gradient_norm_inf;
  const double gap = (1 - s) * (1 - s) * f + lambda * x_norm1 + 2 * s * pairing;
  // Each entry of the gradient has a rounding error of a few epsilons of the largest sample.
  const double rounding = 4 * epsilon_of<Scalar> * largest_sample * x_norm1;
  return {f + lambda * x_norm1, std::max(gap, 0.0), rounding};
}

template struct DeblurProblem<double>;
template struct DeblurProblem<float>;

}  // namespace acgm::detail
