// The unpenalised columns of a fitted model whose coefficients the data do not determine.
#pragma once

#include <acgm/linear_model.hpp>

#include "problems/penalties/block_penalty.hpp"

#include <cstddef>
#include <vector>

namespace acgm::detail {

/// Each list is sorted. Both are empty if the factor of the columns would be too large.
struct DependentColumns {
  /// Those that earlier columns and the intercept explain up to rounding, and whose coefficient is
  /// zero.
  std::vector<std::size_t> aliased;
  /// Those that are dependent once the rows with a vanishing loss are left out. Alone or combined,
  /// they separate those rows.
  std::vector<std::size_t> separating;
};

/// The data is that of PreparedColumns, with a stored matrix.
template <class Scalar>
DependentColumns dependent_columns(const ExecutionSpace& exec, const LossData<Scalar>& data,
                                   const PenaltyBlocks& blocks, const LinearModel& model);

}  // namespace acgm::detail
