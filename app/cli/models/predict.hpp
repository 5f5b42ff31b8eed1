// `acgm predict`
#pragma once

#include "app/cli/arguments/model_arguments.hpp"

namespace acgm::app {

void predict(const PredictArguments& arguments, bool quiet);

}  // namespace acgm::app
