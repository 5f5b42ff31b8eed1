#include "problems/linear_model/objective/sparse_gram.hpp"

#include "core/kernels/transfer.hpp"

#include <numeric>

namespace acgm::detail {

template <class Scalar>
SmallMatrix sparse_gram(const ExecutionSpace& exec, const Matrix<Scalar>& A,
                        const std::vector<Index>& columns, const HostVector& factors,
                        const RowWeights<Scalar>& weights, bool is_centred) {
  const HostMatrix<Scalar> entries = A.host_entries(exec);
  const HostVector w = download(exec, weights.values);
  const auto size = static_cast<Index>(columns.size());
  std::vector<Index> place_of(entries.columns, -1);
  for (Index k = 0; k < size; ++k) place_of[columns[k]] = k;

  // A row's columns may come in any order, so each product lands on either side of the diagonal.
  SmallMatrix C{size, size};
  HostVector sums(size);
  std::vector<Index> places(size);
  HostVector values(size);
  for (std::size_t i = 0; i < entries.rows; ++i) {
    if (w[i] == 0) continue;
    Index count = 0;
    for (std::size_t entry = entries.row_starts[i]; entry < entries.row_starts[i + 1]; ++entry) {
      const Index j = place_of[entries.indices[entry]];
      if (j < 0) continue;
      places[count] = j;
      values[count] = factors[j] * entries.values[entry];
      const double weighted = w[i] * values[count++];
      sums[j] += weighted;
      double* const row = C.row(j);
      for (Index k = 0; k < count; ++k) row[places[k]] += weighted * values[k];
    }
  }
  weights.ranks.sum_each(C.entries);
  weights.ranks.sum_each(sums);
  const double weight = weights.ranks.sum(std::accumulate(w.begin(), w.end(), 0.0));
  for (Index j = 0; j < size; ++j) {
    for (Index k = 0; k <= j; ++k) {
      const double product = k < j ? C(j, k) + C(k, j) : C(j, j);
      C(j, k) = C(k, j) = is_centred ? product - sums[j] * sums[k] / weight : product;
    }
  }
  return C;
}

template SmallMatrix sparse_gram(const ExecutionSpace&, const Matrix<double>&,
                                 const std::vector<Index>&, const HostVector&,
                                 const RowWeights<double>&, bool);
template SmallMatrix sparse_gram(const ExecutionSpace&, const Matrix<float>&,
                                 const std::vector<Index>&, const HostVector&,
                                 const RowWeights<float>&, bool);

}  // namespace acgm::detail
