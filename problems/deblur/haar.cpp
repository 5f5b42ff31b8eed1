#include "problems/deblur/haar.hpp"

#include "core/vector_ops.hpp"

#include <cmath>

namespace acgm::detail {
namespace {

/// For the last pair along an axis of `pixels`, at the level whose samples cover `cover` each.
template <class Scalar>
Butterfly<Scalar> last_butterfly(Index pixels, Index cover) {
  const Index remainder = pixels % cover;
  if (remainder == 0) return Butterfly<Scalar>::balanced();
  const double share = static_cast<double>(cover) / static_cast<double>(cover + remainder);
  return {Scalar(std::sqrt(share)), Scalar(std::sqrt(1 - share))};
}

}  // namespace

template <class Scalar>
Haar<Scalar>::Haar(const ImageShape& shape, int levels) : averages_(shape.size()) {
  Index height = shape.height;
  Index width = shape.width;
  for (Index cover = 1; levels > 0 && height * width > 1; --levels, cover *= 2) {
    if (cover > 1) between_levels_.push_back(allocate<Scalar>("acgm::haar::averages", averages_));
    HaarLevel<Scalar> level{shape.channels * shape.depth,
                            height,
                            width,
                            last_butterfly<Scalar>(shape.height, cover),
                            last_butterfly<Scalar>(shape.width, cover),
                            0};
    averages_ = level.offset = level.coarse_size();
    height = level.coarse_height();
    width = level.coarse_width();
    levels_.push_back(level);
  }
}

template <class Scalar>
kernels::HaarAnalysis<Scalar> Haar<Scalar>::analysis(std::size_t level,
                                                     const ConstVector<Scalar>& image,
                                                     const Vector<Scalar>& coefficients) const {
  return {levels_[level], level == 0 ? image.data() : between_levels_[level - 1].data(),
          level + 1 == levels() ? coefficients.data() : between_levels_[level].data(),
          coefficients.data()};
}

template <class Scalar>
void Haar<Scalar>::analyse(const Launcher& launcher, const ConstVector<Scalar>& image,
                           const Vector<Scalar>& coefficients) const {
  if (levels_.empty()) VectorOps<Scalar>::copy(launcher, image, coefficients);
  for (std::size_t level = 0; level < levels(); ++level) {
    launcher.run(levels_[level].grid(), analysis(level, image, coefficients));
  }
}

template <class Scalar>
void Haar<Scalar>::synthesise(const Launcher& launcher, const ConstVector<Scalar>& coefficients,
                              const Vector<Scalar>& image) const {
  if (levels_.empty()) VectorOps<Scalar>::copy(launcher, coefficients, image);
  for (std::size_t level = levels(); level-- > 0;) {
    const Scalar* coarse =
        level + 1 == levels() ? coefficients.data() : between_levels_[level].data();
    Scalar* fine = level == 0 ? image.data() : between_levels_[level - 1].data();
    launcher.run(levels_[level].grid(),
                 kernels::HaarSynthesis<Scalar>{levels_[level], coarse, coefficients.data(), fine});
  }
}

template class Haar<double>;
template class Haar<float>;

}  // namespace acgm::detail
