// Turns the penalty's options into terms of the library.
#pragma once

#include "app/cli/arguments/model_arguments.hpp"
#include "problems/penalties/block_penalty.hpp"

#include <cstddef>
#include <string>
#include <vector>

namespace acgm::app {

/// Refuses what is wrong whatever the data, so that no time goes into reading it.
void check_penalty_options(const FitArguments& arguments);

/// The values of the options that may name a file.
std::vector<std::string> penalty_files(const FitArguments& arguments);

/// Runs of consecutive coefficients: one, unless there is a --block.
detail::PenaltyBlocks penalties_of(const FitArguments& arguments, const Schema& schema,
                                   std::size_t features, Index outputs);

}  // namespace acgm::app
