// A stepper that caches an affine image of each point, such as A x. The image of the extrapolated
// point y is then a combination of two cached ones, and costs no product.
#pragma once

#include "core/kernels/fusion.hpp"
#include "core/kernels/vector_elements.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/steppers/black_box_stepper.hpp"
#include "core/steppers/points.hpp"
#include "problems/linear_model/objective/duality_gap.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/linear_model/objective/row_evaluation.hpp"
#include "problems/linear_model/steppers/metric.hpp"
#include "problems/penalties/elastic_net.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::detail {

namespace kernels {

struct ProximalStep {
  static constexpr const char* label = "acgm::fused::step";
};

}  // namespace kernels

/// Each may be null.
template <class Scalar>
struct StepperExtras {
  /// The problem's certificate, which can use the cached vectors.
  const DualityGap<Scalar>* gap = nullptr;
  const Metric<Scalar>* metric = nullptr;
  /// The problem's f. The stepper's kernels then apply its scales.
  const LossOnRows<Scalar>* rows = nullptr;
  /// A ProductStepper starts from its intercepts, and writes it with each gap.
  RowEvaluation<Scalar>* evaluation = nullptr;
};

template <class Scalar>
class CachingStepper : public BlackBoxStepper<Scalar> {
 public:
  void update(const Update& how) final {
    BlackBoxStepper<Scalar>::update(how);
    cached_.update(this->launcher_, how);
    on_accept();
    // A candidate's image is always computed afresh. Only that of the vertex of Algorithm 2 is a
    // running combination, and accumulates rounding error.
    if (how.kind == Update::Kind::mix && this->iteration_ % refresh_interval == 0) {
      compute_cache(this->points_.w, cached_.w);
    }
  }

  bool return_to_start() final {
    if (!BlackBoxStepper<Scalar>::return_to_start()) return false;
    start();
    return true;
  }

  void persist(const Archive& archive) override {
    BlackBoxStepper<Scalar>::persist(archive);
    archive.vector("carried_x", cached_.x, layout_);
    archive.vector("carried_w", cached_.w, layout_);
  }

 protected:
  CachingStepper(const Launcher& launcher, const BlackBox<Scalar>& problem,
                 const StepperExtras<Scalar>& extras, Index size, const Layout& layout = {})
      : BlackBoxStepper<Scalar>(launcher, problem),
        cached_("acgm::fused::cached", size),
        extras_(extras),
        elastic_net_(extras.metric == nullptr ? problem.psi.as_elastic_net(Internal()) : nullptr),
        layout_(layout) {}

  /// Fills the cache for w = x. The constructor of the final class calls it.
  void start() {
    compute_cache(this->points_.x, cached_.x);
    VectorOps<Scalar>::copy(this->launcher_, cached_.x, cached_.w);
  }

  virtual void compute_cache(const ConstVector<Scalar>& point, const Vector<Scalar>& out) = 0;

  /// Called once a trial has been accepted.
  virtual void on_accept() = 0;

  void apply_prox(double tau) final {
    if (extras_.metric == nullptr) return BlackBoxStepper<Scalar>::apply_prox(tau);
    extras_.metric->prox(this->launcher_, this->problem_.psi, tau, this->scratch_, this->at_y_.y,
                         this->points_.z);
  }

  /// The Element for scales times v.
  kernels::Scaling<Scalar> scaled(const Vector<Scalar>& v) const {
    return {extras_.rows != nullptr ? extras_.rows->scales() : nullptr, v.data()};
  }

  static kernels::Extrapolation<Scalar> extrapolated(const Points<Scalar>& points, double beta) {
    return {Scalar(beta), points.x.data(), points.w.data()};
  }

  /// Writes y, the Element `gradient` there, the candidate z, and scales times z in scratch_.
  /// `launch` gets the last kernel, which for an elastic net is the only one. Returns false if f is
  /// already known not to be finite at y.
  template <class Gradient, class Launch>
  bool take_step(const Trial& trial, const Gradient& gradient, const Launch& launch) {
    using kernels::ProximalStep;
    const auto& at_y = this->at_y_;
    const Vector<Scalar>& z = this->points_.z;
    const Vector<Scalar>& v = this->scratch_;
    const auto write_y =
        fuse<ProximalStep>(assignment(at_y.y, extrapolated(this->points_, trial.beta)),
                           assignment(at_y.gradient, gradient));
    if (elastic_net_ == nullptr || !std::isfinite(at_y.value)) {
      this->launcher_.run(line(size_of(z)), write_y);
      if (!this->propose(trial.L)) return false;
      launch(assignment(v, scaled(z)));
      return true;
    }
    const double tau = 1 / trial.L;
    const kernels::Combination<Scalar> forward{1, Scalar(-tau), at_y.y.data(),
                                               at_y.gradient.data()};
    const kernels::ElasticNetProx<Scalar> prox{{*elastic_net_, size_of(z), tau, 1, 1, v.data()}};
    launch(fuse<ProximalStep>(write_y, assignment(v, forward), assignment(z, prox),
                              assignment(v, scaled(z))));
    ++this->calls_.proxes;
    return true;
  }

  /// The kernel whose sums finish_step() takes.
  auto trial_sums() const {
    const Scalar* const gradient = this->at_y_.gradient.data();
    return fuse<kernels::MeasureStep<Scalar>>(
        kernels::Total<kernels::Product<Scalar>>{{gradient, gradient}}, this->measure_kernel());
  }
  static constexpr int trial_sum_count = 1 + kernels::MeasureStep<Scalar>::sums;

  Step finish_step(const double* sums, double L, double f_z) {
    if (!this->begin_trial(sums[0])) return Step::from_infinite_y();
    typename BlackBoxStepper<Scalar>::StepSums of_step;
    std::copy_n(sums + 1, of_step.size(), of_step.begin());
    Step step = this->step_from(of_step, L, f_z);
    if (extras_.metric != nullptr)
      extras_.metric->measure(this->launcher_, this->points_, this->at_y_.y, step);
    return step;
  }

  Points<Scalar> cached_;
  StepperExtras<Scalar> extras_;

 private:
  static constexpr int refresh_interval = 64;

  const EntryTerms* elastic_net_;
  Layout layout_;
};

}  // namespace acgm::detail
