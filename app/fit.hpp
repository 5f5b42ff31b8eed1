// `acgm fit`
#pragma once

#include "app/arguments.hpp"
#include "app/errors.hpp"

namespace acgm::app {

Exit fit_model(const FitArguments& arguments, const SolverArguments& solver);

}  // namespace acgm::app
