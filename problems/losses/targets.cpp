#include "problems/losses/targets.hpp"

#include "core/util/require.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

namespace acgm::detail {

std::vector<double> normalised_weights(std::vector<double> weights, Index rows,
                                       const Ranks& ranks) {
  if (weights.empty()) weights.assign(rows, 1);
  double heaviest = 0;
  ranks.together([&] {
    require_size("the list of weights", static_cast<Index>(weights.size()), rows, "the rows");
    for (const double weight : weights) {
      require_non_negative("each weight", weight);
      heaviest = std::max(heaviest, weight);
    }
  });
  heaviest = ranks.max(heaviest);
  if (heaviest == 0) throw std::invalid_argument("all weights are zero");
  for (double& weight : weights) weight /= heaviest;
  const double sum = ranks.sum(std::accumulate(weights.begin(), weights.end(), 0.0));
  for (double& weight : weights) weight /= sum;
  return weights;
}

namespace {

void require_targets(const LossDefinition::Properties& loss, const std::vector<double>& targets,
                     const Ranks& ranks) {
  const std::string subject = "each target of the " + std::string(loss.name) + " loss";
  const auto found = std::find_if(targets.begin(), targets.end(), [](double b) { return b <= 0; });
  const std::vector<double> firsts = ranks.gather(found == targets.end() ? 1.0 : *found);
  const auto negative = std::find_if(firsts.begin(), firsts.end(), [](double b) { return b <= 0; });
  ranks.together([&] {
    for (const double b : targets) {
      require(std::isfinite(b), "each target", "finite", b);
      if (loss.targets == TargetKind::non_negative) require_non_negative(subject.c_str(), b);
      if (loss.targets == TargetKind::positive) require_positive(subject.c_str(), b);
      if (loss.targets == TargetKind::two_classes) {
        require(b == 1 || ((b == 0 || b == -1) && b == *negative), "each class",
                "-1 or +1 throughout, or 0 or 1 throughout", b);
      }
    }
  });
}

}  // namespace

Index count_classes(const std::vector<double>& targets, std::size_t labels, const Ranks& ranks) {
  const auto limit = static_cast<double>(labels > 0 ? labels : most_classes);
  const std::string rule = "a whole number from 0 to " + std::to_string(std::lround(limit) - 1);
  require(labels != 1 && labels <= most_classes, "the number of classes",
          ("from 2 to " + std::to_string(most_classes)).c_str(), labels);
  double last = 1;
  ranks.together([&] {
    for (const double b : targets) {
      require(b >= 0 && b < limit && b == std::floor(b), "each class", rule.c_str(), b);
      last = std::max(last, b);
    }
  });
  return static_cast<Index>(labels > 0 ? limit : ranks.max(last) + 1);
}

double checked_mean_target(const LossDefinition::Properties& loss, bool has_intercept,
                           const std::vector<double>& targets, const std::vector<double>& weights,
                           const Ranks& ranks) {
  require_targets(loss, targets, ranks);
  const bool has_two = loss.targets == TargetKind::two_classes;
  std::array<double, 3> shares{};
  for (std::size_t i = 0; i < targets.size(); ++i) {
    const double b = targets[i];
    shares[0] += weights[i] * (has_two ? std::max(b, 0.0) : b);
    shares[b > 0 ? 1 : 2] += weights[i];
  }
  const auto [mean, positive, other] = ranks.sum(shares);
  const bool may_diverge = has_intercept && !loss.attains_infimum;
  if (may_diverge && has_two && (positive == 0 || other == 0)) {
    throw std::invalid_argument(
        "all rows that have weight are of one class, so the intercept would be infinite");
  }
  if (may_diverge && loss.targets == TargetKind::non_negative && positive == 0) {
    throw std::invalid_argument(
        "all targets that have weight are zero, so the intercept would be infinite");
  }
  return mean / (positive + other);  // Weights that were rounded do not quite sum to 1.
}

}  // namespace acgm::detail
