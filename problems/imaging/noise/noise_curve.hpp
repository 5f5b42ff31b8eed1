// The variance of a picture's noise, as a function of the signal.
#pragma once

#include <acgm/restore.hpp>

#include "problems/imaging/noise/blocks.hpp"

namespace acgm::detail {

/// variance = gain signal + intercept
struct NoiseCurve {
  double gain = 0;
  double intercept = 0;

  KOKKOS_FUNCTION double at(double signal) const { return gain * signal + intercept; }
};

/// Groups the blocks by their mean, and measures the high band of those in each group that have the
/// least power in the low band. For white noise the bands are independent, so that choice has no
/// bias. This is the method of Ponomarenko et al., with the groups of Colom and Buades. Correlated
/// noise is measured in the middle band.
NoiseCurve fit_noise_curve(const BlockSample& sample, Noise kind, bool is_correlated);

}  // namespace acgm::detail
