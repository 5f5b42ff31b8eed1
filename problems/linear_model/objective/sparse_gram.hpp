// The Gram matrix of a few columns of a sparse matrix. One thread of the host computes it.
#pragma once

#include "problems/operators/matrix.hpp"
#include "problems/operators/small_matrix.hpp"

#include <vector>

namespace acgm::detail {

/// The weighted products of the listed columns, each times its factor, over all ranks' rows.
/// Centring subtracts the products of their means, so it costs the digits of a large offset.
template <class Scalar>
SmallMatrix sparse_gram(const ExecutionSpace& exec, const Matrix<Scalar>& A,
                        const std::vector<Index>& columns, const HostVector& factors,
                        const RowWeights<Scalar>& weights, bool is_centred);

}  // namespace acgm::detail
