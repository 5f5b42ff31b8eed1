// `acgm fit`
#pragma once

#include "app/arguments.hpp"
#include "app/errors.hpp"
#include "core/ranks.hpp"

namespace acgm::app {

Exit fit_model(const detail::Ranks& ranks, const FitArguments& arguments,
               const SolverArguments& solver);

}  // namespace acgm::app
