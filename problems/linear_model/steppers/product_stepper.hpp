// The fused stepper for f(x) = g(A x). It caches A x for each point, so A y is a combination of two
// stored vectors. A trial costs one adjoint, for the gradient at y, and one product, for A z.
#pragma once

#include "core/kernels/vector_ops.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/linear_model/steppers/caching_stepper.hpp"

#include <optional>

namespace acgm::detail {
namespace kernels {

template <class Scalar>
struct RowSecant {
  static constexpr const char* label = "acgm::fused::secant";
  const Scalar *slopes_z, *slopes_y, *product_z;
  Predictions<Scalar> product_y;

  KOKKOS_FUNCTION double operator()(Index i) const {
    return double{slopes_z[i] - slopes_y[i]} * (product_z[i] - product_y[i]);
  }
};

}  // namespace kernels

template <class Scalar>
class ProductStepper final : public CachingStepper<Scalar> {
 public:
  /// Needs extras.rows.
  ProductStepper(const Launcher& launcher, const BlackBox<Scalar>& problem,
                 const StepperExtras<Scalar>& extras)
      : CachingStepper<Scalar>(launcher, problem, extras, extras.rows->rows(),
                               Layout::of(extras.rows->g().ranks().place(extras.rows->rows()))),
        f_(*extras.rows),
        slopes_y_(allocate<Scalar>("acgm::fused::slopes_y", f_.rows())),
        slopes_z_(allocate<Scalar>("acgm::fused::slopes_z", f_.rows())),
        gradient_in_x_(allocate<Scalar>("acgm::fused::gradient_in_x", f_.columns())),
        sums_(Kokkos::view_alloc(Kokkos::WithoutInitializing, "acgm::fused::sums"),
              this->trial_sum_count),
        guess_(extras.evaluation != nullptr ? extras.evaluation->loss : f_.g().start()) {
    this->start();
  }

  Step try_step(const Trial& trial, const Forecast& /*forecast*/) override {
    const Launcher& launcher = this->launcher_;
    const Points<Scalar>& products = this->cached_;
    if (this->beta_ != trial.beta) {
      evaluate_at(trial.gradient_beta());
      this->at_y_.value = at_y_loss_.value;
      this->beta_ = trial.beta;
      ++this->calls_.values;
      ++this->calls_.gradients;
    }
    const auto launch = [&](const auto& kernel) {
      launcher.start_sum(line(f_.columns()),
                         fuse<kernels::ProximalStep>(kernel, this->trial_sums()), sums_);
    };
    if (!this->take_step(trial, this->scaled(gradient_in_x_), launch))
      return Step::from_infinite_y();

    // The wait for the loss is also the wait for sums_.
    f_.apply_in_x(launcher, this->scratch_, products.z);
    at_z_loss_ = f_.g().evaluate(launcher, products.z, at_y_loss_, slopes_z_);
    ++this->calls_.values;
    return this->finish_step(sums_.data(), trial.L, at_z_loss_.value);
  }

  /// <A^T (r_z - r_y), z - y> needs no further product.
  double secant() override {
    const kernels::RowSecant<Scalar> term{slopes_z_.data(), slopes_y_.data(),
                                          this->cached_.z.data(), product_y_};
    return f_.g().ranks().sum(total(this->launcher_, f_.rows(), term));
  }

  Gap gap() override {
    if (this->extras_.gap == nullptr) return CachingStepper<Scalar>::gap();
    evaluate_at(0);
    if (this->extras_.evaluation != nullptr)
      *this->extras_.evaluation = {at_y_loss_, this->cached_.x, slopes_y_, gradient_in_x_};
    // Between trials, scratch_ is free to overwrite.
    assign(this->launcher_, this->scratch_, this->scaled(gradient_in_x_));
    return this->extras_.gap
        ->from(this->launcher_, this->points_.x, this->scratch_, at_y_loss_, this->cached_.x)
        .gap;
  }

  void persist(const Archive& archive) override {
    CachingStepper<Scalar>::persist(archive);
    archive.field("intercept", guess_.intercept);
    if (f_.g().outputs() == 1) return;
    archive.field("class_intercepts", guess_.class_intercepts);
    if (static_cast<Index>(guess_.class_intercepts.size()) != f_.g().outputs())
      archive.refuse("the checkpoint's intercepts are not those of the classes");
  }

 private:
  void compute_cache(const ConstVector<Scalar>& point, const Vector<Scalar>& product) override {
    f_.apply(this->launcher_, point, product);
    evaluated_at_.reset();
  }

  void on_accept() override {
    guess_ = at_z_loss_;
    evaluated_at_.reset();
  }

  /// The loss and its gradient at x + beta (x - w). A gap and a step without momentum share them.
  void evaluate_at(double beta) {
    if (evaluated_at_ == beta) return;
    product_y_ = {this->cached_.x, this->cached_.w, beta};
    at_y_loss_ =
        f_.evaluate_from_in_x(this->launcher_, product_y_, guess_, slopes_y_, gradient_in_x_);
    evaluated_at_ = beta;
  }

  const LossOnRows<Scalar>& f_;
  std::optional<double> evaluated_at_;  ///< The beta of y.
  Predictions<Scalar> product_y_;
  Vector<Scalar> slopes_y_;
  Vector<Scalar> slopes_z_;
  Vector<Scalar> gradient_in_x_;  ///< At y.
  Kokkos::View<double*, PinnedSpace> sums_;
  LossValue guess_;  ///< The start of the next search for the intercept.
  LossValue at_y_loss_;
  LossValue at_z_loss_;
};

}  // namespace acgm::detail
