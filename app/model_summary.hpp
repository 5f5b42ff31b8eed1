#pragma once

#include "app/data/model_file.hpp"

#include <cstddef>
#include <string>

namespace acgm::app {

/// The lines of `fit`'s summary that describe the data and the model.
std::string describe_model(const ModelFile& file, std::size_t rows);

}  // namespace acgm::app
