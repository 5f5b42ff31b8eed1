#include "problems/operators/indicators.hpp"

#include <acgm/operators.hpp>

#include "core/kernels/transfer.hpp"
#include "core/util/require.hpp"
#include "problems/operators/matrix.hpp"

#include <limits>
#include <numeric>

namespace acgm {
namespace detail {
namespace {

/// A View of zeros that the host fills, without a second copy where the host can reach it.
template <class Value>
struct Filled {
  Filled(const ExecutionSpace& exec, const char* label, std::size_t size)
      : device(allocate<Value>(label, static_cast<Index>(size))),
        host(Kokkos::create_mirror_view(device)) {
    fence(exec, label);
    std::fill_n(host.data(), size, Value(0));
  }

  Vector<Value> finish(const ExecutionSpace& exec) const {
    Kokkos::deep_copy(exec, device, host);
    fence(exec, "acgm::indicators");
    return device;
  }

  Vector<Value> device;
  decltype(Kokkos::create_mirror_view(std::declval<Vector<Value>>())) host;
};

template <class Scalar>
Operator<Scalar> expand_densely(const ExecutionSpace& exec, const HostMatrix<Scalar>& table,
                                const std::vector<int>& levels, Index columns) {
  const Filled<Scalar> values(exec, "acgm::indicators::values", table.rows * columns);
  for_each_expanded_entry(table, levels, [&](std::size_t i, std::size_t j, Scalar value) {
    values.host(i * columns + j) = value;
  });
  const Vector<Scalar> entries = values.finish(exec);
  return make_dense<Scalar>({entries.data(), static_cast<Index>(table.rows), columns, true, columns,
                             std::make_shared<Vector<Scalar>>(entries)});
}

template <class Scalar>
Operator<Scalar> expand_sparsely(const ExecutionSpace& exec, const HostMatrix<Scalar>& table,
                                 const std::vector<int>& levels, Index columns) {
  const Filled<std::size_t> starts(exec, "acgm::indicators::row_map", table.rows + 1);
  std::size_t* const counts = starts.host.data() + 1;
  for_each_expanded_entry(table, levels, [&](std::size_t i, std::size_t, Scalar value) {
    counts[i] += value != 0 ? 1 : 0;
  });
  std::partial_sum(counts, counts + table.rows, counts);
  const Filled<int> entries(exec, "acgm::indicators::entries", starts.host(table.rows));
  const Filled<Scalar> values(exec, "acgm::indicators::values", starts.host(table.rows));
  std::size_t next = 0;
  for_each_expanded_entry(table, levels, [&](std::size_t, std::size_t j, Scalar value) {
    if (value == 0) return;
    entries.host(next) = static_cast<int>(j);
    values.host(next++) = value;
  });
  return sparse(columns, starts.finish(exec), entries.finish(exec), values.finish(exec));
}

}  // namespace
}  // namespace detail

template <class Scalar>
Operator<Scalar> with_indicators(const ExecutionSpace& exec, const Operator<Scalar>& table,
                                 const std::vector<int>& levels, const Communicator& communicator) {
  // A dense matrix has Gram matrices and Hessians, which are worth some memory.
  constexpr double small_bytes = 128e6;
  constexpr Index most_growth = 4;
  constexpr Index few_columns = 512;
  const detail::Ranks ranks(communicator);
  Index columns = 0;
  ranks.together([&] {
    if (!table || detail::matrix_of(table) == nullptr || !detail::matrix_of(table)->dense_entries())
      throw std::invalid_argument("a table with categories must be a dense matrix");
    detail::require_size("the list of levels", static_cast<Index>(levels.size()), table->columns(),
                         "the columns");
    for (const int count : levels) {
      detail::require(count >= 0, "each number of levels", "zero or more", count);
      columns += static_cast<Index>(detail::coefficients_of(count));
    }
    detail::require(columns >= 1 && columns < std::numeric_limits<int>::max(),
                    "the number of columns", "at least 1 and fit an int", columns);
  });
  const auto entries = static_cast<double>(ranks.place(table->rows()).whole * columns);
  const bool is_dense = columns <= most_growth * table->columns() ||
                        (columns <= few_columns && entries * sizeof(Scalar) <= small_bytes);
  Operator<Scalar> expanded;
  ranks.together([&] {
    const auto host = detail::matrix_of(table)->host_entries(exec);
    expanded = is_dense ? detail::expand_densely(exec, host, levels, columns)
                        : detail::expand_sparsely(exec, host, levels, columns);
  });
  return expanded;
}

template Operator<double> with_indicators(const ExecutionSpace&, const Operator<double>&,
                                          const std::vector<int>&, const Communicator&);
template Operator<float> with_indicators(const ExecutionSpace&, const Operator<float>&,
                                         const std::vector<int>&, const Communicator&);

}  // namespace acgm
