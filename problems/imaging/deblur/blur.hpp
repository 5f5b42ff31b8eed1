// R: convolution with a PSF under reflexive borders, and its exact adjoint.
#pragma once

#include <acgm/deblur.hpp>
#include <acgm/detail/launcher.hpp>
#include <acgm/image.hpp>

#include "core/kernels/vector_ops.hpp"
#include "parallel/distributed/halo.hpp"
#include "parallel/distributed/slabs.hpp"
#include "problems/imaging/deblur/axis_links.hpp"
#include "problems/imaging/deblur/convolution.hpp"
#include "problems/imaging/taps.hpp"

#include <vector>

namespace acgm::detail {

/// A separable PSF takes a pass along each axis, and any other takes one pass with all its taps.
template <class Scalar>
class Blur {
 public:
  /// Zeros around the PSF cost nothing. Throws std::invalid_argument if it has several slices.
  Blur(const ExecutionSpace& exec, const ImageShape& shape, const Psf& psf,
       const Ranks& ranks = {});

  void renew_scratch() { renew(between_passes_); }

  bool is_separable() const { return forward_.size() == 2; }
  Grid grid() const { return {shape_.size() / shape_.width, shape_.width}; }

  /// Either image may be padded (pitch.hpp).
  void apply(const Launcher& launcher, Direction direction, const ConstVector<Scalar>& in,
             const Vector<Scalar>& out) const;

  /// Runs every pass of apply() but the last, and returns the last pass's kernel for the caller to
  /// fuse and launch.
  kernels::Convolution<Scalar> all_but_last(const Launcher& launcher, Direction direction,
                                            const ConstVector<Scalar>& in,
                                            const Vector<Scalar>& out) const;

  /// Whether the blur is a single kernel, so that all_but_last() launches no pass.
  bool takes_one_pass(const Launcher& launcher) const;
  /// That single kernel, without a halo exchange. It is valid only for output rows that read
  /// nothing from other slabs.
  kernels::Convolution<Scalar> without_halo(Direction direction, const ConstVector<Scalar>& in,
                                            const Vector<Scalar>& out) const;

  /// The largest vertical offset of a tap from the PSF's centre, in rows.
  Index radius() const { return radius_; }

 private:
  struct Pass {
    AxisTable down;
    AxisTable across;
    Index taps_across;
    Vector<Scalar> weights;
  };

  Blur(const ExecutionSpace& exec, const ImageShape& shape, const Taps& psf, const Ranks& ranks);

  const std::vector<Pass>& passes(Direction direction) const {
    return direction == Direction::forward ? forward_ : adjoint_;
  }
  void add_pass(const ExecutionSpace& exec, Index height, Index width,
                const std::vector<double>& weights);
  kernels::Convolution<Scalar> kernel(const Pass& pass, const SourceRows<Scalar>& in,
                                      const Vector<Scalar>& out) const;
  SourceRows<Scalar> rows_of(const ConstVector<Scalar>& slab) const;
  SourceRows<Scalar> with_halo(const Launcher& launcher, const ConstVector<Scalar>& slab) const;

  ImageShape shape_;
  Slabs slabs_;
  Index radius_;
  Halo<Scalar> halo_;
  Vector<Scalar> bands_;
  std::vector<Pass> forward_;
  std::vector<Pass> adjoint_;
  Vector<Scalar> between_passes_;
  bool is_symmetric_across_ = false;
};

extern template class Blur<double>;
extern template class Blur<float>;

}  // namespace acgm::detail
