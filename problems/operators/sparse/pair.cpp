// A sparse matrix with its transpose stored, and both products by Kokkos Kernels. A transposed spmv
// would need an atomic for each entry, which is slow and not repeatable.
#include "core/kernels/teams.hpp"
#include "problems/operators/sparse/crs_matrix.hpp"

namespace acgm::detail {
namespace kernels {

/// Each column's weighted moments about the pivot, from one pass over the transpose T.
template <class Scalar>
struct MomentsByColumns {
  static constexpr const char* label = "acgm::sparse::moments";
  SparseRows<Scalar> T;
  const Scalar *weights, *pivot;
  StoredMoments* out;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    for (Index j = s.begin; j < s.end; ++j) {
      const double centre = pivot != nullptr ? pivot[j] : 0;
      StoredMoments sums{};
      for (std::size_t k = T.starts[j]; k < T.starts[j + 1]; ++k)
        sums.add(weights[T.entries[k]], T.values[k] - centre);
      out[j] = sums;
    }
  }
};

/// Copies some rows. The grid is those rows by `threads_per_row`, and a row's threads take
/// interleaved entries.
template <class Scalar>
struct GatherRows {
  static constexpr const char* label = "acgm::sparse::gather_rows";
  const std::size_t *from, *to;
  const int* entries;
  const Scalar* values;
  std::size_t threads_per_row;
  int* out_entries;
  Scalar* out_values;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    for (Index thread = s.begin; thread < s.end; ++thread) {
      for (std::size_t k = thread; k < to[s.row + 1] - to[s.row]; k += threads_per_row) {
        out_entries[to[s.row] + k] = entries[from[s.row] + k];
        out_values[to[s.row] + k] = values[from[s.row] + k];
      }
    }
  }
};

}  // namespace kernels

namespace {

template <class Scalar>
class SparsePair final : public CrsMatrix<Scalar> {
 public:
  SparsePair(const ExecutionSpace& exec, const Crs<Scalar>& by_rows, const Crs<Scalar>& by_columns)
      : CrsMatrix<Scalar>(by_rows),
        by_columns_(by_columns),
        product_(exec, by_rows),
        adjoint_(exec, by_columns) {}

  void apply(const ExecutionSpace& exec, ConstVector<Scalar> x, Vector<Scalar> out) const override {
    product_(exec, x, out);
  }

  void apply_adjoint(const ExecutionSpace& exec, ConstVector<Scalar> y,
                     Vector<Scalar> out) const override {
    adjoint_(exec, y, out);
  }

  std::unique_ptr<LinearOperator<Scalar>> clone(const ExecutionSpace& /*exec*/) const override {
    return std::make_unique<SparsePair>(*this);
  }

  typename Matrix<Scalar>::CopySize size_of_copy(const ExecutionSpace& exec,
                                                 const std::vector<Index>& columns) const override {
    constexpr double share = 0.15;
    constexpr double bytes = 2 * CrsMatrix<Scalar>::entry_bytes;
    const auto starts = on_host(exec, by_columns_.row_map);
    double entries = 0;
    for (const Index j : columns) entries += static_cast<double>(starts(j + 1) - starts(j));
    return {entries, bytes * entries,
            bytes * share * static_cast<double>(by_columns_.values.size())};
  }

  std::shared_ptr<const Matrix<Scalar>> select(const Launcher& launcher,
                                               const std::vector<Index>& columns) const override {
    const ExecutionSpace& exec = launcher.exec();
    const Crs<Scalar>& T = by_columns_;
    const auto starts = on_host(exec, T.row_map);
    std::vector<std::size_t> from;
    std::vector<std::size_t> to{0};
    for (const Index j : columns) {
      from.push_back(starts(j));
      to.push_back(to.back() + starts(j + 1) - starts(j));
    }

    const auto size = static_cast<Index>(to.back());
    const auto sources = upload(exec, "acgm::sparse::selection_sources", from);
    const auto row_map = upload(exec, "acgm::sparse::selection_row_map", to);
    const auto entries = allocate<int>("acgm::sparse::selection_entries", size);
    const auto values = allocate<Scalar>("acgm::sparse::selection_values", size);
    const Index threads_per_row = launcher.width() == Launcher::device_width ? warp_width : 1;
    launcher.run({size_of(sources), threads_per_row},
                 kernels::GatherRows<Scalar>{
                     sources.data(), row_map.data(), T.entries.data(), T.values.data(),
                     static_cast<std::size_t>(threads_per_row), entries.data(), values.data()});
    const Crs<Scalar> chosen{size_of(sources), this->rows(), row_map, entries, values};
    return std::make_shared<SparsePair>(exec, transpose(launcher, chosen), chosen);
  }

 private:
  Vector<kernels::StoredMoments> stored_moments(const Launcher& launcher,
                                                const ConstVector<Scalar>& weights,
                                                const Scalar* pivot) const override {
    auto sums = allocate<kernels::StoredMoments>("acgm::sparse::moments", this->columns());
    launcher.run(line(this->columns()),
                 kernels::MomentsByColumns<Scalar>{this->rows_of(by_columns_), weights.data(),
                                                   pivot, sums.data()});
    return sums;
  }

  Crs<Scalar> by_columns_;
  Spmv<Scalar> product_;
  Spmv<Scalar> adjoint_;
};

}  // namespace

template <class Scalar>
Operator<Scalar> with_transpose(const ExecutionSpace& exec, const Crs<Scalar>& A) {
  return std::make_shared<SparsePair<Scalar>>(exec, A, transpose(Launcher(exec), A));
}

template Operator<double> with_transpose(const ExecutionSpace&, const Crs<double>&);
template Operator<float> with_transpose(const ExecutionSpace&, const Crs<float>&);

}  // namespace acgm::detail
