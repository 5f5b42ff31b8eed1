#include "problems/linear_model/whitening/column_factor.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace acgm::detail {

template <class Scalar>
bool ColumnFactor<Scalar>::fits(const ScaledColumns<Scalar>& A, Index columns, const Ranks& ranks) {
  constexpr double most_bytes = 1 << 30;  // Unless the matrix itself is dense, and so no smaller.
  if (A.matrix == nullptr || A.outputs > 1 || columns > most_columns) return false;
  return A.matrix->dense_entries() ||
         ranks.max(static_cast<double>(A.A->rows() * columns)) * sizeof(Scalar) <= most_bytes;
}

template <class Scalar>
ColumnFactor<Scalar>::ColumnFactor(const ExecutionSpace& exec, const ScaledColumns<Scalar>& A,
                                   const RowLoss<Scalar>& g, const ColumnSplit& split,
                                   const std::vector<Index>& columns, const HostVector& weights)
    : qr_(exec, A.A->rows(), static_cast<Index>(columns.size()) + (g.has_intercept() ? 1 : 0)),
      columns_(columns) {
  const Matrix<Scalar>& matrix = *matrix_of(A.raw);
  if (g.has_intercept()) columns_.insert(columns_.begin(), -1);
  std::vector<Index> places(matrix.columns(), -1);
  sizes_ = HostVector(columns_.size());
  for (std::size_t k = 0; k < columns_.size(); ++k) {
    kernels::FactoredColumn origin{1, {0, 0}};
    if (columns_[k] >= 0) origin = {0, split.columns_of(columns_[k])};
    for (Index j = origin.sum.begin; j < origin.sum.end; ++j) {
      places[j] = static_cast<Index>(k);
      const double centre = g.has_intercept() ? A.means[j] : 0;
      origin.constant -= centre;
      sizes_[k] += std::hypot(A.deviations[j], centre);
    }
    origins_.push_back(origin);
  }

  device_origins_ = upload(exec, "acgm::whitening::columns", origins_);
  if (const auto dense = matrix.dense_entries()) {
    source_ = {device_origins_.data(), *dense, {}, nullptr};
  } else {
    places_ = upload(exec, "acgm::whitening::places", places);
    source_ = {device_origins_.data(), {}, matrix.sparse_rows().value(), places_.data()};
  }
  R_ = qr_.factor(source_, weights, g.ranks());
  reveal_rank(g.ranks().place(A.A->rows()).whole);
}

// What is left of a column is compared with the rounding error of the whole combination that
// explains the rest. So a duration beside the two large times that it came from is dependent.
template <class Scalar>
void ColumnFactor<Scalar>::reveal_rank(Index rows) {
  const double arithmetic = 4 * epsilon_of<double> *
                            std::sqrt(static_cast<double>(rows) / kernels::RowBlock::height +
                                      static_cast<double>(R_.columns));
  HostVector errors(R_.columns);
  for (Index k = 0; k < R_.columns; ++k) {
    const double length = R_.column_norm(k);
    const bool is_sum = origins_[k].sum.end - origins_[k].sum.begin > 1;
    errors[k] = arithmetic * length;
    if (columns_[k] >= 0)
      errors[k] +=
          data_rounding<Scalar> * (is_sum ? sizes_[k] : std::hypot(length, origins_[k].constant));

    const auto rank = static_cast<Index>(pivots_.size());
    HostVector explained(rank);
    for (Index i = 0; i < rank; ++i) explained[i] = R_(i, k);
    const HostVector coefficients = R_.solve(pivots_, explained);
    double error = errors[k];
    for (Index i = 0; i < rank; ++i) error += std::abs(coefficients[i]) * errors[pivots_[i]];
    if (R_.column_norm(k, rank) > error) {
      R_.reflect(rank, k);
      pivots_.push_back(k);
    } else {
      make_dependent(k, std::move(explained), error);
    }
  }
  R_.rows = static_cast<Index>(pivots_.size());
  R_.entries.resize(R_.rows * R_.columns);
}

// A part below `error` is dropped. A huge coefficient could otherwise use it to evade the bounds of
// another column.
template <class Scalar>
void ColumnFactor<Scalar>::make_dependent(Index k, HostVector rest, double error) {
  constexpr double least_share = 1e-6;  // Of the column, for another to be named.
  const double named = least_share * R_.column_norm(k);
  std::vector<Index> involved{columns_[k]};
  for (Index i = 0; i < R_.rows; ++i) R_(i, k) = 0;
  for (auto last = static_cast<Index>(rest.size()) - 1; last >= 0; --last) {
    if (std::abs(rest[last]) <= error) continue;
    const Index pivot = pivots_[last];
    const double coefficient = rest[last] / R_(last, pivot);
    for (Index i = 0; i <= last; ++i) {
      rest[i] -= coefficient * R_(i, pivot);
      R_(i, k) += coefficient * R_(i, pivot);
    }
    if (columns_[pivot] >= 0 && std::abs(coefficient) * R_.column_norm(pivot) > named)
      involved.push_back(columns_[pivot]);
  }
  if (columns_[k] >= 0) dependencies_.push_back(std::move(involved));
}

template class ColumnFactor<double>;
template class ColumnFactor<float>;

}  // namespace acgm::detail
