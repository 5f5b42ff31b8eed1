#include "problems/fit/folds.hpp"

#include "core/require.hpp"
#include "problems/losses/rows.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <stdexcept>
#include <utility>

namespace acgm::detail {

Folds::Folds(const PathOptions& options, Loss loss, const std::vector<double>& targets,
             std::vector<double> weights)
    : weights_(std::move(weights)), fold_of_(weights_.size()) {
  std::vector<std::size_t> rows;
  for (std::size_t i = 0; i < weights_.size(); ++i) {
    if (weights_[i] > 0) rows.push_back(i);
  }
  const auto folds = static_cast<std::size_t>(options.folds);
  require(folds <= rows.size(), "the number of folds", "at most that of the rows that have weight",
          folds);

  // std::shuffle differs between standard libraries.
  std::mt19937_64 engine(options.seed);
  for (std::size_t k = rows.size(); k > 1; --k) std::swap(rows[k - 1], rows[engine() % k]);

  if (has_classes(loss) || loss == Loss::poisson) {
    const auto others = std::stable_partition(rows.begin(), rows.end(),
                                              [&](std::size_t i) { return targets[i] > 0; });
    if (others - rows.begin() < 2 || (has_classes(loss) && rows.end() - others < 2)) {
      throw std::invalid_argument(has_classes(loss)
                                      ? "cross-validation needs at least two rows of each class"
                                      : "cross-validation needs at least two positive targets");
    }
  }
  shares_.resize(folds);
  for (std::size_t k = 0; k < rows.size(); ++k) {
    fold_of_[rows[k]] = static_cast<int>(k % folds);
    shares_[k % folds] += weights_[rows[k]];
  }
}

std::vector<double> Folds::masked(int fold, bool held_out) const {
  std::vector<double> weights = weights_;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if ((fold_of_[i] == fold) != held_out) weights[i] = 0;
  }
  return weights;
}

void Folds::summarise(const std::vector<double>& losses, PathPoint& point) const {
  const double mean = std::inner_product(losses.begin(), losses.end(), shares_.begin(), 0.0);
  double variance = 0;
  for (std::size_t k = 0; k < losses.size(); ++k) {
    variance += shares_[k] * (losses[k] - mean) * (losses[k] - mean);
  }
  point.held_out_loss = mean;
  point.standard_error = std::sqrt(variance / static_cast<double>(losses.size() - 1));
}

}  // namespace acgm::detail
