#include "problems/linear_model/objective/gram.hpp"

#include "core/kernels/scan.hpp"
#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "parallel/distributed/vector_sum.hpp"
#include "problems/linear_model/objective/gram_kernels.hpp"
#include "problems/operators/dense/cross_products.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

namespace acgm::detail {
namespace {

/// The next power of two above a norm.
double unit_above(double norm) { return std::isnormal(norm) ? std::ldexp(2, std::ilogb(norm)) : 1; }

/// Of the centred targets.
template <class Scalar>
double target_norm(const Launcher& launcher, const RowLoss<Scalar>& g) {
  const kernels::WeightedSquare<Scalar> square{g.weights().values.data(), g.targets().data(),
                                               g.first_intercept()};
  return std::sqrt(g.ranks().sum(total(launcher, size_of(g.targets()), square)));
}

/// Adds the products of the targets and the columns over all ranks' rows. Each is packed with a
/// norm below 1, and its unit is left in its source.
template <class Scalar>
void add_rows(const Launcher& launcher, const ScaledColumns<Scalar>& A, const RowLoss<Scalar>& g,
              const std::vector<Index>& columns, std::vector<kernels::GramSource>& sources,
              const CrossProducts& products) {
  const DenseEntries<Scalar> dense = *A.matrix->dense_entries();
  const std::vector<double> factors = A.factors();
  std::vector<kernels::PackedColumn<Scalar>> packed(sources.size());
  sources[0].unit = unit_above(target_norm(launcher, g));
  packed[0] = {g.targets().data(), 1, g.first_intercept(), 1 / sources[0].unit,
               products.panel_column(0)};
  for (std::size_t k = 0; k < columns.size(); ++k) {
    const Index j = columns[k];
    kernels::GramSource& source = sources[k + 1];
    source.unit = unit_above(A.deviations[j] * factors[j]);
    packed[source.packed] = {dense.data + j * dense.column_stride, dense.row_stride,
                             g.has_intercept() ? A.means[j] : 0, factors[j] / source.unit,
                             products.panel_column(source.packed)};
  }

  using Pack = kernels::PackPanel<Scalar>;
  const Scalar* const weights = g.weights().values.data();
  const auto weighted_rows =
      static_cast<Index>(total(launcher, A.matrix->rows(), kernels::HasWeight<Scalar>{weights}));
  const Table on_device(launcher.exec(), "acgm::gram::columns", packed);
  const auto roots = allocate<double>("acgm::gram::roots", weighted_rows);
  const auto listed = allocate<Index>("acgm::gram::rows", weighted_rows);
  exclusive_scan(launcher, A.matrix->rows(),
                 kernels::ListRows<Scalar>{weights, listed.data(), roots.data()});
  for (Index first = 0; first < weighted_rows; first += products.panel_height()) {
    const Index rows = std::min(products.panel_height(), weighted_rows - first);
    run_teams(launcher.sized_for(rows * on_device.size()), quotient_up(rows, Pack::team_rows),
              Pack::team_rows,
              Pack{on_device.data(), on_device.size(), listed.data() + first, roots.data() + first,
                   rows, products.panel_pitch()});
    products.add_panel(rows);
  }
  if (g.ranks().are_many()) {
    const Vector<double>& sums = products.sums();
    assign(launcher, sums, kernels::OnFixedPoint{sums.data()});
    VectorSum<double>(g.ranks(), size_of(sums))(launcher, sums);
  }
  fence(launcher.exec(), "acgm::gram::multiply");
}

}  // namespace

template <class Scalar>
Gram<Scalar>::Gram(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                   const RowLoss<Scalar>& g, std::vector<Index> columns, const Gram* known)
    : g_(g),
      columns_(std::move(columns)),
      entries_(allocate<double>("acgm::gram::entries", size() * size())),
      product_(allocate<double>("acgm::gram::product", size())) {
  // The panels hold the targets, then the columns that are not known, and then the others.
  const std::vector<Index> places =
      known != nullptr ? known->places_of(columns_) : std::vector<Index>(size(), -1);
  const Index missing = std::count(places.begin() + 1, places.end(), -1);
  std::vector<kernels::GramSource> sources{{0, 0, 1}};
  Index next_missing = 1;
  Index next_known = 1 + missing;
  for (Index k = 1; k < size(); ++k)
    sources.push_back({places[k] < 0 ? next_missing++ : next_known++, places[k], 1});

  const Index fresh = missing > 0 ? 1 + missing : 0;
  const CrossProducts products(launcher, fresh > 0 ? A.matrix->rows() : 0, size(), fresh);
  if (fresh > 0) add_rows(launcher, A, g_, columns_, sources, products);
  const Table on_device(launcher.exec(), "acgm::gram::sources", sources);
  launcher.sized_for(size() * size())
      .run({size(), size()},
           kernels::AssembleGram{on_device.data(), products.sums().data(), fresh, products.pitch(),
                                 known != nullptr ? known->entries_.data() : nullptr,
                                 known != nullptr ? known->size() : 0, size(), entries_.data()});
  fence(launcher.exec(), "acgm::gram::assemble");
  prepare_products(launcher);
}

template <class Scalar>
Gram<Scalar>::Gram(const Launcher& launcher, const RowLoss<Scalar>& g, const SmallMatrix& entries)
    : g_(g),
      columns_(indices_below(entries.rows)),
      product_(allocate<double>("acgm::gram::product", size())) {
  SmallMatrix bordered{size(), size()};
  for (Index j = 0; j < columns(); ++j) std::copy_n(entries.row(j), columns(), &bordered(j + 1, 1));
  entries_ = upload(launcher.exec(), "acgm::gram::entries", bordered.entries);
  prepare_products(launcher);
}

template <class Scalar>
void Gram<Scalar>::prepare_products(const Launcher& launcher) {
  if (launches_block && launcher.is_shaped_for_host()) {
    rows_.reserve(size() + 3);
  } else {
    matrix_.emplace(DenseStorage<double>{entries_.data(), size(), size(), false, size(), nullptr},
                    launcher.width());
    factors_ = allocate<double>("acgm::gram::factors", size());
  }
}

template <class Scalar>
Gram<Scalar>::~Gram() = default;

template <class Scalar>
std::vector<Index> Gram<Scalar>::places_of(const std::vector<Index>& columns) const {
  std::vector<Index> places{0};
  for (const Index j : columns) {
    const auto found = std::lower_bound(columns_.begin(), columns_.end(), j);
    places.push_back(found != columns_.end() && *found == j ? found - columns_.begin() + 1 : -1);
  }
  return places;
}

template <class Scalar>
Index Gram<Scalar>::count_missing(const std::vector<Index>& columns) const {
  const std::vector<Index> places = places_of(columns);
  return std::count(places.begin(), places.end(), -1);
}

template <class Scalar>
std::vector<double> Gram<Scalar>::host_entries(const ExecutionSpace& exec) const {
  const auto all = on_host(exec, entries_);
  std::vector<double> inner(columns() * columns());
  for (Index j = 0; j < columns(); ++j)
    std::copy_n(all.data() + (j + 1) * size() + 1, columns(), inner.begin() + j * columns());
  return inner;
}

template <class Scalar>
double Gram<Scalar>::trace(const Launcher& launcher) const {
  return total(launcher, columns(), kernels::GramDiagonal{entries_.data(), size()});
}

template <class Scalar>
void Gram<Scalar>::multiply(const Launcher& launcher, double of_targets,
                            const ConstVector<Scalar>& u) const {
  if (!matrix_) return multiply_nonzeros(launcher, of_targets, u.data());
  assign(launcher, factors_, kernels::WithTargets<Scalar>{of_targets, u.data()});
  matrix_->apply(launcher.exec(), factors_, product_);
}

template <class Scalar>
void Gram<Scalar>::multiply_nonzeros(const Launcher& launcher, double of_targets,
                                     const Scalar* u) const {
  rows_.assign(1, {entries_.data(), of_targets});
  for (Index j = 0; j < columns(); ++j) {
    if (u[j] != 0) rows_.push_back({entries_.data() + (j + 1) * size(), u[j]});
  }
  while (rows_.size() % 4 != 0) rows_.push_back({entries_.data(), 0});
  const auto count = static_cast<Index>(rows_.size());
  const Index chunks =
      std::clamp<Index>(std::min(count * size() / Launcher::least_host_part, size() / 64), 1,
                        concurrency_of(launcher.exec()));
  launcher.run_on_host({chunks, 1},
                       kernels::CombineRows{rows_.data(), count, size(), chunks, product_.data()});
}

template <class Scalar>
LossValue Gram<Scalar>::evaluate(const Launcher& launcher, const ConstVector<Scalar>& u,
                                 const Vector<Scalar>& gradient) const {
  multiply(launcher, -1, u);
  const auto [of_columns, of_targets] = launcher.sum(
      line(columns()), kernels::GramGradient<Scalar>{u.data(), product_.data(), gradient.data()});
  return {std::max(of_columns - of_targets, 0.0) / 2, 0};
}

template <class Scalar>
double Gram<Scalar>::error_at(const Launcher& launcher, const ConstVector<Scalar>& u) const {
  const double terms =
      total(launcher, size(), kernels::GramTerm<Scalar>{{1, u.data()}, entries_.data(), size()});
  return (64 + 2 * std::sqrt(g_.ranks().size())) * epsilon_of<double> * terms * terms;
}

template class Gram<double>;
template class Gram<float>;

}  // namespace acgm::detail
