#include "problems/operators/blocks/block_operator.hpp"

#include <acgm/detail/elementwise.hpp>

#include "core/kernels/transfer.hpp"
#include "problems/operators/blocks/block_product.hpp"
#include "problems/operators/sparse/crs.hpp"

#include <memory>
#include <optional>
#include <stdexcept>
#include <utility>

namespace acgm::detail {
namespace kernels {

/// Writes the factors of a BlockProduct. The grid is their entries.
template <class Scalar>
struct PadFactors {
  static constexpr const char* label = "acgm::block::pad";
  const Scalar* values;
  const Index* places;  ///< Of each factor among the values, or -1. Null if all are there.
  Index width, pitch;
  double* factors;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    for (Index t = quotient(s.begin, pitch); t * pitch < s.end; ++t) {
      const Index end = smaller(pitch, s.end - t * pitch);
      auto k = larger<Index>(s.begin - t * pitch, 0);
      for (; k < smaller(width, end); ++k) {
        const Index place = places != nullptr ? places[t * width + k] : t * width + k;
        factors[t * pitch + k] = place >= 0 ? values[place] : 0;
      }
      for (; k < end; ++k) factors[t * pitch + k] = 0;
    }
  }
};

struct ListedEntries {
  static constexpr const char* label = "acgm::block::entries";
  SumParts all;
  const Index* entries;  ///< Null for all.

  KOKKOS_FUNCTION double operator()(Index c) const {
    return all(entries != nullptr ? entries[c] : c);
  }
};

}  // namespace kernels

namespace {

template <class Scalar>
class BlockOperator final : public LinearOperator<Scalar> {
 public:
  /// What the clones share.
  struct Data {
    Operator<Scalar> A;
    Index outputs;
    Index launch_width;
    Crs<Scalar> transposed{};  ///< Only of a sparse matrix.
    Vector<Index> entries{};
    Vector<Index> places{};
  };

  BlockOperator(const Launcher& launcher, Data data)
      : data_(std::move(data)),
        dense_(matrix_of(data_.A)->dense_entries()),
        product_(launcher, data_.A->rows(), data_.A->columns(), data_.outputs, false),
        adjoint_(launcher, data_.A->columns(), data_.A->rows(), data_.outputs, dense_.has_value()) {
  }

  Index rows() const override { return data_.A->rows() * data_.outputs; }
  Index columns() const override {
    return has_all() ? data_.A->columns() * data_.outputs : size_of(data_.entries);
  }

  void apply(const ExecutionSpace& exec, ConstVector<Scalar> x, Vector<Scalar> out) const override {
    const Launcher launcher(exec, data_.launch_width);
    pad(launcher, x.data(), has_all() ? nullptr : data_.places.data(), product_);
    assign(launcher, out,
           dense_ ? product_.times(launcher, *dense_)
                  : product_.times(launcher, matrix_of(data_.A)->sparse_rows().value()));
  }

  void apply_adjoint(const ExecutionSpace& exec, ConstVector<Scalar> y,
                     Vector<Scalar> out) const override {
    const Launcher launcher(exec, data_.launch_width);
    pad(launcher, y.data(), nullptr, adjoint_);
    const Crs<Scalar>& T = data_.transposed;
    const kernels::SumParts all =
        dense_ ? adjoint_.transposed_times(launcher, *dense_)
               : adjoint_.times(launcher, SparseRows<Scalar>{T.row_map.data(), T.entries.data(),
                                                             T.values.data()});
    assign(launcher, out, kernels::ListedEntries{all, has_all() ? nullptr : data_.entries.data()});
  }

  std::unique_ptr<LinearOperator<Scalar>> clone(const ExecutionSpace& exec) const override {
    return std::make_unique<BlockOperator>(Launcher(exec, data_.launch_width), data_);
  }

 private:
  bool has_all() const { return data_.entries.size() == 0; }

  void pad(const Launcher& launcher, const Scalar* values, const Index* places,
           const BlockProduct& product) const {
    launcher.run(line(size_of(product.factors())),
                 kernels::PadFactors<Scalar>{values, places, data_.outputs, product.pitch(),
                                             product.factors().data()});
  }

  Data data_;
  std::optional<DenseEntries<Scalar>> dense_;
  BlockProduct product_;
  BlockProduct adjoint_;
};

}  // namespace

template <class Scalar>
Operator<Scalar> block_operator(const Launcher& launcher, const Operator<Scalar>& A, Index outputs,
                                const std::vector<Index>& entries) {
  if (outputs == 1) return A;
  const ExecutionSpace& exec = launcher.exec();
  const Matrix<Scalar>* const matrix = matrix_of(A);
  if (matrix == nullptr)
    throw std::invalid_argument("a model with several classes needs a dense or a sparse matrix");
  typename BlockOperator<Scalar>::Data data{A, outputs, launcher.width()};
  if (const auto rows = matrix->sparse_rows()) {
    data.transposed = transpose<Scalar>(
        launcher, {A->rows(), A->columns(), ConstVector<std::size_t>(rows->starts, A->rows() + 1),
                   ConstVector<int>(rows->entries, rows->count),
                   ConstVector<Scalar>(rows->values, rows->count)});
  }
  if (!entries.empty()) {
    std::vector<Index> places(A->columns() * outputs, -1);
    for (std::size_t c = 0; c < entries.size(); ++c) places[entries[c]] = static_cast<Index>(c);
    data.entries = upload(exec, "acgm::block::entries", entries);
    data.places = upload(exec, "acgm::block::places", places);
  }
  return std::make_shared<BlockOperator<Scalar>>(launcher, std::move(data));
}

template Operator<double> block_operator(const Launcher&, const Operator<double>&, Index,
                                         const std::vector<Index>&);
template Operator<float> block_operator(const Launcher&, const Operator<float>&, Index,
                                        const std::vector<Index>&);

}  // namespace acgm::detail
