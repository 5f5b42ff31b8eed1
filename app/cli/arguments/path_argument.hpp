// The options of a path and of cross-validation.
#pragma once

#include <acgm/path.hpp>

#include "app/cli/arguments/model_arguments.hpp"

namespace acgm::app {

/// What needs no data. Throws InputError.
void check_path_options(const FitArguments& arguments);

/// All but the folds of a column, and the iteration limit.
PathOptions path_options(const FitArguments& arguments);

}  // namespace acgm::app
