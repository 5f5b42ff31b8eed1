#include "problems/linear_model/model/folds.hpp"

#include "core/util/require.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <random>
#include <stdexcept>
#include <utility>

namespace acgm::detail {

namespace {

constexpr short weightless = -1;

/// Each fold gets its share of each stratum: a class, or whether a count is zero.
short stratum_of(TargetKind kind, double target) {
  if (kind == TargetKind::many_classes) return static_cast<short>(target);
  return kind != TargetKind::real && target <= 0 ? 1 : 0;
}

std::vector<short> strata_of_all_rows(TargetKind kind, const std::vector<double>& targets,
                                      const std::vector<double>& weights, const Ranks& ranks) {
  std::vector<short> own;
  for (std::size_t i = 0; i < weights.size(); ++i)
    own.push_back(weights[i] == 0 ? weightless : stratum_of(kind, targets[i]));
  std::vector<short> all;
  for (int rank = 0; rank < ranks.size(); ++rank) {
    std::vector<short> part = rank == ranks.rank() ? own : std::vector<short>();
    ranks.broadcast(part, rank);
    all.insert(all.end(), part.begin(), part.end());
  }
  return all;
}

}  // namespace

Folds::Folds(const PathOptions& options, TargetKind kind, const std::vector<double>& targets,
             std::vector<double> weights, const Ranks& ranks)
    : weights_(std::move(weights)), fold_of_(options.fold_of_rows) {
  const auto rows = static_cast<Index>(weights_.size());
  const Index with_weight =
      ranks.place(rows - std::count(weights_.begin(), weights_.end(), 0.0)).whole;
  require(options.folds <= with_weight, "the number of folds",
          "at most that of the rows that have weight", options.folds);
  if (!ranks.any(!fold_of_.empty())) shuffle(options, kind, targets, ranks);
  shares_.resize(options.folds);
  ranks.together([&] {
    require_size("the list of folds", static_cast<Index>(fold_of_.size()), rows, "the rows");
    for (Index i = 0; i < rows; ++i) {
      require(fold_of_[i] >= 0 && fold_of_[i] < options.folds, "each row's fold",
              "from 0 to the number of folds less 1", fold_of_[i]);
      shares_[fold_of_[i]] += weights_[i];
    }
  });
  ranks.sum_each(shares_);
  if (std::find(shares_.begin(), shares_.end(), 0.0) != shares_.end())
    throw std::invalid_argument("one of the folds has no row that has weight");
}

void Folds::shuffle(const PathOptions& options, TargetKind kind, const std::vector<double>& targets,
                    const Ranks& ranks) {
  const std::vector<short> strata = strata_of_all_rows(kind, targets, weights_, ranks);
  std::vector<std::size_t> rows;
  std::vector<std::size_t> counts(kind == TargetKind::two_classes ? 2 : 1);
  for (std::size_t i = 0; i < strata.size(); ++i) {
    if (strata[i] == weightless) continue;
    rows.push_back(i);
    counts.resize(std::max<std::size_t>(counts.size(), strata[i] + 1));
    ++counts[strata[i]];
  }
  if (has_classes(kind) && *std::min_element(counts.begin(), counts.end()) < 2)
    throw std::invalid_argument("cross-validation needs at least two rows of each class");
  if (counts[0] < 2)
    throw std::invalid_argument("cross-validation needs at least two positive targets");

  // std::shuffle differs between standard libraries.
  std::mt19937_64 engine(options.seed);
  for (std::size_t k = rows.size(); k > 1; --k) std::swap(rows[k - 1], rows[engine() % k]);
  std::stable_sort(rows.begin(), rows.end(),
                   [&](std::size_t a, std::size_t b) { return strata[a] < strata[b]; });

  fold_of_.resize(weights_.size());
  const Share own = ranks.place(static_cast<Index>(weights_.size()));
  for (std::size_t k = 0; k < rows.size(); ++k) {
    const Index i = static_cast<Index>(rows[k]) - own.begin;
    if (i >= 0 && i < own.size()) fold_of_[i] = static_cast<int>(k % options.folds);
  }
}

std::vector<double> Folds::masked(int fold, bool held_out) const {
  std::vector<double> weights = weights_;
  for (std::size_t i = 0; i < weights.size(); ++i) {
    if ((fold_of_[i] == fold) != held_out) weights[i] = 0;
  }
  return weights;
}

void Folds::choose_point(const std::vector<double>& losses, Path& path) const {
  std::vector<PathPoint>& points = path.points;
  std::size_t best = 0;
  for (std::size_t k = 0; k < points.size(); ++k) {
    const auto loss_of = [&](std::size_t fold) { return losses[fold * points.size() + k]; };
    double mean = 0;
    double variance = 0;
    for (std::size_t fold = 0; fold < shares_.size(); ++fold) mean += loss_of(fold) * shares_[fold];
    for (std::size_t fold = 0; fold < shares_.size(); ++fold)
      variance += shares_[fold] * (loss_of(fold) - mean) * (loss_of(fold) - mean);
    points[k].held_out_loss = mean;
    points[k].standard_error = std::sqrt(variance / static_cast<double>(shares_.size() - 1));
    if (mean < points[best].held_out_loss) best = k;
  }
  const double limit = points[best].held_out_loss.value() + points[best].standard_error.value();
  std::size_t first = 0;
  while (first < best && !(points[first].held_out_loss <= limit)) ++first;
  path.best = best;
  path.within_one_error = first;
}

}  // namespace acgm::detail
