// What the readers of matrices share.
#pragma once

#include "app/data/rows/column_plan.hpp"
#include "app/data/rows/dataset.hpp"
#include "app/data/rows/value_list.hpp"
#include "app/data/text/numbers.hpp"
#include "app/io/input_file.hpp"
#include "core/util/host_pages.hpp"

#include <algorithm>
#include <cmath>
#include <cstddef>
#include <functional>
#include <string>
#include <utility>
#include <vector>

namespace acgm::app {

/// Assembles a dense feature matrix, in row-major or column-major order.
template <class Scalar>
class DenseBuilder {
 public:
  DenseBuilder(std::size_t rows, bool by_columns, const ColumnPlan& plan)
      : row_stride_(by_columns ? 1 : plan.features), column_stride_(by_columns ? rows : 1) {
    using Layout = typename Features<Scalar>::Layout;
    features_.layout = by_columns ? Layout::column_major : Layout::row_major;
    features_.rows = rows;
    features_.columns = plan.features;
    features_.values.reserve(rows * plan.features);
    detail::ask_for_huge_pages(features_.values.data(), rows * plan.features * sizeof(Scalar));
    features_.values.resize(rows * plan.features);
  }

  void set(std::size_t row, int slot, Scalar value) {
    features_.values[row * row_stride_ + slot * column_stride_] = value;
  }

  Features<Scalar> finish() { return std::move(features_); }

 private:
  std::size_t row_stride_;
  std::size_t column_stride_;
  Features<Scalar> features_;
};

/// Orders the entries from `begin` to `end` of a sparse matrix by column, and repeated ones by
/// value, so that their sum does not depend on the order in which they came.
template <class Scalar>
void sort_entries(Features<Scalar>& matrix, std::size_t begin, std::size_t end,
                  std::vector<std::pair<int, Scalar>>& scratch) {
  const auto last = matrix.indices.begin() + end;
  if (std::adjacent_find(matrix.indices.begin() + begin, last, std::greater_equal<>()) == last)
    return;
  scratch.resize(end - begin);
  for (std::size_t k = begin; k < end; ++k)
    scratch[k - begin] = {matrix.indices[k], matrix.values[k]};
  std::sort(scratch.begin(), scratch.end());
  for (std::size_t k = begin; k < end; ++k) {
    matrix.indices[k] = scratch[k - begin].first;
    matrix.values[k] = scratch[k - begin].second;
  }
}

/// Sorts each row, and adds up its entries that have the same column. Messages count the rows from
/// `first_row`.
template <class Scalar>
void sum_duplicates(const InputFile& file, Features<Scalar>& matrix, std::size_t first_row) {
  std::vector<std::pair<int, Scalar>> scratch;
  std::size_t kept = 0;
  for (std::size_t i = 0; i < matrix.rows; ++i) {
    const std::size_t begin = std::exchange(matrix.row_starts[i], kept);
    const std::size_t end = matrix.row_starts[i + 1];
    sort_entries(matrix, begin, end, scratch);
    for (std::size_t k = begin; k < end; ++k) {
      if (k == begin || matrix.indices[k] != matrix.indices[kept - 1]) {
        matrix.indices[kept] = matrix.indices[k];
        matrix.values[kept++] = matrix.values[k];
      } else if (!std::isfinite(matrix.values[kept - 1] += matrix.values[k])) {
        file.fail("row " + std::to_string(first_row + i + 1) +
                  " has repeated entries whose sum is too large to hold");
      }
    }
  }
  matrix.row_starts.back() = kept;
  matrix.indices.resize(kept);
  matrix.values.resize(kept);
}

}  // namespace acgm::app
