#include "problems/linear_model/objective/loss_on_rows.hpp"

#include "core/kernels/vector_ops.hpp"
#include "core/steppers/curvature_probe.hpp"
#include "problems/operators/matrix.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <string>

namespace acgm::detail {
namespace {

void wait_for_sums(const Launcher& launcher) {
  static const std::string label = "acgm::loss::evaluate";
  fence(launcher.exec(), label);
}

}  // namespace

template <class Scalar>
LossOnRows<Scalar>::LossOnRows(const Launcher& launcher, const Operator<Scalar>& A,
                               const RowLoss<Scalar>& g, const ConstVector<Scalar>& scales)
    : width_(launcher.width()),
      A_(with_own_workspace(launcher.exec(), A, g.ranks())),
      g_(g),
      scales_(scales),
      x_(allocate<Scalar>("acgm::loss::x", size_of(scales))),
      product_(allocate<Scalar>("acgm::loss::product", A->rows())),
      residual_(allocate<Scalar>("acgm::loss::residual", A->rows())),
      over_ranks_(g.ranks(), A->columns()) {
  if (!g.loss().is_least_squares) return;
  squared_sums_ = typename RowLoss<Scalar>::PinnedSums(
      Kokkos::view_alloc(Kokkos::WithoutInitializing, "acgm::loss::sums"),
      std::tuple_size_v<LossSums>);
  const auto* matrix = matrix_of(A_);
  if (matrix != nullptr && matrix->can_sweep()) swept_ = matrix;
}

template <class Scalar>
const Vector<Scalar>& LossOnRows<Scalar>::column_means(const Launcher& launcher) const {
  if (g_.has_intercept() && column_means_.size() == 0) {
    column_means_ = allocate<Scalar>("acgm::loss::column_means", columns());
    adjoint_share(launcher, g_.weights().values, column_means_);
    over_ranks_(launcher, column_means_);
  }
  return column_means_;
}

template <class Scalar>
double LossOnRows<Scalar>::value(const ExecutionSpace& exec, ConstVector<Scalar> u) const {
  return evaluate(Launcher(exec, width_), u).value;
}

template <class Scalar>
double LossOnRows<Scalar>::value_and_gradient(const ExecutionSpace& exec, ConstVector<Scalar> u,
                                              Vector<Scalar> out) const {
  return evaluate(Launcher(exec, width_), u, out).value;
}

template <class Scalar>
std::unique_ptr<SmoothFunction<Scalar>> LossOnRows<Scalar>::clone(
    const ExecutionSpace& exec) const {
  return std::make_unique<LossOnRows>(Launcher(exec, width_), A_, g_, scales_);
}

template <class Scalar>
ConstVector<Scalar> LossOnRows<Scalar>::scaled(const Launcher& launcher,
                                               const ConstVector<Scalar>& u) const {
  if (scales_.size() == 0) return u;
  VectorOps<Scalar>::multiply(launcher, scales_, u, x_);
  return x_;
}

template <class Scalar>
void LossOnRows<Scalar>::scale(const Launcher& launcher, const Vector<Scalar>& gradient) const {
  if (scales_.size() > 0) VectorOps<Scalar>::multiply(launcher, scales_, gradient, gradient);
}

template <class Scalar>
void LossOnRows<Scalar>::apply(const Launcher& launcher, const ConstVector<Scalar>& u,
                               const Vector<Scalar>& out) const {
  apply_in_x(launcher, scaled(launcher, u), out);
}

template <class Scalar>
void LossOnRows<Scalar>::apply_in_x(const Launcher& launcher, const ConstVector<Scalar>& x,
                                    const Vector<Scalar>& out) const {
  g_.ranks().defer([&] { A_->apply(launcher.exec(), x, out); });
}

template <class Scalar>
void LossOnRows<Scalar>::adjoint_share(const Launcher& launcher, const ConstVector<Scalar>& r,
                                       const Vector<Scalar>& out) const {
  g_.ranks().defer([&] { A_->apply_adjoint(launcher.exec(), r, out); });
}

template <class Scalar>
void LossOnRows<Scalar>::apply_adjoint(const Launcher& launcher, const ConstVector<Scalar>& r,
                                       const Vector<Scalar>& out) const {
  adjoint_share(launcher, r, out);
  over_ranks_(launcher, out);
  scale(launcher, out);
}

template <class Scalar>
LossValue LossOnRows<Scalar>::evaluate(const Launcher& launcher,
                                       const ConstVector<Scalar>& u) const {
  apply(launcher, u, product_);
  return g_.evaluate(launcher, product_, g_.start(), residual_);
}

template <class Scalar>
LossValue LossOnRows<Scalar>::evaluate(const Launcher& launcher, const ConstVector<Scalar>& u,
                                       const Vector<Scalar>& gradient) const {
  if (g_.loss().is_least_squares) {
    const ConstVector<Scalar> x = scaled(launcher, u);
    const double mean_product =
        g_.has_intercept() ? VectorOps<Scalar>::dot(launcher, column_means(launcher), x) : 0;
    LossValue result = evaluate_squared_in_x(launcher, x, mean_product, gradient,
                                             [&] { wait_for_sums(launcher); });
    scale(launcher, gradient);
    return result;
  }
  apply(launcher, u, product_);
  return evaluate_from(launcher, product_, gradient);
}

template <class Scalar>
LossValue LossOnRows<Scalar>::evaluate_from(const Launcher& launcher,
                                            const ConstVector<Scalar>& product,
                                            const Vector<Scalar>& gradient) const {
  LossValue result = evaluate_from_in_x(launcher, product, g_.start(), residual_, gradient);
  scale(launcher, gradient);
  return result;
}

template <class Scalar>
LossValue LossOnRows<Scalar>::evaluate_from_in_x(const Launcher& launcher,
                                                 const Predictions<Scalar>& product,
                                                 const LossValue& guess,
                                                 const Vector<Scalar>& residual,
                                                 const Vector<Scalar>& gradient) const {
  if (g_.has_intercept() || g_.outputs() > 1) {
    LossValue result = g_.evaluate(launcher, product, guess, residual);
    adjoint_share(launcher, residual, gradient);
    over_ranks_(launcher, gradient);
    return result;
  }
  // Without an intercept, one collective sums the value and the gradient.
  auto sums = g_.share_at(launcher, product, guess.intercept, residual);
  adjoint_share(launcher, residual, gradient);
  over_ranks_(launcher, gradient, sums);
  return g_.find_intercept(launcher, product, guess.intercept, sums, residual);
}

template <class Scalar>
LossValue LossOnRows<Scalar>::intercept_at(const Launcher& launcher,
                                           const ConstVector<Scalar>& u) const {
  return g_.has_intercept() ? evaluate(launcher, u) : g_.start();
}

// The column means give the intercept up to rounding, so one pass and one collective suffice. The
// gradient is linear in the intercept, so any later correction needs no further pass.
template <class Scalar>
LossValue LossOnRows<Scalar>::evaluate_squared_in_x(const Launcher& launcher,
                                                    const ConstVector<Scalar>& x,
                                                    double mean_product,
                                                    const Vector<Scalar>& gradient,
                                                    const std::function<void()>& wait) const {
  const double guess = g_.first_intercept() - mean_product;
  if (swept_ != nullptr) {
    swept_->sweep(launcher.exec(), x, {g_.weights().values.data(), g_.targets().data(), guess},
                  product_, gradient);
  } else {
    apply_in_x(launcher, x, product_);
  }
  g_.start_squared_share_at(launcher, product_, guess, residual_, squared_sums_);
  if (swept_ == nullptr) adjoint_share(launcher, residual_, gradient);

  // Ranks need the sums before the gradient is whole. One process can wait for both at once.
  const bool is_split = g_.ranks().are_many();
  if (is_split) {
    wait_for_sums(launcher);
  } else {
    wait();
  }
  LossSums sums;
  std::copy_n(squared_sums_.data(), sums.size(), sums.begin());
  over_ranks_(launcher, gradient, sums);
  LossValue result = g_.find_intercept(launcher, product_, guess, sums, residual_);
  const bool is_corrected = result.intercept != guess && std::isfinite(guess);
  if (is_corrected) {
    VectorOps<Scalar>::combine(launcher, 1, gradient, result.intercept - guess,
                               column_means(launcher), gradient);
  }
  if (is_split || is_corrected) wait();
  return result;
}

// The curvature at the start may be far below that at the solution, as for a rare class.
template <class Scalar>
std::optional<double> LossOnRows<Scalar>::lipschitz(const Launcher& launcher) const {
  const std::optional<double> bound = g_.curvature_bound();
  if (!bound) return std::nullopt;
  // At the origin, all rows of the multinomial loss have one curvature, at least the typical one.
  const bool has_one_output = g_.outputs() == 1;
  const LossOnRows even(launcher, A_, has_one_output ? g_.as_squared(g_.weights()) : g_, scales_);
  const auto scratch = [&] { return allocate<Scalar>("acgm::loss::power_iteration", columns()); };
  const Vector<Scalar> origin = scratch();
  VectorOps<Scalar>::fill(launcher, 0, origin);
  std::int64_t calls = 0;
  const CurvatureProbe<Scalar> probe{launcher, even, calls, 30, scratch(), scratch(), scratch()};
  const double size = g_.ranks().max(VectorOps<Scalar>::norm_inf(launcher, g_.targets()));
  const double curvature = probe(origin, size) / (has_one_output ? 1 : g_.unit_curvature());
  return curvature > 0 ? 1.1 * *bound * curvature : 1;
}

template class LossOnRows<double>;
template class LossOnRows<float>;

}  // namespace acgm::detail
