// The bookkeeping of cross-validation, on the host.
#pragma once

#include <acgm/path.hpp>
#include <acgm/targets.hpp>

#include "core/util/ranks.hpp"

#include <vector>

namespace acgm::detail {

/// A fold is a pair of weights for the rows, so the data is never copied.
class Folds {
 public:
  /// Each rank passes its own rows, and they get the folds that one process would give them,
  /// unless the options list them. All
  /// weights together sum to 1. Throws std::invalid_argument if a fold would lack rows or a class.
  Folds(const PathOptions& options, TargetKind kind, const std::vector<double>& targets,
        std::vector<double> weights, const Ranks& ranks = {});

  std::vector<double> training_weights(int fold) const { return masked(fold, false); }
  std::vector<double> held_out_weights(int fold) const { return masked(fold, true); }

  /// Fills in the path's held-out losses and its choices, from the losses by fold and then by
  /// point.
  void choose_point(const std::vector<double>& losses, Path& path) const;

 private:
  void shuffle(const PathOptions& options, TargetKind kind, const std::vector<double>& targets,
               const Ranks& ranks);
  std::vector<double> masked(int fold, bool held_out) const;

  std::vector<double> weights_;
  std::vector<int> fold_of_;
  std::vector<double> shares_;  ///< Each fold's part of the weight.
};

}  // namespace acgm::detail
