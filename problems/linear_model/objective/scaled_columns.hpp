// The change of variables x_j = scale_j u_j, which gives every column the same curvature.
//
// It is exact: the penalty absorbs the scales, and the intercept absorbs the columns' means.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/operators.hpp>

#include "core/kernels/vector_ops.hpp"
#include "problems/losses/row_loss.hpp"
#include "problems/operators/matrix.hpp"
#include "problems/penalties/block_penalty.hpp"

#include <optional>
#include <type_traits>
#include <vector>

namespace acgm::detail {

/// The relative error of an entry as it comes. In double, that of a number written with 15 digits.
template <class Scalar>
inline constexpr double data_rounding =
    (std::is_same_v<Scalar, float> ? 1 : 16) * epsilon_of<Scalar>;

template <class Scalar>
struct ScaledColumns {
  /// `given` comes from with_own_workspace(). An operator that is no Matrix stays as it is. Throws
  /// std::invalid_argument for a column that is not finite or out of range. `known` is that of a
  /// LossData, and spares a pass over the matrix.
  ScaledColumns(const Launcher& launcher, const Operator<Scalar>& given, const RowLoss<Scalar>& g,
                const PenaltyBlocks& blocks, const ColumnStatistics* known = nullptr);

  /// What A's columns are multiplied by: their scale, but zero for one that cannot affect the loss.
  std::vector<double> factors() const;

  /// Whether the factors drop no term of A x. A column that is constant on the rows with weight may
  /// vary on the others. False without a Matrix.
  bool keeps_all_terms(const std::vector<double>& x) const;

  /// x from u.
  std::vector<double> unscaled(const PenaltyBlocks& blocks, std::vector<double> u) const;

  /// The scaled means of some columns, for a LowRankMetric. Empty unless their norm is well above
  /// that of so many random rows.
  std::vector<double> dominant_direction(const std::vector<Index>& columns, double rows) const;

  /// New scales for these row weights, or nothing if none would change by a large factor.
  std::optional<std::vector<double>> rebalanced(const Launcher& launcher, const RowLoss<Scalar>& g,
                                                const PenaltyBlocks& blocks,
                                                const RowWeights<Scalar>& weights) const;

  /// Some of the columns, with their statistics under other row weights. `stored` holds just those,
  /// and must outlive the result, which has no operator. Nothing if a deviation is out of range.
  std::optional<ScaledColumns> reweighted(const Launcher& launcher, const Matrix<Scalar>& stored,
                                          const std::vector<Index>& columns,
                                          const RowWeights<Scalar>& weights,
                                          bool has_intercept) const;

  /// The intercepts of the raw columns, from those of A at the coefficients x.
  LossValue uncentred(LossValue loss, const std::vector<double>& x) const;

  /// A compact copy of some of A's columns, which are sorted. Only for a Matrix.
  Operator<Scalar> select(const Launcher& launcher, const std::vector<Index>& columns) const;

  Operator<Scalar> raw;
  Index outputs = 1;
  /// With an intercept it is centred: all columns if it is dense, and else those with large
  /// offsets. With several outputs it is a block_operator(), with a column for each coefficient.
  Operator<Scalar> A;
  const Matrix<Scalar>* matrix = nullptr;  ///< The one that A multiplies by, if there is one.

  // With a Matrix, one for each column of A. Empty for another operator.
  std::vector<double> means;
  std::vector<double> deviations;  ///< Zero for a column that is constant up to rounding.
  std::vector<double> scales;

 private:
  ScaledColumns() = default;

  std::vector<double> centres_;  ///< What A subtracts from each raw column, if it is centred.
};

extern template struct ScaledColumns<double>;
extern template struct ScaledColumns<float>;

}  // namespace acgm::detail
