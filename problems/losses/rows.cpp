#include "problems/losses/rows.hpp"

#include "core/require.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>

namespace acgm::detail {

std::vector<double> normalised_weights(std::vector<double> weights, Index rows) {
  if (weights.empty()) weights.assign(rows, 1);
  require_size("the list of weights", static_cast<Index>(weights.size()), rows, "the rows");
  for (const double weight : weights) require_non_negative("each weight", weight);
  const double heaviest = *std::max_element(weights.begin(), weights.end());
  if (heaviest == 0) throw std::invalid_argument("all weights are zero");
  for (double& weight : weights) weight /= heaviest;
  const double sum = std::accumulate(weights.begin(), weights.end(), 0.0);
  for (double& weight : weights) weight /= sum;
  return weights;
}

double checked_mean_target(Loss loss, bool has_intercept, const std::vector<double>& targets,
                           const std::vector<double>& weights) {
  const auto first_negative =
      std::find_if(targets.begin(), targets.end(), [](double b) { return b <= 0; });
  double mean = 0;
  bool has_positive = false;
  bool has_other = false;
  for (std::size_t i = 0; i < targets.size(); ++i) {
    const double b = targets[i];
    require(std::isfinite(b), "each target", "finite", b);
    if (loss == Loss::poisson) require_non_negative("each target of the Poisson loss", b);
    if (has_classes(loss)) {
      require(b == 1 || ((b == 0 || b == -1) && b == *first_negative), "each class",
              "-1 or +1 throughout, or 0 or 1 throughout", b);
    }
    mean += weights[i] * (has_classes(loss) ? std::max(b, 0.0) : b);
    if (weights[i] > 0) (b > 0 ? has_positive : has_other) = true;
  }
  if (has_intercept && loss == Loss::logistic && !(has_positive && has_other)) {
    throw std::invalid_argument(
        "all rows that have weight are of one class, so the intercept would be infinite");
  }
  if (has_intercept && loss == Loss::poisson && !has_positive) {
    throw std::invalid_argument(
        "all targets that have weight are zero, so the intercept would be infinite");
  }
  return mean;
}

}  // namespace acgm::detail
