#include "problems/linear_model/objective/scaled_columns.hpp"

#include "problems/operators/blocks/block_operator.hpp"
#include "problems/operators/column_statistics.hpp"
#include "problems/operators/small_matrix.hpp"
#include "problems/operators/sparse/shifted.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>
#include <type_traits>
#include <utility>

namespace acgm::detail {
namespace {

template <class Scalar>
constexpr double max_deviation = std::is_same_v<Scalar, float> ? 1e25 : 1e140;

template <class Scalar>
void require_deviations(const std::vector<double>& deviations) {
  constexpr bool single = std::is_same_v<Scalar, float>;
  constexpr double widest = max_deviation<Scalar>;
  for (std::size_t j = 0; j < deviations.size(); ++j) {
    if (deviations[j] == 0 || (deviations[j] >= 1 / widest && deviations[j] <= widest)) continue;
    throw std::invalid_argument("column " + std::to_string(j + 1) + " of " +
                                std::to_string(deviations.size()) +
                                " holds a NaN or an infinity, or its values are too large or too "
                                "small for " +
                                (single ? "single" : "double") + " precision");
  }
}

/// Gives each group one scale, if its members have nearly that. Its prox then needs no search.
void share_within_groups(const Grouping& grouping, double* scales) {
  constexpr double most_spread = 1.3;
  for (Index g = 0; g < grouping.count(); ++g) {
    const auto first = grouping.members.begin() + grouping.starts[g];
    const auto last = grouping.members.begin() + grouping.starts[g + 1];
    const auto [least, most] =
        std::minmax_element(first, last, [&](Index a, Index b) { return scales[a] < scales[b]; });
    if (scales[*most] > most_spread * scales[*least]) continue;
    const double shared = (scales[*least] + scales[*most]) / 2;
    std::for_each(first, last, [&](Index j) { scales[j] = shared; });
  }
}

/// `ridge` is l2 over the loss's curvature.
void append_scales(const double* deviations, const PenaltyBlock& block, double ridge,
                   std::vector<double>& scales) {
  double mean_square = 0;
  for (Index j = 0; j < block.size; ++j) {
    mean_square += deviations[j] * deviations[j] / static_cast<double>(block.size);
  }
  const PenaltyDefinition* const function = function_of(block.penalty);
  const bool is_shared = function != nullptr && function->properties.needs_one_scale;
  for (Index j = 0; j < block.size; ++j) {
    const double square =
        is_shared || deviations[j] == 0 ? mean_square : deviations[j] * deviations[j];
    scales.push_back(square + ridge > 0 ? 1 / std::sqrt(square + ridge) : 1);
  }
  if (function != nullptr && function->properties.sparsity == Sparsity::groups)
    share_within_groups(Grouping(block.penalty.groups), &*(scales.end() - block.size));
}

template <class Scalar>
std::vector<double> scales_for(const std::vector<double>& deviations, const RowLoss<Scalar>& g,
                               const PenaltyBlocks& blocks) {
  const double curvature = g.unit_curvature();
  std::vector<double> scales;
  for (const PenaltyBlock& block : blocks) {
    append_scales(deviations.data() + scales.size(), block, block.penalty.l2 / curvature, scales);
  }
  // The loss and the penalty must see the same number.
  for (double& scale : scales) {
    scale =
        static_cast<Scalar>(std::clamp(scale, 1 / max_deviation<Scalar>, max_deviation<Scalar>));
  }
  return scales;
}

/// A sparse matrix is copied only for columns whose offsets would cost it digits.
template <class Scalar>
std::vector<double> centres_for(const Matrix<Scalar>& matrix, std::vector<double> means,
                                const std::vector<double>& deviations) {
  constexpr double large = std::is_same_v<Scalar, float> ? 1e2 : 1e3;
  const bool is_dense = matrix.dense_entries().has_value();
  for (std::size_t j = 0; j < means.size(); ++j) {
    const bool is_offset = deviations[j] != 0 && std::abs(means[j]) >= large * deviations[j];
    means[j] = is_dense || is_offset ? static_cast<Scalar>(means[j]) : 0;
  }
  return means;
}

template <class Scalar>
Operator<Scalar> centred(const ExecutionSpace& exec, const Operator<Scalar>& A,
                         const std::vector<double>& centres) {
  const Matrix<Scalar>& matrix = *matrix_of(A);
  if (matrix.dense_entries())
    return matrix.centred(upload_as<Scalar>(exec, "acgm::fit::centres", centres));
  const bool has_offsets =
      std::any_of(centres.begin(), centres.end(), [](double centre) { return centre != 0; });
  return has_offsets ? shifted_sparse(exec, matrix.host_entries(exec), centres) : A;
}

}  // namespace

template <class Scalar>
ScaledColumns<Scalar>::ScaledColumns(const Launcher& launcher, const Operator<Scalar>& given,
                                     const RowLoss<Scalar>& g, const PenaltyBlocks& blocks,
                                     const ColumnStatistics* known)
    : raw(given), outputs(g.outputs()), A(given), matrix(matrix_of(given)) {
  if (matrix == nullptr) return;
  ColumnStatistics found =
      known != nullptr ? *known : column_statistics(launcher, *matrix, g.weights(), true);
  if (!g.has_intercept()) found = found.around_zero();
  means = std::move(found.means);
  deviations = std::move(found.deviations);
  require_deviations<Scalar>(deviations);
  if (g.has_intercept()) {
    for (std::size_t j = 0; j < means.size(); ++j) {
      if (deviations[j] <= data_rounding<Scalar> * std::abs(means[j])) deviations[j] = 0;
    }
    centres_ = centres_for(*matrix, means, deviations);
    A = centred(launcher.exec(), raw, centres_);
    matrix = matrix_of(A);
  }
  g.ranks().together([&] { A = block_operator(launcher, A, outputs); });
  means = for_each_output(means, outputs);
  deviations = for_each_output(deviations, outputs);
  scales = scales_for(deviations, g, blocks);
}

template <class Scalar>
Operator<Scalar> ScaledColumns<Scalar>::select(const Launcher& launcher,
                                               const std::vector<Index>& columns) const {
  const std::vector<Index> stored = columns_under(columns, outputs);
  std::vector<Index> entries;
  Index place = 0;
  for (const Index j : columns) {
    if (stored[place] != j / outputs) ++place;
    entries.push_back(place * outputs + j % outputs);
  }
  return block_operator<Scalar>(launcher, matrix->select(launcher, stored), outputs, entries);
}

template <class Scalar>
std::optional<std::vector<double>> ScaledColumns<Scalar>::rebalanced(
    const Launcher& launcher, const RowLoss<Scalar>& g, const PenaltyBlocks& blocks,
    const RowWeights<Scalar>& weights) const {
  // A smaller change would not repay the lost momentum. A larger one would trust the weights far
  // from where they were taken.
  constexpr double least_change = 10;
  constexpr double most_change = 1000;
  ColumnStatistics found = column_statistics(launcher, *matrix_of(raw), weights, g.has_intercept());
  std::vector<double>& weighted = found.deviations;
  for (std::size_t j = 0; j < weighted.size(); ++j) {
    if (!(weighted[j] > 0)) weighted[j] = deviations[j];
    // The column stays centred at its first mean, and the intercept must cancel the difference. In
    // a column that separates some rows, the weighted deviation falls to zero. Following it there
    // would magnify the rounding error of that cancellation without bound.
    const double offset = g.has_intercept() ? std::abs(found.means[j] - means[j]) : 0;
    weighted[j] = std::max(weighted[j], std::sqrt(epsilon_of<Scalar>) * offset);
  }
  std::vector<double> wanted = scales_for(weighted, g, blocks);
  for (std::size_t j = 0; j < wanted.size(); ++j) {
    const double change = std::clamp(wanted[j] / scales[j], 1 / most_change, most_change);
    const bool is_slight = change < least_change && change > 1 / least_change;
    wanted[j] = is_slight ? scales[j] : static_cast<Scalar>(scales[j] * change);
  }
  if (wanted == scales) return std::nullopt;
  return wanted;
}

template <class Scalar>
std::optional<ScaledColumns<Scalar>> ScaledColumns<Scalar>::reweighted(
    const Launcher& launcher, const Matrix<Scalar>& stored, const std::vector<Index>& columns,
    const RowWeights<Scalar>& weights, bool has_intercept) const {
  ColumnStatistics found = column_statistics(launcher, stored, weights, has_intercept);
  const auto is_nan = [](double deviation) { return std::isnan(deviation); };
  if (std::any_of(found.deviations.begin(), found.deviations.end(), is_nan)) return std::nullopt;
  ScaledColumns part;
  part.matrix = &stored;
  part.means = std::move(found.means);
  part.deviations = std::move(found.deviations);
  part.scales = gathered(scales, columns);
  return part;
}

// The intercepts of several classes sum to zero.
template <class Scalar>
LossValue ScaledColumns<Scalar>::uncentred(LossValue loss, const std::vector<double>& x) const {
  HostVector shifts(outputs);
  for (Index k = 0; k < outputs; ++k) {
    double shift = 0;
    for (std::size_t j = 0; j < centres_.size(); ++j) shift += centres_[j] * x[j * outputs + k];
    shifts[k] = shift;
  }
  if (outputs == 1) {
    loss.intercept -= shifts[0];
  } else {
    loss.class_intercepts = without_mean(plus(loss.class_intercepts, -1, shifts));
  }
  return loss;
}

template <class Scalar>
std::vector<double> ScaledColumns<Scalar>::factors() const {
  std::vector<double> factors = scales;
  for (std::size_t j = 0; j < factors.size(); ++j) {
    if (deviations[j] == 0) factors[j] = 0;
  }
  return factors;
}

template <class Scalar>
bool ScaledColumns<Scalar>::keeps_all_terms(const std::vector<double>& x) const {
  if (matrix == nullptr) return false;
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (x[j] != 0 && deviations[j] == 0) return false;
  }
  return true;
}

template <class Scalar>
std::vector<double> ScaledColumns<Scalar>::unscaled(const PenaltyBlocks& blocks,
                                                    std::vector<double> u) const {
  return unscaled_entries<Scalar>(blocks, std::move(u), scales);
}

template <class Scalar>
std::vector<double> ScaledColumns<Scalar>::dominant_direction(const std::vector<Index>& columns,
                                                              double rows) const {
  if (outputs > 1) return {};
  std::vector<double> direction = factors();
  for (std::size_t j = 0; j < direction.size(); ++j) {
    // After reweighting, an outlier still inflates the column's mean but not its scale. Skip such
    // columns.
    direction[j] = std::abs(direction[j] * means[j]) <= 2 ? direction[j] * means[j] : 0;
  }
  direction = gathered(direction, columns);
  const double curvature =
      std::inner_product(direction.begin(), direction.end(), direction.begin(), 0.0);
  if (curvature < 4 * (1 + static_cast<double>(direction.size()) / rows)) direction.clear();
  return direction;
}

template struct ScaledColumns<double>;
template struct ScaledColumns<float>;

}  // namespace acgm::detail
