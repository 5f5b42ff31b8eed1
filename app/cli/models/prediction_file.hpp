// The output of `predict`.
#pragma once

#include <acgm/linear_model.hpp>

#include <string>
#include <vector>

namespace acgm::app {

/// Each row has its mean or, with classes, its class and then each class's probability. A row that
/// is not complete has NaN for all. The extension chooses the format.
void write_predictions(const std::string& path, const std::vector<ClassLabel>& classes,
                       const Predictions& predictions, const std::vector<bool>& is_complete);

}  // namespace acgm::app
