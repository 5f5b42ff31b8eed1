#include "problems/linear_model/multinomial/class_hessian.hpp"

#include "core/kernels/transfer.hpp"
#include "problems/operators/dense/cross_products.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::detail {
namespace kernels {

struct ClassColumn {
  Index column;  ///< Of the matrix, or -1 for the intercept.
  Index of_class;
  double factor;
  double* out;
};

/// panel = root of the row and class, times the scaled entry. The grid is the panel.
template <class Scalar>
struct PackClasses {
  static constexpr const char* label = "acgm::class_hessian::pack";
  DenseEntries<Scalar> dense;  ///< Its data is null for a sparse matrix.
  SparseRows<Scalar> sparse;
  const ClassColumn* columns;
  const double* roots;
  Index classes, first_row, pitch;

  KOKKOS_FUNCTION double entry(Index i, Index j) const {
    if (j < 0) return 1;
    if (dense.data != nullptr) {
      return double{dense.data[i * dense.row_stride + j * dense.column_stride]} -
             (dense.centres != nullptr ? dense.centres[j] : 0);
    }
    for (std::size_t t = sparse.starts[i]; t < sparse.starts[i + 1]; ++t) {
      if (sparse.entries[t] == j) return sparse.values[t];
    }
    return 0;
  }

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const Index i = first_row + s.row;
    Index column = -1;
    double value = 1;
    for (Index c = s.begin; c < s.end; ++c) {
      const ClassColumn& own = columns[c];
      if (own.column != column) value = entry(i, column = own.column);
      own.out[s.row * pitch] = roots[i * classes + own.of_class] * value * own.factor;
    }
  }
};

}  // namespace kernels

namespace {

/// The upper triangle of P^T P, for these columns of PackClasses and this rank's rows.
template <class Scalar>
SmallMatrix cross_products(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                           const Vector<double>& roots, std::vector<kernels::ClassColumn> columns) {
  const auto size = static_cast<Index>(columns.size());
  const Index rows = A.matrix->rows();
  SmallMatrix C{size, size};
  if (size == 0) return C;
  const CrossProducts products(launcher, rows, size, size);
  for (Index c = 0; c < size; ++c) columns[c].out = products.panel_column(c);
  const auto on_device = upload(launcher.exec(), "acgm::class_hessian::columns", columns);
  for (Index first = 0; first < rows; first += products.panel_height()) {
    const Index height = std::min(products.panel_height(), rows - first);
    launcher.run({height, size},
                 kernels::PackClasses<Scalar>{
                     A.matrix->dense_entries().value_or(DenseEntries<Scalar>{}),
                     A.matrix->sparse_rows().value_or(SparseRows<Scalar>{}), on_device.data(),
                     roots.data(), A.outputs, first, products.panel_pitch()});
    products.add_panel(height);
  }
  const auto sums = on_host(launcher.exec(), products.sums());
  for (Index c = 0; c < size; ++c)
    std::copy_n(sums.data() + c * products.pitch() + c, size - c, &C(c, c));
  return C;
}

}  // namespace

template <class Scalar>
HostVector class_probabilities(const ExecutionSpace& exec, const RowLoss<Scalar>& g,
                               const ConstVector<Scalar>& product, const LossValue& at_product) {
  HostVector p = g.predictions(exec, download(exec, product), at_product);
  const auto weights = on_host(exec, g.weights().values);
  for (Index i = 0; i < size_of(g.targets()); ++i) {
    double* const row = p.data() + i * g.outputs();
    if (weights(i) == 0) std::fill_n(row, g.outputs(), 0.0);
    to_probabilities(row, g.outputs());
  }
  return p;
}

// Two classes have the entries -p_k p_l. Those of one class, p (1 - p), get products of their own,
// since p - p^2 would cancel in a row that is fitted with certainty.
template <class Scalar>
SmallMatrix class_hessian(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                          const RowLoss<Scalar>& g, const HostVector& probabilities,
                          const std::vector<Index>& entries) {
  const ExecutionSpace& exec = launcher.exec();
  const Index classes = g.outputs();
  const HostVector factors = A.factors();
  std::vector<kernels::ClassColumn> columns;
  for (Index k = 0; g.has_intercept() && k < classes; ++k) columns.push_back({-1, k, 1, nullptr});
  for (const Index e : entries) columns.push_back({e / classes, e % classes, factors[e], nullptr});

  const auto weights = on_host(exec, g.weights().values);
  HostVector across(probabilities.size());
  HostVector within(probabilities.size());
  for (Index i = 0; i < size_of(g.targets()); ++i) {
    const double* const p = probabilities.data() + i * classes;
    const double* const likeliest = std::max_element(p, p + classes);
    const double others =
        std::accumulate(likeliest + 1, p + classes, std::accumulate(p, likeliest, 0.0));
    const double root = std::sqrt(double{weights(i)});
    for (Index k = 0; k < classes; ++k) {
      across[i * classes + k] = root * p[k];
      within[i * classes + k] = root * std::sqrt(p[k] * (p + k == likeliest ? others : 1 - p[k]));
    }
  }

  const auto roots = upload(exec, "acgm::class_hessian::roots", across);
  SmallMatrix H = cross_products(launcher, A, roots, columns);
  for (double& entry : H.entries) entry = -entry;
  upload_into(exec, within, roots);
  for (Index k = 0; k < classes; ++k) {
    std::vector<Index> places;
    std::vector<kernels::ClassColumn> own;
    for (Index c = 0; c < H.rows; ++c) {
      if (columns[c].of_class != k) continue;
      places.push_back(c);
      own.push_back(columns[c]);
    }
    const SmallMatrix block = cross_products(launcher, A, roots, own);
    for (Index c = 0; c < block.rows; ++c) {
      for (Index d = c; d < block.rows; ++d) H(places[c], places[d]) = block(c, d);
    }
  }
  g.ranks().sum_each(H.entries);
  return H;
}

template HostVector class_probabilities(const ExecutionSpace&, const RowLoss<double>&,
                                        const ConstVector<double>&, const LossValue&);
template SmallMatrix class_hessian(const Launcher&, const ScaledColumns<double>&,
                                   const RowLoss<double>&, const HostVector&,
                                   const std::vector<Index>&);
template HostVector class_probabilities(const ExecutionSpace&, const RowLoss<float>&,
                                        const ConstVector<float>&, const LossValue&);
template SmallMatrix class_hessian(const Launcher&, const ScaledColumns<float>&,
                                   const RowLoss<float>&, const HostVector&,
                                   const std::vector<Index>&);

}  // namespace acgm::detail
