// `acgm fit`
#pragma once

#include "app/cli/arguments/arguments.hpp"
#include "app/io/errors.hpp"
#include "core/util/ranks.hpp"

namespace acgm::app {

Exit run_fit(const detail::Ranks& ranks, const FitArguments& arguments,
             const SolverArguments& solver);

}  // namespace acgm::app
