// The command lines of `fit` and `predict`, parsed.
#pragma once

#include "app/data/rows/reading_hints.hpp"
#include "problems/losses/catalogue.hpp"

#include <cstddef>
#include <cstdint>
#include <map>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace acgm::app {

/// A penalty's options without their dashes, and their values as typed.
using PenaltyTerms = std::map<std::string, std::string>;

struct FitArguments {
  TrainingFiles files;
  std::string output;
  detail::ListedLoss loss = detail::listed_losses().front();
  std::map<std::string, std::optional<double>> loss_parameters;  ///< By name, for all losses.
  bool no_intercept = false;
  PenaltyTerms terms;
  std::vector<std::pair<std::string, std::string>> blocks;  ///< The columns, and their terms.
  std::optional<int> points;
  std::optional<double> ratio;
  std::optional<int> folds;
  std::optional<std::uint64_t> seed;
  bool standardize = false;
  std::optional<double> l1_ratio;
  std::optional<std::string> path_values;
  std::optional<std::string> path_over;  ///< The penalty function whose amount a path varies.

  bool wants_path() const { return points || folds || path_values || files.fold_column; }
};

struct PredictArguments {
  std::string model;
  std::string data;
  std::string output;
  ReadingHints hints;
  std::optional<std::size_t> point;
};

}  // namespace acgm::app
