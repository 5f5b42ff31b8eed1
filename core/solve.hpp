// Runs the chosen method on a stepper.
#pragma once

#include <acgm/options.hpp>
#include <acgm/result.hpp>

#include "core/stepper.hpp"
#include "core/stopwatch.hpp"

namespace acgm::detail {

/// The options have been validated. The stopwatch was started before the stepper was built, so
/// preparation counts.
Result solve(Stepper& stepper, const Options& options, const Stopwatch& stopwatch);

}  // namespace acgm::detail
