#include "problems/linear_model/model/data_warnings.hpp"

#include "core/kernels/transfer.hpp"
#include "problems/linear_model/model/dependent_columns.hpp"
#include "problems/linear_model/objective/column_ranges.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/operators/column_statistics.hpp"
#include "problems/operators/matrix.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <type_traits>

namespace acgm::detail {
namespace {

/// One rank's rows, on the host.
template <class Scalar>
struct HostRows {
  HostMatrix<Scalar> A;
  std::vector<double> targets;
  std::vector<double> weights;

  /// 1 if the target is positive, and otherwise 0. A row without weight has -1.
  int class_of(std::size_t i) const {
    if (!weights.empty() && weights[i] == 0) return -1;
    return targets[i] > 0 ? 1 : 0;
  }

  std::vector<RangeByClass> ranges(const Ranks& ranks) const {
    return column_ranges(
        A, [this](std::size_t i) { return class_of(i); }, ranks);
  }
};

/// Whether the loss never rises, and falls in some row, as the coefficient grows in this direction.
bool falls_for_ever(const RangeByClass& column, double direction, TargetKind targets,
                    bool has_intercept) {
  const ValueRange others = column[0].times(direction);
  const ValueRange positives = column[1].times(direction);
  const double pivot = has_intercept ? positives.low : 0;
  const bool is_ordered = others.high <= pivot && pivot <= positives.low;
  if (targets == TargetKind::non_negative)
    return is_ordered && positives.high <= pivot && others.low < pivot;
  return is_ordered && (others.low < pivot || positives.high > pivot);
}

bool is_free_to_grow(const Penalty& penalty, Index j, double direction) {
  return penalty.l2 == 0 && function_of(penalty) == nullptr && l1_of(penalty, j) == 0 &&
         std::isinf(direction > 0 ? upper_of(penalty, j) : lower_of(penalty, j));
}

std::optional<std::size_t> separating_column(const std::vector<RangeByClass>& ranges,
                                             TargetKind targets, bool has_intercept,
                                             const PenaltyBlocks& blocks) {
  std::size_t j = 0;
  for (const PenaltyBlock& block : blocks) {
    for (Index k = 0; k < block.size; ++k, ++j) {
      for (const double direction : {1.0, -1.0}) {
        if (is_free_to_grow(block.penalty, k, direction) &&
            falls_for_ever(ranges[j], direction, targets, has_intercept))
          return j;
      }
    }
  }
  return std::nullopt;
}

template <class Scalar>
bool classifies_all(const HostRows<Scalar>& rows, const LinearModel& model) {
  const std::vector<double> scores = rows.A.scores(model.coefficients, model.intercept);
  for (std::size_t i = 0; i < scores.size(); ++i) {
    const int k = rows.class_of(i);
    if (k >= 0 && !(k == 1 ? scores[i] > 0 : scores[i] < 0)) return false;
  }
  return true;
}

/// A column has a large offset if it varies by less than this fraction of its size.
template <class Scalar>
constexpr double offset_fraction = std::is_same_v<Scalar, float> ? 1e-3 : 1e-5;

/// In single precision, a constant beyond the exact integers may have varied before it was rounded.
template <class Scalar>
bool is_offset(double spread, double level) {
  const bool may_vary = spread > 0 || (std::is_same_v<Scalar, float> && std::abs(level) > 0x1p24);
  return may_vary && spread < offset_fraction<Scalar> * std::abs(level);
}

/// A deviation is at most half of the range, so this misses no offset_column().
template <class Scalar>
bool may_have_offset(const ColumnStatistics& found) {
  for (std::size_t j = 0; j < found.means.size(); ++j) {
    if (is_offset<Scalar>(found.deviations[j], found.means[j])) return true;
  }
  return false;
}

template <class Scalar>
std::optional<std::size_t> offset_column(const std::vector<RangeByClass>& ranges) {
  for (std::size_t j = 0; j < ranges.size(); ++j) {
    const ValueRange all = ranges[j][0].with(ranges[j][1]);
    if (is_offset<Scalar>(all.high - all.low, all.low)) return j;
  }
  return std::nullopt;
}

/// The widest and the narrowest penalised column of a block in which they differ by far. A weight
/// on l1 alone can make up for a scale.
std::vector<std::size_t> unequal_columns(const std::vector<double>& deviations, Index outputs,
                                         const PenaltyBlocks& blocks) {
  constexpr double largest_ratio = 100;
  Index first = 0;
  for (const auto& [size, penalty] : blocks) {
    const PenaltyDefinition* const function = function_of(penalty);
    const bool shrinks_all =
        penalty.l2 > 0 || (function != nullptr && !function->properties.is_constraint);
    std::pair<double, std::size_t> widest{0, 0};
    std::pair<double, std::size_t> narrowest{infinity, 0};
    for (Index k = 0; k < size; ++k) {
      const std::size_t j = (first + k) / outputs;
      const std::pair scale{deviations[j] / (shrinks_all ? 1 : l1_of(penalty, k)), j};
      if (!std::isnormal(scale.first)) continue;
      widest = std::max(widest, scale);
      narrowest = std::min(narrowest, scale);
    }
    if (widest.first > largest_ratio * narrowest.first) return {widest.second, narrowest.second};
    first += size;
  }
  return {};
}

/// Zero for a column that is constant up to rounding.
template <class Scalar>
std::vector<double> deviations_of(ColumnStatistics found) {
  for (std::size_t j = 0; j < found.means.size(); ++j) {
    if (found.deviations[j] <= data_rounding<Scalar> * std::abs(found.means[j]))
      found.deviations[j] = 0;
  }
  return found.deviations;
}

}  // namespace

template <class Scalar>
std::vector<Warning> data_warnings(const ExecutionSpace& exec, const LossData<Scalar>& data,
                                   const PenaltyBlocks& blocks, const LinearModel& model,
                                   bool is_standardised) {
  using Kind = Warning::Kind;
  constexpr bool is_single = std::is_same_v<Scalar, float>;
  const Ranks ranks(data.options.communicator);
  const Matrix<Scalar>* const matrix = matrix_of(data.A);
  if (matrix == nullptr) return {};

  const TargetKind targets = data.loss.targets();
  const bool has_intercept = data.options.intercept;
  const auto is_open = [](const PenaltyBlock& block) { return !has_dual(block.penalty); };
  const auto is_unpenalised = [&](const PenaltyBlock& block) {
    return is_open(block) && block.penalty.l1 == 0 && function_of(block.penalty) == nullptr;
  };
  const bool may_separate =
      (targets == TargetKind::two_classes || targets == TargetKind::non_negative) &&
      std::any_of(blocks.begin(), blocks.end(), is_open);
  // A fit centres the columns only if it has an intercept.
  const bool may_lose_digits = is_single || !has_intercept;
  DependentColumns dependent = dependent_columns(exec, data, blocks, model);
  std::vector<Warning> warnings;
  if (!dependent.aliased.empty()) warnings.push_back({Kind::column_is_aliased, dependent.aliased});
  const auto outputs = std::max<Index>(static_cast<Index>(model.class_intercepts.size()), 1);
  if (outputs > 1 && !dependent.separating.empty())
    warnings.push_back({Kind::column_separates_classes, dependent.separating});
  const bool minds_scales =
      !is_standardised && !std::all_of(blocks.begin(), blocks.end(), [](const PenaltyBlock& block) {
        return is_cone(block.penalty);
      });
  const ColumnStatistics& statistics = *data.statistics;
  if (minds_scales) {
    const auto unequal = unequal_columns(deviations_of<Scalar>(statistics), outputs, blocks);
    if (!unequal.empty()) warnings.push_back({Kind::columns_differ_in_scale, unequal});
  }
  // The ranges take one thread of the host, and as long as many passes.
  if (!may_separate && !(may_lose_digits && may_have_offset<Scalar>(statistics))) return warnings;

  const HostRows<Scalar> rows{matrix->host_entries(exec), download(exec, data.targets),
                              download(exec, data.options.weights)};
  const std::vector<RangeByClass> ranges = rows.ranges(ranks);
  if (may_separate) {
    const bool has_two = targets == TargetKind::two_classes;
    std::vector<std::size_t>& columns = dependent.separating;
    const auto j = separating_column(ranges, targets, has_intercept, blocks);
    if (j && columns.empty()) columns = {*j};
    if (!columns.empty()) {
      warnings.push_back(
          {has_two ? Kind::column_separates_classes : Kind::column_separates_zero_counts, columns});
    } else if (has_two && std::all_of(blocks.begin(), blocks.end(), is_unpenalised) &&
               !ranks.any(!classifies_all(rows, model))) {
      warnings.push_back({Kind::classes_are_separable});
    }
  }
  if (const auto j = offset_column<Scalar>(ranges); j && may_lose_digits)
    warnings.push_back({Kind::column_has_large_offset, {*j}});
  return warnings;
}

template std::vector<Warning> data_warnings(const ExecutionSpace&, const LossData<double>&,
                                            const PenaltyBlocks&, const LinearModel&, bool);
template std::vector<Warning> data_warnings(const ExecutionSpace&, const LossData<float>&,
                                            const PenaltyBlocks&, const LinearModel&, bool);

}  // namespace acgm::detail
