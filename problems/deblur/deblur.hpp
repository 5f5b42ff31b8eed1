#pragma once

#include <acgm/deblur.hpp>

#include "core/launcher.hpp"

namespace acgm::detail {

/// acgm::deblur with a chosen launch shape.
template <class Scalar>
Result deblur_with(const Launcher& launcher, const ImageShape& shape,
                   const ConstVector<Scalar>& blurred, const Vector<Scalar>& out,
                   const DeblurModel& model, const Options& options);

}  // namespace acgm::detail
