// Tells noise from texture that leaves no block flat.
#pragma once

#include "problems/imaging/noise/blocks.hpp"
#include "problems/imaging/noise/noise_curve.hpp"

namespace acgm::detail {

/// The share of the curve's variance that is surely noise, from near 0 to 1.
///
/// Texture has more power in the middle band than in the high one, and is stronger in some blocks
/// than in others. White noise adds the same to both bands of every block. So the high band is a
/// line in the middle band's power, and the two are equal where only the noise is left.
double share_of_noise(const BlockSample& sample, const NoiseCurve& curve);

}  // namespace acgm::detail
