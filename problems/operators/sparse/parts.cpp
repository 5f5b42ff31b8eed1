// A sparse matrix for hosts that stores no transpose, and so saves that memory.
#include "problems/operators/partial_sums.hpp"
#include "problems/operators/sparse/part_kernels.hpp"

#include <algorithm>
#include <numeric>
#include <utility>

namespace acgm::detail {
namespace {

/// The fewest entries that are worth a thread.
constexpr Index least_part = 4096;

template <class Scalar>
class SparseParts final : public CrsMatrix<Scalar> {
 public:
  /// Partitions the rows into parts of nearly equal work. A row costs its entries plus a constant.
  SparseParts(const Crs<Scalar>& A, Index threads)
      : CrsMatrix<Scalar>(A),
        count_(std::clamp<Index>(size_of(A.values) / least_part, 1, threads)),
        sums_(allocate<double>("acgm::sparse::parts", count_ * A.columns)) {
    const auto work_before = [&](Index i) {
      return static_cast<Index>(A.row_map.data()[i]) + 8 * i;
    };
    Index i = 0;
    for (Index part = 0; part <= count_; ++part) {
      while (work_before(i) * count_ < work_before(A.rows) * part) ++i;
      first_rows_.push_back(i);
    }
  }

  /// Returns whether the column indices are valid. select() needs these counts.
  bool count_columns(const ExecutionSpace& exec) {
    counts_ =
        allocate<kernels::ColumnCount>("acgm::sparse::column_counts", count_ * this->columns());
    return Launcher(exec).sum(grid(), kernels::CountColumns<Scalar>{parts(), counts_.data()})[0] ==
           0;
  }

  void apply(const ExecutionSpace& exec, ConstVector<Scalar> x, Vector<Scalar> out) const override {
    Launcher(exec).run(grid(), kernels::RowDots<Scalar>{parts(), x.data(), out.data()});
  }

  void apply_adjoint(const ExecutionSpace& exec, ConstVector<Scalar> y,
                     Vector<Scalar> out) const override {
    Launcher(exec).run(grid(), kernels::RowSums<Scalar>{parts(), y.data(), sums_.data()});
    add_up(exec, out);
  }

  bool can_sweep() const override { return true; }

  void sweep(const ExecutionSpace& exec, const ConstVector<Scalar>& x,
             const AffineResidual<Scalar>& residual, const Vector<Scalar>& product,
             const Vector<Scalar>& gradient) const override {
    Launcher(exec).run(grid(), kernels::RowSweep<Scalar>{parts(), residual, x.data(),
                                                         product.data(), sums_.data()});
    add_up(exec, gradient);
  }

  std::unique_ptr<LinearOperator<Scalar>> clone(const ExecutionSpace& /*exec*/) const override {
    auto copy = std::make_unique<SparseParts>(*this);
    renew(copy->sums_);
    return copy;
  }

  typename Matrix<Scalar>::CopySize size_of_copy(const ExecutionSpace& /*exec*/,
                                                 const std::vector<Index>& columns) const override {
    constexpr double share = 0.9;
    constexpr double bytes = CrsMatrix<Scalar>::entry_bytes;
    const auto entries = static_cast<double>(starts_of(columns).back());
    return {entries, bytes * entries,
            bytes * share * static_cast<double>(this->by_rows_.values.size())};
  }

  std::shared_ptr<const Matrix<Scalar>> select(const Launcher& launcher,
                                               const std::vector<Index>& columns) const override {
    std::vector<int> numbers(this->columns(), -1);
    for (std::size_t k = 0; k < columns.size(); ++k) numbers[columns[k]] = static_cast<int>(k);
    const std::vector<std::size_t> part_starts = starts_of(columns);
    const auto size = static_cast<Index>(part_starts.back());
    const auto row_map = allocate<std::size_t>("acgm::sparse::selection_row_map", this->rows() + 1);
    const auto entries = allocate<int>("acgm::sparse::selection_entries", size);
    const auto values = allocate<Scalar>("acgm::sparse::selection_values", size);
    row_map.data()[this->rows()] = part_starts.back();
    launcher.run(grid(),
                 kernels::FilterColumns<Scalar>{parts(), numbers.data(), part_starts.data(),
                                                row_map.data(), entries.data(), values.data()});
    fence(launcher.exec(), "acgm::sparse::select");
    return std::make_shared<SparseParts>(
        Crs<Scalar>{this->rows(), static_cast<Index>(columns.size()), row_map, entries, values},
        count_);
  }

 private:
  Grid grid() const { return {count_, 1}; }
  kernels::RowParts<Scalar> parts() const {
    return {this->view(), first_rows_.data(), this->columns()};
  }

  void add_up(const ExecutionSpace& exec, const Vector<Scalar>& out) const {
    assign(Launcher(exec), out, kernels::SumParts{sums_.data(), count_, this->columns()});
  }

  /// The offset of each part in a copy of these columns, followed by the copy's number of entries.
  std::vector<std::size_t> starts_of(const std::vector<Index>& columns) const {
    std::vector<std::size_t> starts{0};
    for (Index part = 0; part < count_; ++part) {
      starts.push_back(starts.back());
      for (const Index j : columns)
        starts.back() += counts_.data()[part * this->columns() + j].entries;
    }
    return starts;
  }

  Vector<kernels::StoredMoments> stored_moments(const Launcher& launcher,
                                                const ConstVector<Scalar>& weights,
                                                const Scalar* pivot) const override {
    auto sums = allocate<kernels::StoredMoments>("acgm::sparse::moments", count_ * this->columns());
    launcher.run(grid(),
                 kernels::MomentsByRows<Scalar>{parts(), weights.data(), pivot, sums.data()});
    launcher.run(line(this->columns()), kernels::JoinMoments{sums.data(), count_, this->columns()});
    return sums;
  }

  Index count_;
  std::vector<Index> first_rows_;
  Vector<double> sums_;
  Vector<kernels::ColumnCount> counts_;
};

}  // namespace

template <class Scalar>
Operator<Scalar> in_parts(const ExecutionSpace& exec, const Crs<Scalar>& A,
                          [[maybe_unused]] Index parts) {
  if constexpr (runs_on_host) {
    auto matrix = std::make_shared<SparseParts<Scalar>>(A, parts);
    if (matrix->count_columns(exec)) return matrix;
  }
  return with_transpose(exec, A);  // This names a bad entry.
}

template Operator<double> in_parts(const ExecutionSpace&, const Crs<double>&, Index);
template Operator<float> in_parts(const ExecutionSpace&, const Crs<float>&, Index);

}  // namespace acgm::detail
