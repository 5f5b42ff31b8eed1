#include "problems/linear_model/model/prepared_columns.hpp"

#include "core/kernels/transfer.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/losses/targets.hpp"
#include "problems/operators/blocks/block_operator.hpp"
#include "problems/operators/column_statistics.hpp"
#include "problems/penalties/description.hpp"

#include <cmath>
#include <memory>
#include <stdexcept>

namespace acgm::detail {
namespace {

template <class Scalar>
const Matrix<Scalar>& stored(const Operator<Scalar>& A) {
  if (const Matrix<Scalar>* const matrix = matrix_of(A)) return *matrix;
  throw std::invalid_argument("only a dense or a sparse matrix can be standardised or filled in");
}

struct Moments {
  HostVector means;      ///< Of the entries that are not NaN, or zero if there are none.
  HostVector variances;  ///< Once the NaNs are replaced by those means.
};

/// The second pass is around the means of the first, and corrects their rounding.
template <class Scalar>
Moments moments_of(const HostMatrix<Scalar>& A, const HostVector& weights, const Ranks& ranks) {
  enum Sum { first, second, stored_weight, missing_weight, count };
  const double own_weight = std::accumulate(weights.begin(), weights.end(), 0.0);
  const double all_weight = ranks.sum(own_weight);
  Moments found{HostVector(A.columns), HostVector(A.columns)};
  for (int pass = 0; pass < 2; ++pass) {
    HostVector sums(count * A.columns);
    A.for_each_entry([&](std::size_t i, std::size_t j, double value) {
      double* const own = &sums[count * j];
      own[stored_weight] += weights[i];
      if (std::isnan(value)) own[missing_weight] += weights[i];
      if (std::isnan(value) || weights[i] == 0) return;
      const double distance = value - found.means[j];
      own[first] += weights[i] * distance;
      own[second] += weights[i] * distance * distance;
    });
    // A full column has added the weights in the same order, so its zeros weigh exactly nothing.
    for (std::size_t j = 0; j < A.columns; ++j) {
      double* const own = &sums[count * j];
      const double of_zeros = own_weight - own[stored_weight];
      own[first] -= of_zeros * found.means[j];
      own[second] += of_zeros * found.means[j] * found.means[j];
      own[stored_weight] = own_weight - own[missing_weight];
    }
    ranks.sum_each(sums);
    for (std::size_t j = 0; j < A.columns; ++j) {
      const double* const own = &sums[count * j];
      const double shift = own[stored_weight] > 0 ? own[first] / own[stored_weight] : 0;
      found.means[j] += shift;
      found.variances[j] = std::max(own[second] - shift * own[first], 0.0) / all_weight;
    }
  }
  return found;
}

}  // namespace

template <class Scalar>
Operator<Scalar> filled_and_scaled(const ExecutionSpace& exec, const Operator<Scalar>& A,
                                   const HostVector& means, const HostVector& scales) {
  const Matrix<Scalar>& matrix = stored(A);
  const HostMatrix<Scalar> entries = matrix.host_entries(exec);
  const std::optional<SparseRows<Scalar>> rows = matrix.sparse_rows();
  const auto values = allocate<Scalar>(
      "acgm::fit::prepared", rows ? static_cast<Index>(rows->count) : A->rows() * A->columns());
  const auto mirror = Kokkos::create_mirror_view(values);
  Scalar* next = mirror.data();
  entries.for_each_entry([&](std::size_t, std::size_t j, double value) {
    if (std::isnan(value) && !means.empty()) value = means[j];
    *next++ = static_cast<Scalar>(scales.empty() ? value : value * scales[j]);
  });
  Kokkos::deep_copy(exec, values, mirror);
  fence(exec, "acgm::fit::prepared");
  if (!rows) {
    const bool by_rows = entries.order == MatrixOrder::row_major;
    return make_dense<Scalar>({values.data(), A->rows(), A->columns(), by_rows,
                               by_rows ? A->columns() : A->rows(),
                               std::make_shared<Vector<Scalar>>(values)});
  }
  return with_own_workspace(
      exec, sparse(A->columns(), ConstVector<std::size_t>(rows->starts, A->rows() + 1),
                   ConstVector<int>(rows->entries, rows->count), values));
}

template <class Scalar>
PreparedColumns<Scalar>::PreparedColumns(const ExecutionSpace& exec, const LossData<Scalar>& given,
                                         const ColumnOptions& options)
    : data_(given) {
  const Ranks ranks(given.options.communicator);
  const HostVector weights = download(exec, given.options.weights);
  data_.A = with_own_workspace(exec, given.A, ranks);
  if (options.standardize || options.fill_missing) prepare(exec, options, weights);
  if (const Matrix<Scalar>* const matrix = matrix_of(data_.A)) {
    data_.statistics = std::make_shared<ColumnStatistics>(column_statistics(
        Launcher(exec), *matrix, row_weights<Scalar>(exec, weights, matrix->rows(), ranks), true));
  }
}

template <class Scalar>
void PreparedColumns<Scalar>::prepare(const ExecutionSpace& exec, const ColumnOptions& options,
                                      const HostVector& weights) {
  const Ranks ranks(data_.options.communicator);
  data_.given = data_.A;
  data_.preparation = name_of(options);
  const Moments moments = moments_of(stored(data_.given).host_entries(exec),
                                     normalised_weights(weights, data_.A->rows(), ranks), ranks);
  if (options.fill_missing) means_ = moments.means;
  for (Index j = 0; options.standardize && j < data_.A->columns(); ++j) {
    const double deviation = std::sqrt(moments.variances[j]);
    const bool varies = deviation > data_rounding<Scalar> * std::abs(moments.means[j]);
    scales_.push_back(varies && std::isfinite(deviation) ? 1 / deviation : 1);
  }
  ranks.together([&] { data_.A = filled_and_scaled(exec, data_.given, means_, scales_); });
  scales_ = for_each_output(scales_, outputs_of(exec, data_));
}

template <class Scalar>
PenaltyBlocks PreparedColumns<Scalar>::standardised(PenaltyBlocks blocks) const {
  if (!is_standardised()) return blocks;
  Index first = 0;
  for (auto& [size, penalty] : blocks) {
    validate(penalty, size);
    const PenaltyDefinition* const function = function_of(penalty);
    if (function != nullptr && (function->properties.flatness == Flatness::fixed_sum ||
                                function->properties.coupling == Coupling::simplex)) {
      throw std::invalid_argument(
          "a fixed sum holds in the data's units, so its columns cannot be standardised");
    }
    for (std::vector<double>* const bounds : {&penalty.lower, &penalty.upper}) {
      if (bounds->size() == 1) bounds->resize(size, bounds->front());
      for (std::size_t j = 0; j < bounds->size(); ++j)
        (*bounds)[j] = scaled_bound<Scalar>((*bounds)[j], scales_[first + j]);
    }
    first += size;
  }
  return blocks;
}

template <class Scalar>
HostVector PreparedColumns<Scalar>::standardised(HostVector x) const {
  for (std::size_t j = 0; j < scales_.size(); ++j) x[j] /= scales_[j];
  return x;
}

template <class Scalar>
HostVector PreparedColumns<Scalar>::in_given_units(const PenaltyBlocks& blocks,
                                                   HostVector u) const {
  if (!is_standardised()) return u;
  const auto size = static_cast<Index>(u.size());
  return unscaled_entries<Scalar>(blocks.empty() ? PenaltyBlocks{{size, {}}} : blocks, std::move(u),
                                  scales_);
}

template Operator<double> filled_and_scaled(const ExecutionSpace&, const Operator<double>&,
                                            const HostVector&, const HostVector&);
template Operator<float> filled_and_scaled(const ExecutionSpace&, const Operator<float>&,
                                           const HostVector&, const HostVector&);
template class PreparedColumns<double>;
template class PreparedColumns<float>;

}  // namespace acgm::detail
