// Runs the chosen method on a stepper.
#pragma once

#include <acgm/options.hpp>
#include <acgm/result.hpp>

#include "core/stepper.hpp"
#include "core/stopwatch.hpp"

namespace acgm::detail {

/// Throws std::invalid_argument, naming the first option that is out of range.
void validate(const Options& options);

/// The stopwatch was started before the stepper was built, so preparation counts.
Result solve(Stepper& stepper, const Options& options, const Stopwatch& stopwatch);

}  // namespace acgm::detail
