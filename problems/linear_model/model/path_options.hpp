// Checks the options of a path, and tells a checkpoint of them.
#pragma once

#include <acgm/path.hpp>

#include "core/solver/job.hpp"

namespace acgm::detail {

/// Throws std::invalid_argument.
void validate_path(const Penalty& penalty, const PathOptions& path, const Options& options);

/// Collective.
void identify_path(Job& job, const PathOptions& path);

}  // namespace acgm::detail
