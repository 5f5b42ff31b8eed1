// The spreads of a sparse matrix's columns, as Matrix::Survey defines them.
#pragma once

#include "core/elementwise.hpp"
#include "core/transfer.hpp"
#include "problems/operators/crs.hpp"
#include "problems/operators/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

namespace acgm::detail {
namespace kernels {

/// The transpose, and the weight of each of its columns.
template <class Scalar>
struct WeightedColumns {
  const std::size_t* starts;
  const int* rows;
  const Scalar *values, *weights;
};

/// Over the stored entries that have weight: three sums and two maxima for each column.
template <class Scalar>
struct ColumnMoments {
  static constexpr const char* label = "acgm::sparse::column_moments";
  WeightedColumns<Scalar> T;
  double *sums, *maxima;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    for (Index j = s.begin; j < s.end; ++j) {
      double mean = 0, weight = 0, count = 0, lowest = infinity, highest = -infinity;
      for (std::size_t k = T.starts[j]; k < T.starts[j + 1]; ++k) {
        const double w = T.weights[T.rows[k]];
        if (w == 0) continue;
        mean += w * T.values[k];
        weight += w;
        count += 1;
        lowest = smaller<double>(lowest, T.values[k]);
        highest = larger<double>(highest, T.values[k]);
      }
      sums[3 * j] = mean, sums[3 * j + 1] = weight, sums[3 * j + 2] = count;
      maxima[2 * j] = -lowest, maxima[2 * j + 1] = highest;
    }
  }
};

template <class Scalar>
struct ColumnSquares {
  static constexpr const char* label = "acgm::sparse::column_squares";
  WeightedColumns<Scalar> T;
  const double* centres;

  KOKKOS_FUNCTION double operator()(Index j) const {
    double sum = 0;
    for (std::size_t k = T.starts[j]; k < T.starts[j + 1]; ++k) {
      sum += T.weights[T.rows[k]] * (T.values[k] - centres[j]) * (T.values[k] - centres[j]);
    }
    return sum;
  }
};

}  // namespace kernels

template <class Scalar>
std::vector<double> sparse_spreads(const Launcher& launcher, const Crs<Scalar>& transpose,
                                   const RowWeights<Scalar>& weights, bool around_mean) {
  const ExecutionSpace& exec = launcher.exec();
  const Index columns = transpose.rows;
  const kernels::WeightedColumns<Scalar> T{transpose.row_map.data(), transpose.entries.data(),
                                           transpose.values.data(), weights.values.data()};
  const auto moments = allocate<double>("acgm::sparse::column_moments", 5 * columns);
  launcher.run(line(columns),
               kernels::ColumnMoments<Scalar>{T, moments.data(), moments.data() + 3 * columns});
  std::vector<double> sums = download(exec, slice(moments, 0, 3 * columns));
  std::vector<double> maxima = download(exec, slice(moments, 3 * columns, 2 * columns));
  weights.ranks.sum_each(sums);
  weights.ranks.max_each(maxima);

  std::vector<double> centres(columns);
  for (Index j = 0; around_mean && j < columns; ++j) centres[j] = sums[3 * j];
  const Vector<double> squares = slice(moments, columns, columns);
  upload_into(exec, centres, slice(moments, 0, columns));
  assign(launcher, squares, kernels::ColumnSquares<Scalar>{T, moments.data()});
  std::vector<double> spreads = download(exec, squares);
  weights.ranks.sum_each(spreads);

  for (Index j = 0; j < columns; ++j) {
    const bool has_zeros = sums[3 * j + 2] < static_cast<double>(weights.positive);
    const double edge = has_zeros || !around_mean ? 0 : -infinity;
    const bool is_constant = -std::max(maxima[2 * j], edge) == std::max(maxima[2 * j + 1], edge) &&
                             std::isfinite(sums[3 * j]);
    const double of_zeros =
        has_zeros ? std::max(1 - sums[3 * j + 1], 0.0) * centres[j] * centres[j] : 0;
    spreads[j] = is_constant ? 0 : spread_from(spreads[j] + of_zeros, true);
  }
  return spreads;
}

}  // namespace acgm::detail
