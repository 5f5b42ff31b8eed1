#include "problems/imaging/deblur/haar.hpp"

#include "core/kernels/vector_ops.hpp"
#include "core/util/require.hpp"
#include "problems/imaging/deblur/pitch.hpp"
#include "problems/imaging/image_input.hpp"

#include <cmath>
#include <string>

namespace acgm::detail {
namespace {

/// The butterfly of the last pair along an axis of `pixels` pixels, at the level where a full
/// sample covers `cover` pixels.
template <class Scalar>
Butterfly<Scalar> last_butterfly(Index pixels, Index cover) {
  const Index remainder = pixels % cover;
  if (remainder == 0) return Butterfly<Scalar>::balanced();
  const double share = static_cast<double>(cover) / static_cast<double>(cover + remainder);
  return {Scalar(std::sqrt(share)), Scalar(std::sqrt(1 - share))};
}

void require_whole_blocks(const Slabs& slabs, int levels) {
  const Index block = haar_block_rows(levels);
  const std::string multiple = "a multiple of 2^levels, which is " + std::to_string(block);
  for (int rank = 0; rank < slabs.ranks().size(); ++rank) {
    const RowRange rows = slabs.of(rank);
    require(rows.size() == 0 || rows.begin % block == 0, "the first row of each rank's slab",
            multiple.c_str(), rows.begin);
  }
}

}  // namespace

template <class Scalar>
Haar<Scalar>::Haar(const ImageShape& shape, int levels, const Ranks& ranks)
    : averages_(shape.size()) {
  const Slabs slabs = slabs_of(shape, ranks);
  require_whole_blocks(slabs, levels);
  const Index planes = slabs.planes();
  Index first_row = slabs.own().begin;
  Index whole_height = slabs.height();
  Index end = planes * whole_height * shape.width;
  layout_.whole = end;
  // Subbands are added from last to first. This rank has `rows` of a subband's `whole_rows` rows.
  const auto add_subband = [&](Index rows, Index whole_rows, Index columns) {
    end -= planes * whole_rows * columns;
    layout_.pieces.insert(layout_.pieces.begin(), {end + first_row * columns, rows * columns,
                                                   planes, whole_rows * columns});
  };

  Index height = shape.height;
  Index width = shape.width;
  for (Index cover = 1; levels > 0 && whole_height * width > 1; --levels, cover *= 2) {
    if (cover > 1) {
      between_levels_.push_back(
          allocate_padded<Scalar>("acgm::haar::averages", levels_.back().grid()));
    }
    HaarLevel<Scalar> level{planes,
                            height,
                            width,
                            last_butterfly<Scalar>(shape.height, cover),
                            last_butterfly<Scalar>(shape.width, cover),
                            0};
    averages_ = level.offset = level.coarse_size();
    first_row /= 2;
    add_subband(height / 2, whole_height / 2, width / 2);
    add_subband(height / 2, whole_height / 2, level.coarse_width());
    whole_height = (whole_height + 1) / 2;
    add_subband(level.coarse_height(), whole_height, width / 2);
    height = level.coarse_height();
    width = level.coarse_width();
    levels_.push_back(level);
  }
  add_subband(height, whole_height, width);
}

template <class Scalar>
HaarLevel<Scalar> Haar<Scalar>::level_for(std::size_t k, const ConstVector<Scalar>& image) const {
  HaarLevel<Scalar> level = levels_[k];
  const Index rows = level.planes * level.height;
  level.fine_pitch = k == 0 ? pitch_of(image, rows) : pitch_of(between_levels_[k - 1], rows);
  level.coarse_pitch =
      k + 1 == levels() ? level.coarse_width() : pitch_of(between_levels_[k], level.grid().rows);
  return level;
}

template <class Scalar>
kernels::HaarAnalysis<Scalar> Haar<Scalar>::analysis(std::size_t level,
                                                     const ConstVector<Scalar>& image,
                                                     const Vector<Scalar>& coefficients) const {
  return {level_for(level, image), level == 0 ? image.data() : between_levels_[level - 1].data(),
          level + 1 == levels() ? coefficients.data() : between_levels_[level].data(),
          coefficients.data()};
}

template <class Scalar>
kernels::HaarSynthesis<Scalar> Haar<Scalar>::synthesis(std::size_t level,
                                                       const ConstVector<Scalar>& coefficients,
                                                       const Vector<Scalar>& image) const {
  return {level_for(level, image),
          level + 1 == levels() ? coefficients.data() : between_levels_[level].data(),
          coefficients.data(), level == 0 ? image.data() : between_levels_[level - 1].data()};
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
    launcher.run(levels_[level].grid(), synthesis(level, coefficients, image));
  }
}

template class Haar<double>;
template class Haar<float>;

}  // namespace acgm::detail
