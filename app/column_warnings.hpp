// Data on which a fit ends as converged, with an answer that should not be taken at face value.
#pragma once

#include <acgm/losses.hpp>

#include "app/data/dataset.hpp"
#include "app/data/model_file.hpp"
#include "app/penalty_argument.hpp"
#include "core/ranks.hpp"

#include <string>
#include <vector>

namespace acgm::app {

/// Empty if nothing is amiss.
template <class Scalar>
std::vector<std::string> warnings_about(const detail::Ranks& ranks, const Dataset<Scalar>& data,
                                        Loss loss, bool has_intercept,
                                        const std::vector<PenalisedColumns>& penalties,
                                        const StoredModel& model);

}  // namespace acgm::app
