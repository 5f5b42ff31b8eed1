// Dense algebra on the host, for matrices with a row or a column for each coefficient or class.
#pragma once

#include <acgm/vector.hpp>

#include <cmath>
#include <numeric>
#include <optional>
#include <vector>

namespace acgm::detail {

using HostVector = std::vector<double>;

double dot(const double* a, const double* b, Index size);

inline double dot(const HostVector& a, const HostVector& b) {
  return dot(a.data(), b.data(), static_cast<Index>(a.size()));
}

/// to += factor from
void add_multiple(double factor, const double* from, double* to, Index size);

inline double norm(const HostVector& a) { return std::sqrt(dot(a, a)); }

/// a + factor b
inline HostVector plus(HostVector a, double factor, const HostVector& b) {
  for (std::size_t i = 0; i < a.size(); ++i) a[i] += factor * b[i];
  return a;
}

inline HostVector scaled(double factor, const HostVector& a) {
  return plus(HostVector(a.size()), factor, a);
}

inline HostVector without_mean(HostVector a) {
  const double mean = std::accumulate(a.begin(), a.end(), 0.0) / static_cast<double>(a.size());
  for (double& entry : a) entry -= mean;
  return a;
}

/// Row-major, and zero at first.
struct SmallMatrix {
  Index rows = 0;
  Index columns = 0;
  HostVector entries = HostVector(rows * columns);

  static SmallMatrix diagonal(Index size, double value);

  double* row(Index i) { return entries.data() + i * columns; }
  const double* row(Index i) const { return entries.data() + i * columns; }
  double& operator()(Index i, Index j) { return row(i)[j]; }
  double operator()(Index i, Index j) const { return row(i)[j]; }

  /// Sums in extended precision, since the terms of nearly collinear columns cancel.
  HostVector times(const HostVector& x) const;
  HostVector transposed_times(const HostVector& y) const;
  SmallMatrix times(const SmallMatrix& other) const;

  double trace() const {
    double sum = 0;
    for (Index i = 0; i < rows; ++i) sum += (*this)(i, i);
    return sum;
  }

  /// Of column j, from this row down.
  double column_norm(Index j, Index first_row = 0) const;

  // These two solve with the upper triangular matrix that the listed columns form in the top rows.
  HostVector solve(const std::vector<Index>& listed, HostVector y) const;
  HostVector solve_transposed(const std::vector<Index>& listed, HostVector y) const;

  /// Makes column j zero below row i, by a Householder reflection of the rows from i down.
  void reflect(Index i, Index j);
};

/// The upper triangular R with R^T R = C, from the upper triangle of C, whose rest is zero. Nothing
/// unless C is positive definite.
std::optional<SmallMatrix> cholesky_factor(SmallMatrix C);

/// The Cholesky factor of a matrix that may be singular. An unknown whose column depends on earlier
/// ones is skipped, and is zero in every solution.
class SemidefiniteFactor {
 public:
  /// From the upper triangle of C.
  explicit SemidefiniteFactor(SmallMatrix C);

  bool skips(Index i) const { return R_(i, i) == 0; }
  /// Meets the equations of the unknowns that are not skipped.
  HostVector solve(HostVector right) const;

 private:
  SmallMatrix R_;
};

/// Eliminates the first `count` unknowns of a positive semidefinite matrix.
SmallMatrix schur_complement(SmallMatrix C, Index count);

/// 0, 1, ..., count - 1
inline std::vector<Index> indices_below(Index count) {
  std::vector<Index> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

}  // namespace acgm::detail
