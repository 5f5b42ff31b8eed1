// The deblurring problem (88), in the form that both steppers share:
//
//   min_x |r|^2 + lambda |x|_1,  r = A x - b,  A = R W.
#pragma once

#include <acgm/deblur.hpp>
#include <acgm/detail/launcher.hpp>
#include <acgm/result.hpp>

#include "core/kernels/split.hpp"
#include "parallel/distributed/slabs.hpp"
#include "problems/imaging/deblur/blur.hpp"
#include "problems/imaging/deblur/haar.hpp"

namespace acgm::detail {

template <class Scalar>
struct DeblurProblem {
  Slabs slabs;
  double lambda;
  Blur<Scalar> R;
  Haar<Scalar> W;
  Vector<Scalar> b;      ///< A copy of the blurred image.
  Vector<Scalar> image;  ///< Scratch for W x and for R^T r, which may be padded.
  double largest_sample;

  DeblurProblem(const Launcher& launcher, const ImageShape& shape,
                const ConstVector<Scalar>& blurred, const DeblurModel& model,
                const Ranks& ranks = {});

  /// A copy with scratch arrays of its own, which can run concurrently. A plain copy shares them.
  DeblurProblem with_own_scratch() const;

  /// With lambda = 0, a dual point is feasible only if A^T r = 0, so there is no usable gap.
  bool has_gap() const { return lambda > 0; }

  Split split() const { return {slabs.ranks(), W.layout()}; }

  /// r = A x - b
  void residual(const Launcher& launcher, const ConstVector<Scalar>& x,
                const Vector<Scalar>& r) const;

  /// out = A^T r. `out` may be r.
  void adjoint(const Launcher& launcher, const ConstVector<Scalar>& r,
               const Vector<Scalar>& out) const;

  /// The duality gap of the whole image, at x with residual r. `scratch` may be r.
  Gap gap(const Launcher& launcher, const ConstVector<Scalar>& x, const ConstVector<Scalar>& r,
          const Vector<Scalar>& scratch) const;
};

extern template struct DeblurProblem<double>;
extern template struct DeblurProblem<float>;

}  // namespace acgm::detail
