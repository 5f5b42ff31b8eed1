// The Gram matrix of the targets and some columns of a dense matrix. With it the squared loss needs
// no pass over the rows.
#pragma once

#include <acgm/detail/launcher.hpp>

#include "problems/linear_model/objective/loss_term.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/operators/dense/dense.hpp"
#include "problems/operators/small_matrix.hpp"

#include <optional>
#include <vector>

namespace acgm::detail {
namespace kernels {
struct WeightedRow;
}

/// The loss must be the squared one. The columns are centred if there is an intercept, weighted,
/// and scaled.
template <class Scalar>
class Gram final : public LossTerm<Scalar> {
 public:
  static bool applies(const ScaledColumns<Scalar>& A) {
    return A.matrix != nullptr && A.matrix->dense_entries();
  }

  /// Copies the entries that `known` has, and computes the rest. Unless a vendor's BLAS does that,
  /// they are rounded alike. `known` may be null.
  Gram(const Launcher& launcher, const ScaledColumns<Scalar>& A, const RowLoss<Scalar>& g,
       std::vector<Index> columns, const Gram* known);
  /// From a symmetric matrix that is known already, with targets of zero.
  Gram(const Launcher& launcher, const RowLoss<Scalar>& g, const SmallMatrix& entries);
  ~Gram() override;

  /// How many of these columns, which are sorted, it lacks.
  Index count_missing(const std::vector<Index>& columns) const;

  const RowLoss<Scalar>& g() const override { return g_; }
  Index columns() const override { return static_cast<Index>(columns_.size()); }
  LossValue evaluate(const Launcher& launcher, const ConstVector<Scalar>& u,
                     const Vector<Scalar>& gradient) const override;

  /// A^T W A, row-major, on the host.
  std::vector<double> host_entries(const ExecutionSpace& exec) const;

  double trace(const Launcher& launcher) const;

  /// A^T W A u, on the device. It lasts until the next call.
  const double* times(const Launcher& launcher, const ConstVector<Scalar>& u) const {
    multiply(launcher, 0, u);
    return product_.data() + 1;
  }

  /// A bound on the cancellation in the value, which is a difference of terms as large as f(0).
  double error_at(const Launcher& launcher, const ConstVector<Scalar>& u) const;

 private:
  /// The targets come first, and then the columns.
  Index size() const { return columns() + 1; }
  void prepare_products(const Launcher& launcher);
  std::vector<Index> places_of(const std::vector<Index>& columns) const;
  /// product_ = G (of_targets, u)
  void multiply(const Launcher& launcher, double of_targets, const ConstVector<Scalar>& u) const;
  void multiply_nonzeros(const Launcher& launcher, double of_targets, const Scalar* u) const;

  RowLoss<Scalar> g_;
  std::vector<Index> columns_;
  Vector<double> entries_;
  Vector<double> product_;
  // A GPU multiplies by the whole matrix, and a host by the rows whose coefficient is not zero.
  std::optional<DenseMatrix<double>> matrix_;
  Vector<double> factors_;
  mutable std::vector<kernels::WeightedRow> rows_;
};

extern template class Gram<double>;
extern template class Gram<float>;

}  // namespace acgm::detail
