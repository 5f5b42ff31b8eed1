// f(u) = g(A (scales u)), with its workspace. The rows may be split over ranks, and u is not.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/operators.hpp>
#include <acgm/oracles.hpp>

#include "parallel/distributed/vector_sum.hpp"
#include "problems/linear_model/objective/loss_term.hpp"
#include "problems/losses/row_loss.hpp"
#include "problems/operators/blocks/block_operator.hpp"
#include "problems/operators/matrix.hpp"

#include <functional>
#include <memory>
#include <optional>

namespace acgm::detail {

template <class Scalar>
class LossOnRows final : public LossTerm<Scalar> {
 public:
  /// `scales` may be empty. If g has several outputs, A is a block_operator().
  LossOnRows(const Launcher& launcher, const Operator<Scalar>& A, const RowLoss<Scalar>& g,
             const ConstVector<Scalar>& scales = {});

  const RowLoss<Scalar>& g() const override { return g_; }
  Index rows() const { return A_->rows(); }
  Index columns() const override { return A_->columns(); }
  /// Null unless A is a Matrix.
  const Matrix<Scalar>* matrix() const { return matrix_of(A_); }
  bool has_matrix() const { return matrix() != nullptr || g_.outputs() > 1; }
  const LossOnRows* on_rows() const override { return this; }

  double value(const ExecutionSpace& exec, ConstVector<Scalar> u) const override;

  double value_and_gradient(const ExecutionSpace& exec, ConstVector<Scalar> u,
                            Vector<Scalar> out) const override;

  std::unique_ptr<SmoothFunction<Scalar>> clone(const ExecutionSpace& exec) const override;

  void apply(const Launcher& launcher, const ConstVector<Scalar>& u,
             const Vector<Scalar>& out) const;

  /// Summed over the ranks.
  void apply_adjoint(const Launcher& launcher, const ConstVector<Scalar>& r,
                     const Vector<Scalar>& out) const;

  /// These two leave A u in product().
  LossValue evaluate(const Launcher& launcher, const ConstVector<Scalar>& u) const;
  LossValue evaluate(const Launcher& launcher, const ConstVector<Scalar>& u,
                     const Vector<Scalar>& gradient) const override;
  const Vector<Scalar>& product() const { return product_; }
  ConstVector<Scalar> last_product() const override { return product_; }

  /// Only its intercepts count. They are zero, without a product, if there are none.
  LossValue intercept_at(const Launcher& launcher, const ConstVector<Scalar>& u) const;

  /// The same from a known product.
  LossValue evaluate_from(const Launcher& launcher, const ConstVector<Scalar>& product,
                          const Vector<Scalar>& gradient) const;

  // For a stepper whose own kernels apply the scales, these take x = scales u, and give the
  // gradient with respect to x.
  const Scalar* scales() const { return scales_.size() > 0 ? scales_.data() : nullptr; }
  void apply_in_x(const Launcher& launcher, const ConstVector<Scalar>& x,
                  const Vector<Scalar>& out) const;
  /// A^T w, or empty without an intercept. The first call takes an adjoint.
  const Vector<Scalar>& column_means(const Launcher& launcher) const;
  /// `mean_product` is <column_means(), x>. `wait` must wait for the launcher, and may launch work
  /// on the gradient first. It is called again if the gradient is then corrected.
  LossValue evaluate_squared_in_x(const Launcher& launcher, const ConstVector<Scalar>& x,
                                  double mean_product, const Vector<Scalar>& gradient,
                                  const std::function<void()>& wait) const;
  /// With a guess of the intercept. The gradient of g goes to `residual`.
  LossValue evaluate_from_in_x(const Launcher& launcher, const Predictions<Scalar>& product,
                               const LossValue& guess, const Vector<Scalar>& residual,
                               const Vector<Scalar>& gradient) const;
  /// Turns such a gradient into that with respect to u.
  void scale(const Launcher& launcher, const Vector<Scalar>& gradient) const;

  /// An upper estimate of the Lipschitz constant that holds everywhere, if the loss has one.
  std::optional<double> lipschitz(const Launcher& launcher) const;

 private:
  ConstVector<Scalar> scaled(const Launcher& launcher, const ConstVector<Scalar>& u) const;
  /// Of this rank's rows, and without the scales.
  void adjoint_share(const Launcher& launcher, const ConstVector<Scalar>& r,
                     const Vector<Scalar>& out) const;

  Index width_;
  Operator<Scalar> A_;
  RowLoss<Scalar> g_;
  ConstVector<Scalar> scales_;
  Vector<Scalar> x_;
  Vector<Scalar> product_;
  Vector<Scalar> residual_;
  VectorSum<Scalar> over_ranks_;
  /// A, if the gradient can be had in one pass over it.
  const Matrix<Scalar>* swept_ = nullptr;
  mutable Vector<Scalar> column_means_;
  typename RowLoss<Scalar>::PinnedSums squared_sums_;
};

extern template class LossOnRows<double>;
extern template class LossOnRows<float>;

/// The loss in the data's own units.
template <class Scalar>
LossOnRows<Scalar> loss_in_x(const ExecutionSpace& exec, const LossData<Scalar>& data) {
  const Launcher launcher(exec);
  const RowLoss<Scalar> g(exec, data);
  const Operator<Scalar> A = g.outputs() > 1 ? with_own_workspace(exec, data.A, g.ranks()) : data.A;
  return {launcher, block_operator(launcher, A, g.outputs()), g};
}

}  // namespace acgm::detail
