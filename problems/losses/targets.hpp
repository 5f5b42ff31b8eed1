// Checks the targets and the weights of a loss, on the host. Each rank passes its own rows.
#pragma once

#include <acgm/loss_function.hpp>

#include "core/util/ranks.hpp"

#include <vector>

namespace acgm::detail {

/// Scaled to sum 1, and equal if none are given. Throws std::invalid_argument.
std::vector<double> normalised_weights(std::vector<double> weights, Index rows, const Ranks& ranks);

/// The weighted mean, with classes counted as 0 and 1. Throws std::invalid_argument for a target
/// that the loss cannot take, and where the intercept would be infinite.
double checked_mean_target(const LossDefinition::Properties& loss, bool has_intercept,
                           const std::vector<double>& targets, const std::vector<double>& weights,
                           const Ranks& ranks);

/// For many classes: the number of their labels or, without any, the last class plus 1. Throws
/// std::invalid_argument for a target that is no class's number. Collective.
Index count_classes(const std::vector<double>& targets, std::size_t labels, const Ranks& ranks);

}  // namespace acgm::detail
