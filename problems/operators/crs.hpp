// Compressed sparse rows, and the two things that are done with them.
#pragma once

#include <acgm/vector.hpp>

#include <cstddef>

namespace acgm::detail {

template <class Scalar>
struct Crs {
  Index rows = 0;
  Index columns = 0;
  ConstVector<std::size_t> row_map;
  ConstVector<int> entries;
  ConstVector<Scalar> values;
};

/// out = A x, by Kokkos Kernels.
template <class Scalar>
void spmv(const ExecutionSpace& exec, const Crs<Scalar>& A, const ConstVector<Scalar>& x,
          const Vector<Scalar>& out);

/// Its rows come out sorted. Throws std::invalid_argument for an entry that is outside or repeated.
template <class Scalar>
Crs<Scalar> transpose(const ExecutionSpace& exec, const Crs<Scalar>& A);

}  // namespace acgm::detail
