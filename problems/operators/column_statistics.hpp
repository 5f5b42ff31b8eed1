// The means and the standard deviations of a matrix's columns, over all ranks' rows, in one pass.
#pragma once

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "problems/operators/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <vector>

namespace acgm::detail {

struct ColumnStatistics {
  std::vector<double> means;
  /// The weighted root mean square of each column, around its mean if that was asked for. It is
  /// exactly zero for a constant column, and NaN if the squares leave the range of a double.
  std::vector<double> deviations;

  /// From those around the means.
  ColumnStatistics around_zero() const {
    ColumnStatistics result = *this;
    for (std::size_t j = 0; j < means.size(); ++j)
      result.deviations[j] = std::sqrt(deviations[j] * deviations[j] + means[j] * means[j]);
    return result;
  }
};

/// Moments around the heaviest row are exact for a constant column. That row's own distance from
/// the mean is part of the variance, which bounds the cancellation by the number of rows.
template <class Scalar>
ColumnStatistics column_statistics(const Launcher& launcher, const Matrix<Scalar>& A,
                                   const RowWeights<Scalar>& weights, bool around_mean) {
  const Index columns = A.columns();
  ColumnStatistics result{std::vector<double>(columns), std::vector<double>(columns)};
  Vector<Scalar> pivot;
  if (around_mean) {
    pivot = allocate<Scalar>("acgm::column_statistics::pivot", columns);
    if (weights.heaviest) {
      A.copy_row(launcher, *weights.heaviest, pivot);
      result.means = download(launcher.exec(), pivot);
    }
    weights.ranks.sum_each(result.means);
    upload_into(launcher.exec(), result.means, pivot);
  }
  std::vector<double> moments = A.moments(launcher, weights.values, pivot);
  weights.ranks.sum_each(moments);
  const double weight = weights.ranks.sum(VectorOps<Scalar>::norm1(launcher, weights.values));

  for (Index j = 0; j < columns; ++j) {
    const double shift = moments[j] / weight;
    const double square = moments[columns + j] / weight;
    const double variance =
        around_mean ? std::max(square - shift * shift, epsilon_of<double> * square) : square;
    const bool in_range = std::isnormal(variance) || (square == 0 && shift == 0);
    result.means[j] += shift;
    result.deviations[j] =
        in_range ? std::sqrt(variance) : std::numeric_limits<double>::quiet_NaN();
  }
  return result;
}

}  // namespace acgm::detail
