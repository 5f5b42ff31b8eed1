// The orthonormal Haar transform of each plane of an image. W is synthesis, and W^T analysis.
#pragma once

#include <acgm/image.hpp>

#include "core/launcher.hpp"
#include "core/vector_ops.hpp"
#include "problems/deblur/haar_level.hpp"

#include <cstddef>
#include <vector>

namespace acgm::detail {

/// The coefficients are the coarsest averages, then each level's details from coarse to fine.
template <class Scalar>
class Haar {
 public:
  /// Levels beyond the one that leaves a single average change nothing, and are dropped.
  Haar(const ImageShape& shape, int levels);

  void renew_scratch() {
    for (Vector<Scalar>& scratch : between_levels_) renew(scratch);
  }

  void analyse(const Launcher& launcher, const ConstVector<Scalar>& image,
               const Vector<Scalar>& coefficients) const;
  void synthesise(const Launcher& launcher, const ConstVector<Scalar>& coefficients,
                  const Vector<Scalar>& image) const;

  // For a caller that fuses its own work into the analysis. Level 0 is the finest, and comes first.
  std::size_t levels() const { return levels_.size(); }
  kernels::HaarAnalysis<Scalar> analysis(std::size_t level, const ConstVector<Scalar>& image,
                                         const Vector<Scalar>& coefficients) const;
  Index averages() const { return averages_; }

 private:
  std::vector<HaarLevel<Scalar>> levels_;
  std::vector<Vector<Scalar>> between_levels_;
  Index averages_;
};

extern template class Haar<double>;
extern template class Haar<float>;

}  // namespace acgm::detail
