#include "problems/operators/small_matrix.hpp"

#include <acgm/detail/simd.hpp>

#include <algorithm>
#include <utility>

namespace acgm::detail {

double dot(const double* a, const double* b, Index size) {
  double result = 0;
  with_simd([a, b, size, &result](auto /*simd*/) {
    double sum = 0;
    ACGM_SIMD_SUM(sum)
    for (Index j = 0; j < size; ++j) sum += a[j] * b[j];
    result = sum;
  });
  return result;
}

void add_multiple(double factor, const double* from, double* to, Index size) {
  if (factor == 0) return;
  with_simd([=](auto /*simd*/) {
    const double multiple = factor;  // A store cannot change a local copy.
    for (Index j = 0; j < size; ++j) to[j] += multiple * from[j];
  });
}

namespace {

/// A pivot below this share of its entry on the diagonal is lost in rounding.
constexpr double lost_pivot = 1e-13;

/// The first `count` steps of Cholesky's method, on the upper triangle. A row becomes zero unless
/// its pivot is above the share `least_pivot` of its entry on the diagonal.
void eliminate(SmallMatrix& C, Index count, double least_pivot) {
  for (Index i = 0; i < C.rows; ++i) {
    const double diagonal = C(i, i);
    for (Index k = 0; k < std::min(i, count); ++k)
      add_multiple(-C(k, i), &C(k, i), &C(i, i), C.columns - i);
    if (i >= count) continue;
    const double factor = C(i, i) > least_pivot * diagonal ? 1 / std::sqrt(C(i, i)) : 0;
    for (Index j = i; j < C.columns; ++j) C(i, j) *= factor;
  }
}

}  // namespace

SmallMatrix SmallMatrix::diagonal(Index size, double value) {
  SmallMatrix matrix{size, size};
  for (Index i = 0; i < size; ++i) matrix(i, i) = value;
  return matrix;
}

HostVector SmallMatrix::times(const HostVector& x) const {
  HostVector y(rows);
  for (Index i = 0; i < rows; ++i) {
    long double sum = 0;
    for (Index j = 0; j < columns; ++j) sum += static_cast<long double>((*this)(i, j)) * x[j];
    y[i] = static_cast<double>(sum);
  }
  return y;
}

HostVector SmallMatrix::transposed_times(const HostVector& y) const {
  HostVector x(columns);
  for (Index i = 0; i < rows; ++i) add_multiple(y[i], row(i), x.data(), columns);
  return x;
}

SmallMatrix SmallMatrix::times(const SmallMatrix& other) const {
  SmallMatrix product{rows, other.columns};
  for (Index i = 0; i < rows; ++i) {
    for (Index k = 0; k < columns; ++k)
      add_multiple((*this)(i, k), other.row(k), product.row(i), other.columns);
  }
  return product;
}

double SmallMatrix::column_norm(Index j, Index first_row) const {
  double sum = 0;
  for (Index i = first_row; i < rows; ++i) sum += (*this)(i, j) * (*this)(i, j);
  return std::sqrt(sum);
}

HostVector SmallMatrix::solve(const std::vector<Index>& listed, HostVector y) const {
  const auto size = static_cast<Index>(listed.size());
  for (Index i = size - 1; i >= 0; --i) {
    for (Index k = i + 1; k < size; ++k) y[i] -= (*this)(i, listed[k]) * y[k];
    y[i] /= (*this)(i, listed[i]);
  }
  return y;
}

HostVector SmallMatrix::solve_transposed(const std::vector<Index>& listed, HostVector y) const {
  const auto size = static_cast<Index>(listed.size());
  for (Index i = 0; i < size; ++i) {
    y[i] /= (*this)(i, listed[i]);
    for (Index k = i + 1; k < size; ++k) y[k] -= (*this)(i, listed[k]) * y[i];
  }
  return y;
}

// The reflection is I - v v^T / (-diagonal v_i), where v is the column less its image.
void SmallMatrix::reflect(Index i, Index j) {
  if (column_norm(j, i + 1) == 0) return;
  const double diagonal = -std::copysign(column_norm(j, i), (*this)(i, j));
  HostVector v(rows);
  for (Index k = i; k < rows; ++k) v[k] = (*this)(k, j) / diagonal;
  v[i] -= 1;
  const HostVector products = transposed_times(v);
  for (Index k = i; k < rows; ++k) {
    add_multiple(v[k] / v[i], products.data(), row(k), columns);
    (*this)(k, j) = k == i ? diagonal : 0;
  }
}

std::optional<SmallMatrix> cholesky_factor(SmallMatrix C) {
  eliminate(C, C.rows, 0);
  for (Index i = 0; i < C.rows; ++i) {
    if (!(C(i, i) > 0)) return std::nullopt;
  }
  return C;
}

SemidefiniteFactor::SemidefiniteFactor(SmallMatrix C) : R_(std::move(C)) {
  eliminate(R_, R_.rows, lost_pivot);
}

HostVector SemidefiniteFactor::solve(HostVector right) const {
  const Index size = R_.rows;
  for (Index i = 0; i < size; ++i) {
    right[i] = skips(i) ? 0 : right[i] / R_(i, i);
    add_multiple(-right[i], R_.row(i) + i + 1, right.data() + i + 1, size - i - 1);
  }
  for (Index i = size - 1; i >= 0; --i) {
    if (skips(i)) continue;
    right[i] -= dot(R_.row(i) + i + 1, right.data() + i + 1, size - i - 1);
    right[i] /= R_(i, i);
  }
  return right;
}

SmallMatrix schur_complement(SmallMatrix C, Index count) {
  eliminate(C, count, lost_pivot);
  SmallMatrix rest{C.rows - count, C.rows - count};
  for (Index i = 0; i < rest.rows; ++i) {
    for (Index j = i; j < rest.rows; ++j) rest(i, j) = rest(j, i) = C(count + i, count + j);
  }
  return rest;
}

}  // namespace acgm::detail
