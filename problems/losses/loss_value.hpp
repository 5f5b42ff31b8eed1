#pragma once

#include <vector>

namespace acgm::detail {

/// A loss over all rows, and the intercept at which it was taken.
struct LossValue {
  double value = 0;
  double intercept = 0;
  std::vector<double> class_intercepts{};  ///< In its place, for the multinomial loss.
};

}  // namespace acgm::detail
