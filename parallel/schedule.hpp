// Chooses the stepper and the lanes for a black-box problem, and solves it.
#pragma once

#include <acgm/options.hpp>
#include <acgm/result.hpp>

#include "core/black_box_stepper.hpp"
#include "core/launcher.hpp"
#include "core/stopwatch.hpp"

namespace acgm::detail {

/// Whether the options rule out a problem's fused stepper.
bool needs_black_box(const Options& options);

template <class Scalar>
Result solve_black_box(const Launcher& launcher, const BlackBox<Scalar>& problem,
                       const Options& options, const Stopwatch& stopwatch);

}  // namespace acgm::detail
