// The orthonormal Haar transform of each plane of an image. W is synthesis, and W^T analysis.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/image.hpp>

#include "core/kernels/vector_ops.hpp"
#include "core/util/layout.hpp"
#include "core/util/ranks.hpp"
#include "problems/imaging/deblur/haar_level.hpp"

#include <algorithm>
#include <cstddef>
#include <vector>

namespace acgm::detail {

/// A slab that starts at a multiple of this many rows can be transformed without communication.
inline Index haar_block_rows(int levels) { return Index{1} << std::min(levels, 60); }

/// The coefficients are the coarsest averages, then each level's details from coarse to fine.
template <class Scalar>
class Haar {
 public:
  /// Levels beyond the one that leaves a single average change nothing, and are dropped.
  /// Throws std::invalid_argument if the ranks' slabs cut through a block of rows.
  Haar(const ImageShape& shape, int levels, const Ranks& ranks = {});

  /// The global layout of the coefficients.
  const Layout& layout() const { return layout_; }

  void renew_scratch() {
    for (Vector<Scalar>& scratch : between_levels_) renew(scratch);
  }

  /// The image may be padded (pitch.hpp) if there is a level.
  void analyse(const Launcher& launcher, const ConstVector<Scalar>& image,
               const Vector<Scalar>& coefficients) const;
  void synthesise(const Launcher& launcher, const ConstVector<Scalar>& coefficients,
                  const Vector<Scalar>& image) const;

  // For a caller that fuses its own work into the levels. Level 0 is the finest.
  std::size_t levels() const { return levels_.size(); }
  kernels::HaarAnalysis<Scalar> analysis(std::size_t level, const ConstVector<Scalar>& image,
                                         const Vector<Scalar>& coefficients) const;
  kernels::HaarSynthesis<Scalar> synthesis(std::size_t level,
                                           const ConstVector<Scalar>& coefficients,
                                           const Vector<Scalar>& image) const;
  /// The number of coarsest averages.
  Index averages() const { return averages_; }

 private:
  HaarLevel<Scalar> level_for(std::size_t k, const ConstVector<Scalar>& image) const;

  std::vector<HaarLevel<Scalar>> levels_;
  std::vector<Vector<Scalar>> between_levels_;
  Index averages_;
  Layout layout_;
};

extern template class Haar<double>;
extern template class Haar<float>;

}  // namespace acgm::detail
