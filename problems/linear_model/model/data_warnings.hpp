// Finds data on which a fit converges to an answer that should not be taken at face value.
#pragma once

#include <acgm/linear_model.hpp>

#include "problems/penalties/block_penalty.hpp"

#include <vector>

namespace acgm::detail {

/// Collective. The data is that of PreparedColumns. `blocks` is empty for a user's own Regularizer.
/// Only a stored matrix is checked.
template <class Scalar>
std::vector<Warning> data_warnings(const ExecutionSpace& exec, const LossData<Scalar>& data,
                                   const PenaltyBlocks& blocks, const LinearModel& model,
                                   bool is_standardised);

}  // namespace acgm::detail
