// Tells the user how a solve ended.
#pragma once

#include <acgm/result.hpp>

#include "app/arguments.hpp"
#include "app/errors.hpp"

#include <string>

namespace acgm::app {

/// One line on standard error. Control characters, as a damaged file may supply, become '?'.
void print_error(const std::string& message);
void print_warning(const std::string& message);

/// Prints the JSON object or the summary, and a warning if the run stopped short. `written` says
/// what was written where.
Exit report(const Result& result, const SolverArguments& arguments, const std::string& written);

}  // namespace acgm::app
