#pragma once

#include "app/arguments.hpp"
#include "app/errors.hpp"
#include "core/ranks.hpp"

namespace acgm::app {

/// Runs `denoise` or `deblur`. Everything that can be checked is checked before the solve.
Exit restore_image(const detail::Ranks& ranks, const Arguments& arguments);

}  // namespace acgm::app
