// A sparse matrix with its transpose stored. A transposed spmv would need an atomic for each entry,
// which is slow and not repeatable.
#include <acgm/operators.hpp>

#include "core/elementwise.hpp"
#include "core/require.hpp"
#include "core/transfer.hpp"
#include "core/vector_ops.hpp"
#include "problems/operators/crs.hpp"
#include "problems/operators/matrix.hpp"

#include <algorithm>
#include <limits>
#include <mutex>
#include <optional>

namespace acgm::detail {
namespace kernels {

/// The mean square of row j of the transpose. It is negative if it underflowed.
template <class Scalar>
struct SparseMeanSquare {
  static constexpr const char* label = "acgm::sparse::mean_square";
  const std::size_t* starts;
  const int* rows;
  const Scalar* values;
  const Scalar* weights;
  Index positive_weights;
  bool around_mean;

  KOKKOS_FUNCTION double operator()(Index j) const {
    double mean = 0;
    double weight_of_zeros = 1;
    double lowest = infinity;
    double highest = -infinity;
    Index counted = 0;
    for (std::size_t k = starts[j]; k < starts[j + 1]; ++k) {
      const double weight = weights[rows[k]];
      if (weight == 0) continue;
      mean += weight * values[k];
      weight_of_zeros -= weight;
      lowest = smaller<double>(lowest, values[k]);
      highest = larger<double>(highest, values[k]);
      ++counted;
    }
    const bool has_zeros = counted < positive_weights;
    if (has_zeros || !around_mean) {
      lowest = smaller(lowest, 0.0);
      highest = larger(highest, 0.0);
    }
    if (lowest == highest && math::fabs(mean) < infinity) return 0;

    if (!around_mean) mean = 0;
    double sum = has_zeros ? larger(weight_of_zeros, 0.0) * mean * mean : 0;
    for (std::size_t k = starts[j]; k < starts[j + 1]; ++k) {
      sum += weights[rows[k]] * (values[k] - mean) * (values[k] - mean);
    }
    return sum == 0 ? -1 : sum;
  }
};

/// Copies some rows. The grid is those rows by `lanes`, which take their entries in turn.
template <class Scalar>
struct GatherRows {
  static constexpr const char* label = "acgm::sparse::gather_rows";
  const std::size_t *from, *to;
  const int* entries;
  const Scalar* values;
  std::size_t lanes;
  int* out_entries;
  Scalar* out_values;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    for (Index lane = s.begin; lane < s.end; ++lane) {
      for (std::size_t k = lane; k < to[s.row + 1] - to[s.row]; k += lanes) {
        out_entries[to[s.row] + k] = entries[from[s.row] + k];
        out_values[to[s.row] + k] = values[from[s.row] + k];
      }
    }
  }
};

}  // namespace kernels

namespace {

/// Of the matrix's entries. A selection is stored twice, as the matrix is.
constexpr double sparse_selection_share = 0.15;

template <class Scalar>
class SparseMatrix final : public Matrix<Scalar> {
 public:
  using typename Matrix<Scalar>::Survey;

  struct Pair {
    Crs<Scalar> by_rows;
    Crs<Scalar> by_columns;
  };

  explicit SparseMatrix(const SparseStorage<Scalar>& storage) : storage_(storage) {}
  explicit SparseMatrix(const Pair& pair)
      : storage_{pair.by_rows.rows, pair.by_rows.columns, {}, {}, {}}, pair_(pair) {}

  Index rows() const override { return storage_.rows; }
  Index columns() const override { return storage_.columns; }

  void apply(const ExecutionSpace& exec, ConstVector<Scalar> x, Vector<Scalar> out) const override {
    spmv(exec, pair(exec).by_rows, x, out);
  }

  void apply_adjoint(const ExecutionSpace& exec, ConstVector<Scalar> y,
                     Vector<Scalar> out) const override {
    spmv(exec, pair(exec).by_columns, y, out);
  }

  /// There is no workspace to copy, but a lane must not be the first user, which allocates.
  std::unique_ptr<LinearOperator<Scalar>> clone(const ExecutionSpace& exec) const override {
    pair(exec);
    return nullptr;
  }

  /// The matrix is not centred, so it stays sparse.
  Survey survey(const Launcher& launcher, const RowWeights<Scalar>& weights,
                bool around_mean) const override {
    const Crs<Scalar>& T = pair(launcher.exec()).by_columns;
    const auto squares = allocate<double>("acgm::sparse::mean_squares", columns());
    assign(launcher, squares,
           kernels::SparseMeanSquare<Scalar>{T.row_map.data(), T.entries.data(), T.values.data(),
                                             weights.values.data(), weights.positive, around_mean});
    Survey survey{nullptr, download(launcher.exec(), squares)};
    for (double& spread : survey.spreads) spread = spread_from(std::max(spread, 0.0), spread != 0);
    return survey;
  }

  std::shared_ptr<const Matrix<Scalar>> select(const Launcher& launcher,
                                               const std::vector<Index>& columns) const override {
    const ExecutionSpace& exec = launcher.exec();
    const Crs<Scalar>& T = pair(exec).by_columns;
    const auto starts = on_host(exec, T.row_map);
    std::vector<std::size_t> from;
    std::vector<std::size_t> to{0};
    for (const Index j : columns) {
      from.push_back(starts(j));
      to.push_back(to.back() + starts(j + 1) - starts(j));
    }
    constexpr double entry_bytes = 2 * (sizeof(Scalar) + sizeof(int));
    if (static_cast<double>(to.back()) >
        std::max(this->least_room / entry_bytes,
                 sparse_selection_share * static_cast<double>(T.values.size()))) {
      return nullptr;
    }

    const auto size = static_cast<Index>(to.back());
    const auto sources = upload(exec, "acgm::sparse::selection_sources", from);
    const auto row_map = upload(exec, "acgm::sparse::selection_row_map", to);
    const auto entries = allocate<int>("acgm::sparse::selection_entries", size);
    const auto values = allocate<Scalar>("acgm::sparse::selection_values", size);
    const Index lanes = launcher.width() == Launcher::device_width ? 32 : 1;
    launcher.run({size_of(sources), lanes},
                 kernels::GatherRows<Scalar>{sources.data(), row_map.data(), T.entries.data(),
                                             T.values.data(), static_cast<std::size_t>(lanes),
                                             entries.data(), values.data()});
    const Crs<Scalar> chosen{size_of(sources), rows(), row_map, entries, values};
    return std::make_shared<SparseMatrix>(Pair{transpose(exec, chosen), chosen});
  }

 private:
  const Pair& pair(const ExecutionSpace& exec) const {
    const std::lock_guard lock(mutex_);
    if (!pair_) {
      const auto row_map = allocate<std::size_t>("acgm::sparse::row_map", rows() + 1);
      storage_.copy_row_map(exec, row_map);
      const Crs<Scalar> A{rows(), columns(), row_map, storage_.entries, storage_.values};
      pair_ = Pair{A, transpose(exec, A)};
    }
    return *pair_;
  }

  SparseStorage<Scalar> storage_;
  mutable std::mutex mutex_;
  mutable std::optional<Pair> pair_;
};

}  // namespace

template <class Scalar>
Operator<Scalar> make_sparse(const SparseStorage<Scalar>& storage) {
  const auto fits_int = [](Index extent) {
    return extent >= 1 && extent < std::numeric_limits<int>::max();
  };
  require(fits_int(storage.rows), "the number of rows", "at least 1 and fit an int", storage.rows);
  require(fits_int(storage.columns), "the number of columns", "at least 1 and fit an int",
          storage.columns);
  require(storage.entries.size() == storage.values.size(), "the number of entries",
          "that of the values", storage.entries.size());
  return std::make_shared<SparseMatrix<Scalar>>(storage);
}

template Operator<double> make_sparse(const SparseStorage<double>&);
template Operator<float> make_sparse(const SparseStorage<float>&);

}  // namespace acgm::detail
