// What one channel of a picture shows about the instrument that took it.
#pragma once

#include <acgm/detail/elementwise.hpp>
#include <acgm/restore.hpp>

#include "problems/imaging/host_image.hpp"
#include "problems/imaging/noise/noise_curve.hpp"

namespace acgm::detail {

/// In the picture's units.
struct Calibration {
  double mean = 0;
  double contrast = 0;  ///< The mean distance from the mean.
  double range = 0;
  NoiseCurve curve{};
  double noise = 0;  ///< The root of the mean variance. Zero only for a constant channel.
  double background = -infinity;
  double saturation = infinity;
  /// Whether the saturated samples stand far above all others, as hot pixels do.
  bool are_saturated_defects = false;
};

/// Collective. Throws std::invalid_argument if the stack has no finite sample.
template <class Value>
Calibration calibrate(const HostImage<Value>& image, Index stack, const RestoreModel& model);

}  // namespace acgm::detail
