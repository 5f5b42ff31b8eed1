// What minimize() does for a LinearLoss.
#pragma once

#include <acgm/losses.hpp>
#include <acgm/options.hpp>
#include <acgm/result.hpp>

#include "core/launcher.hpp"
#include "core/stopwatch.hpp"

namespace acgm::detail {

template <class Scalar>
Result minimize_loss(const Launcher& launcher, const LossData<Scalar>& data,
                     const Regularizer<Scalar>& psi, const Certificate<Scalar>* certificate,
                     const Vector<Scalar>& x, const Options& options, const Stopwatch& stopwatch);

}  // namespace acgm::detail
