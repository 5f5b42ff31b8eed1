// The keys of a model file that say how to read data.
#pragma once

#include "app/model/json_object.hpp"
#include "app/model/model_file.hpp"

namespace acgm::app {

/// For a model whose coefficients have been read. Format 1 ignores the keys of later ones, as its
/// first reader did. Throws InputError.
void read_schema(const JsonObject& object, int format, TargetKind targets, ModelFile& model);

}  // namespace acgm::app
