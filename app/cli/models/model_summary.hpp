#pragma once

#include <acgm/linear_model.hpp>

#include "app/model/model_file.hpp"

#include <cstddef>
#include <string>

namespace acgm::app {

/// With the column's name in the data, and advice.
std::string describe_warning(const Warning& warning, const Schema& schema, bool is_single);

/// The lines of `fit`'s summary that describe the data and the model.
std::string describe_model(const ModelFile& file, std::size_t rows, const Score& score);

/// Such as "deviance explained 0.8, accuracy 0.9". Empty if it has neither.
std::string describe_score(const Score& score);

}  // namespace acgm::app
