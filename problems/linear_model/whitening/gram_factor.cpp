#include "problems/linear_model/whitening/gram_factor.hpp"

#include "core/kernels/transfer.hpp"
#include "problems/linear_model/objective/gram.hpp"
#include "problems/linear_model/objective/sparse_gram.hpp"
#include "problems/linear_model/whitening/column_factor.hpp"
#include "problems/operators/column_statistics.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::detail {
namespace {

/// The upper triangle. A's scales and means are those of the weights.
template <class Scalar>
SmallMatrix correlations(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                         const RowLoss<Scalar>& g, const std::vector<Index>& columns) {
  const ExecutionSpace& exec = launcher.exec();
  const auto size = static_cast<Index>(columns.size());
  SmallMatrix C =
      Gram<Scalar>::applies(A)
          ? SmallMatrix{size, size,
                        Gram<Scalar>(launcher, A, g, columns, nullptr).host_entries(exec)}
          : sparse_gram(exec, *matrix_of(A.raw), columns, gathered(A.scales, columns), g.weights(),
                        g.has_intercept());
  for (Index j = 0; j < size; ++j) std::fill_n(C.row(j), j, 0.0);
  return C;
}

HostVector solve_with_square(const SmallMatrix& R, const HostVector& right) {
  const std::vector<Index> all = indices_below(R.rows);
  return R.solve(all, R.solve_transposed(all, right));
}

/// Of R^T R, by inverse iteration. The pivots alone may overstate it by far.
double least_eigenvalue(const SmallMatrix& R) {
  HostVector v(R.rows);
  for (Index k = 0; k < R.rows; ++k) v[k] = std::sin(static_cast<double>((k + 1) * (k + 1)));
  for (int steps = 0; steps < 3; ++steps) v = solve_with_square(R, scaled(1 / norm(v), v));
  return 1 / norm(v);
}

}  // namespace

template <class Scalar>
bool GramFactor<Scalar>::applies(const ScaledColumns<Scalar>& A, const RowLoss<Scalar>& g,
                                 Index columns) {
  return A.matrix != nullptr && columns <= ColumnFactor<Scalar>::most_columns &&
         columns < g.ranks().place(A.A->rows()).whole;
}

template <class Scalar>
std::optional<GramFactor<Scalar>> GramFactor<Scalar>::of(const Launcher& launcher,
                                                         const ScaledColumns<Scalar>& A,
                                                         const RowLoss<Scalar>& g,
                                                         const RowWeights<Scalar>& weights,
                                                         const std::vector<Index>& columns) {
  constexpr double largest_offset = 1e3;  // In deviations.
  if (columns.empty() || !applies(A, g, static_cast<Index>(columns.size()))) return std::nullopt;
  const ColumnStatistics found =
      column_statistics(launcher, *matrix_of(A.raw), weights, g.has_intercept());
  ScaledColumns<Scalar> weighted = A;
  for (const Index j : columns) {
    if (!(std::hypot(found.means[j], A.deviations[j]) < largest_offset * found.deviations[j]))
      return std::nullopt;
    weighted.means[j] = found.means[j];
    weighted.deviations[j] = found.deviations[j];
    weighted.scales[j] = 1 / found.deviations[j];
  }
  std::optional<SmallMatrix> R =
      cholesky_factor(correlations(launcher, weighted, g.as_squared(weights), columns));
  if (!R || !(least_eigenvalue(*R) > std::sqrt(epsilon_of<Scalar>))) return std::nullopt;
  return GramFactor(*std::move(R), gathered(found.deviations, columns));
}

template <class Scalar>
HostVector GramFactor<Scalar>::solve(HostVector right) const {
  for (Index k = 0; k < R_.rows; ++k) right[k] /= deviations_[k];
  HostVector solution = solve_with_square(R_, right);
  for (Index k = 0; k < R_.rows; ++k) solution[k] /= deviations_[k];
  return solution;
}

template class GramFactor<double>;
template class GramFactor<float>;

}  // namespace acgm::detail
