// a_i . x + c for each row, on the host.
#pragma once

#include "app/data/dataset.hpp"
#include "app/data/model_file.hpp"

#include <cstddef>
#include <vector>

namespace acgm::app {

template <class Scalar>
std::vector<double> scores_of(const Features<Scalar>& A, const StoredModel& model) {
  using Layout = typename Features<Scalar>::Layout;
  const std::vector<double>& x = model.coefficients;
  std::vector<double> scores(A.rows);
  if (A.layout == Layout::sparse) {
    for (std::size_t i = 0; i < A.rows; ++i) {
      for (std::size_t k = A.row_starts[i]; k < A.row_starts[i + 1]; ++k) {
        scores[i] += A.values[k] * x[A.indices[k]];
      }
    }
  } else {
    const bool by_rows = A.layout == Layout::row_major;
    const Scalar* entry = A.values.data();
    for (std::size_t line = 0; line < (by_rows ? A.rows : A.columns); ++line) {
      for (std::size_t place = 0; place < (by_rows ? A.columns : A.rows); ++place) {
        scores[by_rows ? line : place] += *entry++ * x[by_rows ? place : line];
      }
    }
  }
  for (double& score : scores) score += model.intercept;
  return scores;
}

}  // namespace acgm::app
