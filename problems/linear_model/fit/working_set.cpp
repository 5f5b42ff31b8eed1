#include "problems/linear_model/fit/working_set.hpp"

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "problems/operators/blocks/block_operator.hpp"
#include "problems/operators/dense/cross_products.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <array>
#include <utility>

namespace acgm::detail {
namespace kernels {

template <class Scalar>
struct Gathered {
  static constexpr const char* label = "acgm::working_set::gather";
  const Scalar* all;
  const Index* columns;
  KOKKOS_FUNCTION Scalar operator()(Index k) const { return all[columns[k]]; }
};

template <class Scalar>
struct Scatter {
  static constexpr const char* label = "acgm::working_set::scatter";
  const Scalar* part;
  const Index* columns;
  Scalar* all;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    for (Index k = s.begin; k < s.end; ++k) all[columns[k]] = part[k];
  }
};

}  // namespace kernels

namespace {

/// A working set may take this many bytes, however small the matrix.
constexpr double min_allowed_bytes = 64e6;

}  // namespace

template <class Scalar>
WorkingSet<Scalar>::WorkingSet(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                               const RowLoss<Scalar>& g)
    : launcher_(launcher), A_(A), g_(g), rows_(g.ranks().place(A.A->rows()).whole) {}

template <class Scalar>
bool WorkingSet<Scalar>::is_gram_worthwhile(const std::vector<Index>& columns,
                                            double passes) const {
  if (!has_gram()) return false;
  const auto count = static_cast<double>(columns.size());
  const double fresh =
      known() != nullptr ? static_cast<double>(known()->count_missing(columns)) : count;
  return count <= 2 * static_cast<double>(rows_) && gram_fits(static_cast<Index>(columns.size())) &&
         fresh * (count - fresh / 2) <=
             CrossProducts::products_per_read(launcher_) * passes * count;
}

// Every rank holds all of it, so the rank with the fewest rows sets the limit.
template <class Scalar>
bool WorkingSet<Scalar>::gram_fits(Index count) const {
  const double own = A_.matrix->size_of_copy(launcher_.exec(), {}).allowed_bytes;
  const double least_of_ranks = -g_.ranks().max(-own);
  return static_cast<double>(count * count) * sizeof(double) <=
         std::max(min_allowed_bytes / 2, 0.6 * least_of_ranks);
}

template <class Scalar>
bool WorkingSet<Scalar>::copy_fits(const std::vector<Index>& columns) const {
  const auto own = A_.matrix->size_of_copy(launcher_.exec(), columns_under(columns, A_.outputs));
  const auto [needed, allowed] = g_.ranks().sum(std::array{own.bytes, own.allowed_bytes});
  return needed <= std::max(min_allowed_bytes, allowed);
}

template <class Scalar>
double WorkingSet<Scalar>::entries_in(const std::vector<Index>& columns) const {
  return g_.ranks().sum(
      A_.matrix->size_of_copy(launcher_.exec(), columns_under(columns, A_.outputs)).entries);
}

template <class Scalar>
void WorkingSet<Scalar>::select(const Subproblem& subproblem, const ConstVector<Scalar>& u) {
  if (subproblem.storage == Storage::in_place) return clear();
  if (subproblem.storage != storage() || subproblem.columns != columns_) build(subproblem);
  assign(launcher_, u_, kernels::Gathered<Scalar>{u.data(), device_columns_.data()});
}

template <class Scalar>
void WorkingSet<Scalar>::build(const Subproblem& subproblem) {
  const ExecutionSpace& exec = launcher_.exec();
  copy_.reset();  // Before the next is made, so that there is only one at a time.
  columns_ = subproblem.columns;
  device_columns_ = upload(exec, "acgm::working_set::columns", columns_);
  u_ = allocate<Scalar>("acgm::fit::u", size_of(device_columns_));
  if (subproblem.storage == Storage::copy) {
    gram_.reset();
    Operator<Scalar> A;
    g_.ranks().together([&] { A = A_.select(launcher_, columns_); });
    copy_.emplace(launcher_, A, g_,
                  upload_as<Scalar>(exec, "acgm::fit::scales", gathered(A_.factors(), columns_)));
  } else if (static_cast<Index>(columns_.size()) == A_.A->columns()) {
    make_full_gram();
    gram_ = full_gram_;
  } else {
    gram_ = std::make_shared<Gram<Scalar>>(launcher_, A_, g_, columns_, known());
  }
}

template <class Scalar>
void WorkingSet<Scalar>::clear() {
  copy_.reset();
  gram_.reset();
  columns_.clear();
}

template <class Scalar>
void WorkingSet<Scalar>::scatter(const Vector<Scalar>& u) const {
  if (storage() == Storage::in_place) return;
  VectorOps<Scalar>::fill(launcher_, 0, u);
  launcher_.run(line(size_of(u_)),
                kernels::Scatter<Scalar>{u_.data(), device_columns_.data(), u.data()});
}

template <class Scalar>
const LossTerm<Scalar>& WorkingSet<Scalar>::f() const {
  if (copy_) return *copy_;
  return *gram_;
}

template <class Scalar>
void WorkingSet<Scalar>::make_full_gram() {
  if (!full_gram_)
    full_gram_ = std::make_shared<Gram<Scalar>>(launcher_, A_, g_, all_columns(), known());
}

template <class Scalar>
std::vector<Index> WorkingSet<Scalar>::all_columns() const {
  return indices_below(A_.A->columns());
}

// An empty list of columns stands for Storage::in_place.
template <class Scalar>
void WorkingSet<Scalar>::persist(const Archive& archive, Subproblem& subproblem) {
  std::vector<Index> columns = columns_;
  bool is_gram = subproblem.storage == Storage::gram;
  bool has_full_gram = full_gram_ != nullptr;
  archive.field("working_set", columns);
  archive.field("is_gram", is_gram);
  archive.field("has_whole_gram", has_full_gram);
  archive.field("wanted_gap", subproblem.target_gap);
  if (!archive.is_loading()) return;

  if (!columns.empty() &&
      (A_.matrix == nullptr || !std::is_sorted(columns.begin(), columns.end()) ||
       columns.front() < 0 || columns.back() >= A_.A->columns())) {
    archive.refuse("the checkpoint's columns are not those of the matrix");
  }
  if (has_full_gram && has_gram()) make_full_gram();
  subproblem.storage = columns.empty()         ? Storage::in_place
                       : is_gram && has_gram() ? Storage::gram
                                               : Storage::copy;
  subproblem.columns = columns.empty() ? all_columns() : std::move(columns);
}

template class WorkingSet<double>;
template class WorkingSet<float>;

}  // namespace acgm::detail
