// A sparse matrix with its transpose stored. A transposed spmv would need an atomic for each entry,
// which is slow and not repeatable.
#include <acgm/operators.hpp>

#include "core/digest.hpp"
#include "core/elementwise.hpp"
#include "core/require.hpp"
#include "core/transfer.hpp"
#include "core/vector_ops.hpp"
#include "problems/operators/crs.hpp"
#include "problems/operators/matrix.hpp"
#include "problems/operators/sparse_survey.hpp"

#include <algorithm>
#include <array>
#include <limits>
#include <mutex>
#include <optional>

namespace acgm::detail {
namespace kernels {

/// The sum over one row.
template <class Scalar>
struct SparseTerms {
  const std::size_t* starts;
  const int* entries;
  const Scalar* values;
  Index columns, first_row;

  KOKKOS_FUNCTION std::uint64_t operator()(Index i) const {
    std::uint64_t sum = 0;
    for (std::size_t k = starts[i]; k < starts[i + 1]; ++k) {
      sum += digest_term(values[k], (first_row + i) * columns + entries[k]);
    }
    return sum;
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
    return {nullptr,
            sparse_spreads(launcher, pair(launcher.exec()).by_columns, weights, around_mean)};
  }

  std::uint64_t digest(const ExecutionSpace& exec, Index first_row) const override {
    const Crs<Scalar>& A = pair(exec).by_rows;
    return digest_share(exec, rows(),
                        kernels::SparseTerms<Scalar>{A.row_map.data(), A.entries.data(),
                                                     A.values.data(), columns(), first_row});
  }

  bool has_room_for(const ExecutionSpace& exec, const std::vector<Index>& columns,
                    const Ranks& ranks) const override {
    const Crs<Scalar>& T = pair(exec).by_columns;
    const auto starts = on_host(exec, T.row_map);
    std::size_t count = 0;
    for (const Index j : columns) count += starts(j + 1) - starts(j);
    const auto [chosen, all] =
        ranks.sum(std::array{static_cast<double>(count), static_cast<double>(T.values.size())});
    constexpr double entry_bytes = 2 * (sizeof(Scalar) + sizeof(int));
    return chosen <= std::max(this->least_room / entry_bytes, sparse_selection_share * all);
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
  constexpr Index most = std::numeric_limits<int>::max() - 1;
  require(storage.rows >= 0 && storage.rows <= most, "the number of rows",
          "zero or more and fit an int", storage.rows);
  require(storage.columns >= 1 && storage.columns <= most, "the number of columns",
          "at least 1 and fit an int", storage.columns);
  require(storage.entries.size() == storage.values.size(), "the number of entries",
          "that of the values", storage.entries.size());
  return std::make_shared<SparseMatrix<Scalar>>(storage);
}

template Operator<double> make_sparse(const SparseStorage<double>&);
template Operator<float> make_sparse(const SparseStorage<float>&);

}  // namespace acgm::detail
