// `acgm predict`
#pragma once

#include "app/errors.hpp"
#include "app/model_arguments.hpp"

namespace acgm::app {

Exit predict(const PredictArguments& arguments, bool quiet);

}  // namespace acgm::app
