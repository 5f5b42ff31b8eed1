/// @file
/// A linear model for each of many strengths of a penalty, and cross-validation to choose one.
#pragma once

#include <acgm/losses.hpp>
#include <acgm/options.hpp>
#include <acgm/penalties.hpp>
#include <acgm/result.hpp>

#include <cstddef>
#include <cstdint>
#include <limits>
#include <optional>
#include <vector>

namespace acgm {

/// What a fit does to the columns of a dense or a sparse matrix. Either option takes a copy of it.
/// Each fold of a cross-validation uses its own training rows.
struct ColumnOptions {
  /// Penalise each coefficient times its column's weighted standard deviation, with the divisor n.
  /// The coefficients and their bounds stay in the data's units. A constant column is not scaled.
  bool standardize = false;
  /// Replace each NaN by the weighted mean of its column's other entries.
  bool fill_missing = false;
};

/// Which points a path has.
struct PathOptions {
  /// A member of Penalty.
  enum class Strength {
    /// The path starts at the least l1 that gives all zeros. Penalty::l1 is ignored.
    l1,
    /// It starts at Penalty::amount or, if that is zero, at the least that gives all zeros.
    amount,
  };

  /// Log-spaced, from the first strength down to `ratio` times that.
  int points = 100;
  double ratio = 1e-3;
  /// Zero, or at least 2. The rows are shuffled, and each fold gets its share of each class.
  int folds = 0;
  std::uint64_t seed = 0;
  /// For all points and folds together.
  std::int64_t max_iterations = std::numeric_limits<std::int64_t>::max();
  Strength varies = Strength::l1;  ///< What changes along the path.
  /// For a path over the elastic net, in place of l1 alone: a strength s gives l1 = s l1_ratio and
  /// l2 = s (1 - l1_ratio), and Penalty::l2 is ignored. With 0 it is a path over the ridge, which
  /// starts where little is left of the model, and needs a `ratio` of about 1e-6.
  std::optional<double> l1_ratio{};
  /// Your own strengths, in place of `points` and `ratio`. They are fitted from the largest down.
  std::vector<double> strengths{};
  /// Your own folds: for each of this rank's rows, a number below `folds`.
  std::vector<int> fold_of_rows{};
};

/// The model at one strength.
struct PathPoint {
  double l1 = 0;
  double intercept = 0;
  std::vector<double> coefficients;
  Result result;
  /// With cross-validation: the weighted mean loss on held-out rows, and its standard error.
  std::optional<double> held_out_loss;
  std::optional<double> standard_error;
  double amount = 0;
  double l2 = 0;
  std::vector<double> class_intercepts{};  ///< In place of `intercept`, for the multinomial loss.
};

/// What fit_path() returns.
struct Path {
  /// If a limit ends the path, its last point is the one that was cut short.
  std::vector<PathPoint> points;
  /// The point with the least held-out loss, if cross-validation ran to its end.
  std::optional<std::size_t> best;
  /// The counts and the time of everything, folds included. The objective and the gap are those of
  /// the best point, or else of the last.
  Result result;
  /// The first point whose held-out loss is within one standard error of the best.
  std::optional<std::size_t> within_one_error{};
};

/// Fits each point, starting from the one before. The options' iteration limit holds for each
/// point, and the time limit for all together. A path that starts from all zeros needs them to be
/// feasible.
template <class Scalar>
Path fit_path(const ExecutionSpace& exec, const LinearLoss<Scalar>& f, const Penalty& penalty = {},
              const PathOptions& path = {}, const Options& options = {},
              const ColumnOptions& columns = {});

}  // namespace acgm
