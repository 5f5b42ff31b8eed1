#include "problems/imaging/convolution/valid_convolution.hpp"

#include "problems/imaging/image_input.hpp"

namespace acgm::detail {

Framing Framing::of(const ImageShape& shape, const Index3& psf, const Ranks& ranks) {
  const Index3 after{psf.z / 2, psf.y / 2, psf.x / 2};
  const Index3 before = psf - after - Index3{1, 1, 1};
  const Slabs picture = slabs_of(shape, ranks);
  ImageShape larger{shape.height, shape.width + psf.x - 1, shape.channels, shape.depth + psf.z - 1};
  if (shape.height > 0 && picture.own().begin == 0) larger.height += before.y;
  if (shape.height > 0 && picture.own().end == picture.height()) larger.height += after.y;
  const Slabs scene = slabs_of(larger, ranks);
  return {before, picture, scene, SlabGrid::of(picture, shape.depth),
          SlabGrid::of(scene, larger.depth)};
}

template <class Scalar>
ValidConvolution<Scalar>::ValidConvolution(const Launcher& launcher, const Framing& framing,
                                           const Taps& psf, double tolerance, Algorithm algorithm)
    : picture_(framing.picture),
      scene_(framing.scene),
      of_scene_(launcher, framing.scene_slabs, framing.margin.y, psf.centre().y),
      of_picture_(launcher, framing.picture_slabs, psf.centre().y, framing.margin.y) {
  const SeparableTerms terms = separate(psf, tolerance);
  const std::optional<FftTiling> tiling =
      choose_tiling(psf.box, scene_, concurrency_of(launcher.exec()));
  const bool takes_fft = tiling && (algorithm == Algorithm::cheapest ? tiling->cost < cost_of(terms)
                                                                     : algorithm == Algorithm::fft);
  filter_ = takes_fft ? make_fft_filter<Scalar>(launcher, psf, *tiling)
                      : make_stencil_filter<Scalar>(launcher.exec(), terms, scene_);
}

template <class Scalar>
void ValidConvolution<Scalar>::apply(const Launcher& launcher, const Scalar* scene, Scalar* picture,
                                     Scalar* scratch) const {
  filter_->apply(launcher, {scene_, picture_, false}, of_scene_.fetch(launcher, scene), picture,
                 scratch);
}

template <class Scalar>
void ValidConvolution<Scalar>::apply_adjoint(const Launcher& launcher, const Scalar* picture,
                                             Scalar* scene, Scalar* scratch) const {
  filter_->apply(launcher, {picture_, scene_, true}, of_picture_.fetch(launcher, picture), scene,
                 scratch);
}

template class ValidConvolution<double>;
template class ValidConvolution<float>;

}  // namespace acgm::detail
