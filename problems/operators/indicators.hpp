// Turns the categories of a table into indicators, on the host. It needs no Kokkos.
#pragma once

#include "problems/operators/host_matrix.hpp"

#include <cmath>
#include <cstddef>
#include <stdexcept>
#include <string>
#include <vector>

namespace acgm::detail {

/// Of a column with so many levels, or with none if it holds numbers.
inline std::size_t coefficients_of(std::size_t levels) { return levels > 0 ? levels - 1 : 1; }

/// Calls visit(row, column, value) for the entries of the matrix that with_indicators() describes,
/// row by row. It leaves out the indicators that are zero. The table is dense.
template <class Scalar, class Visit>
void for_each_expanded_entry(const HostMatrix<Scalar>& table, const std::vector<int>& levels,
                             const Visit& visit) {
  const bool by_rows = table.order == MatrixOrder::row_major;
  for (std::size_t i = 0; i < table.rows; ++i) {
    std::size_t first = 0;
    for (std::size_t j = 0; j < table.columns; first += coefficients_of(levels[j++])) {
      const Scalar value = table.values[by_rows ? i * table.pitch + j : j * table.pitch + i];
      if (levels[j] == 0 || std::isnan(value)) {
        for (std::size_t k = 0; k < coefficients_of(levels[j]); ++k) visit(i, first + k, value);
      } else if (!(value >= 0 && double{value} < levels[j] && value == std::floor(value))) {
        throw std::invalid_argument("column " + std::to_string(j + 1) + " has " +
                                    std::to_string(levels[j]) + " levels, but holds " +
                                    std::to_string(value));
      } else if (value > 0) {
        visit(i, first + static_cast<std::size_t>(value) - 1, Scalar(1));
      }
    }
  }
}

}  // namespace acgm::detail
