#include "problems/linear_model/steppers/hessian_metric.hpp"

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/methods/solve.hpp"
#include "core/solver/job.hpp"
#include "problems/linear_model/multinomial/class_hessian.hpp"
#include "problems/linear_model/objective/sparse_gram.hpp"
#include "problems/linear_model/steppers/quadratic_stepper.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <utility>

namespace acgm::detail {
namespace kernels {

/// H d, given the Gram matrix times d.
template <class Scalar>
struct HessianTimes {
  double ridge;
  const double* product;
  const Scalar* d;

  KOKKOS_FUNCTION double operator()(Index j) const { return product[j] + ridge * d[j]; }
};

/// Writes the gradient of the prox's model, and sums tau times its value.
template <class Scalar>
struct HessianModel {
  static constexpr const char* label = "acgm::hessian::model";
  HessianTimes<Scalar> times_d;
  const Scalar* tau_g;
  double inverse_tau;
  Scalar* gradient;

  KOKKOS_FUNCTION double operator()(Index j) const {
    const double entry = times_d(j);
    gradient[j] = static_cast<Scalar>(inverse_tau * (entry + tau_g[j]));
    return times_d.d[j] * (entry / 2 + tau_g[j]);
  }
};

/// A term of <a - b, H d>.
template <class Scalar>
struct HessianProduct {
  static constexpr const char* label = "acgm::hessian::inner_product";
  const Scalar *a, *b;
  HessianTimes<Scalar> times_d;

  KOKKOS_FUNCTION double operator()(Index j) const { return (a[j] - b[j]) * times_d(j); }
};

}  // namespace kernels

namespace {

// The prox need not be more exact than the Hessian is, a few steps from where it was taken.
constexpr double prox_tolerance = 0.05;
constexpr std::int64_t most_prox_iterations = 2000;

HostTerms host_terms(const ExecutionSpace& exec, const EntryTerms& terms, Index size) {
  const auto list = [&](const PerEntry& term) {
    return term.values != nullptr ? download(exec, ConstVector<double>(term.values, size))
                                  : HostVector(size, term.uniform);
  };
  return {list(terms.l1), list(terms.l2), list(terms.lower), list(terms.upper)};
}

}  // namespace

/// <g, d> + |d|^2 / (2 tau) for d = z - y. The metric's scratch_ holds tau g.
template <class Scalar>
class HessianMetric<Scalar>::Model final : public SmoothFunction<Scalar> {
 public:
  Model(const HessianMetric& metric, double tau, const Vector<Scalar>& y)
      : metric_(metric), tau_(tau), y_(y) {}

  double value(const ExecutionSpace& exec, ConstVector<Scalar> z) const override {
    return value_and_gradient(exec, z, allocate<Scalar>("acgm::hessian::gradient", size_of(z)));
  }
  void gradient(const ExecutionSpace& exec, ConstVector<Scalar> z,
                Vector<Scalar> out) const override {
    value_and_gradient(exec, z, out);
  }
  double value_and_gradient(const ExecutionSpace& exec, ConstVector<Scalar> z,
                            Vector<Scalar> out) const override {
    const Launcher launcher(exec);
    const kernels::HessianModel<Scalar> model{metric_.times_difference(launcher, z, y_),
                                              metric_.scratch_.data(), 1 / tau_, out.data()};
    return total(launcher, size_of(z), model) / tau_;
  }

 private:
  const HessianMetric& metric_;
  double tau_;
  Vector<Scalar> y_;
};

template <class Scalar>
std::unique_ptr<HessianMetric<Scalar>> HessianMetric<Scalar>::at(
    const Launcher& launcher, const ScaledColumns<Scalar>& A, const std::vector<Index>& columns,
    const LossOnRows<Scalar>& f, const ConstVector<Scalar>& u, bool is_unpenalised) {
  const RowLoss<Scalar>& g = f.g();
  const LossValue loss = f.evaluate(launcher, u);
  if (g.outputs() > 1) {
    const HostVector p = class_probabilities<Scalar>(launcher.exec(), g, f.product(), loss);
    SmallMatrix H = schur_complement(class_hessian(launcher, A, g, p, columns),
                                     g.has_intercept() ? g.outputs() : 0);
    const double mean = H.trace() / static_cast<double>(H.rows);
    if (!std::isnormal(mean)) return nullptr;
    H.entries = scaled(1 / mean, H.entries);
    auto metric = std::make_unique<HessianMetric>(
        launcher, std::make_shared<Gram<Scalar>>(launcher, g, H), mean);
    if (is_unpenalised) {
      metric->factor_.emplace(H);
      metric->ridge_ = 0;
    }
    return metric;
  }

  const auto curvature = g.curvature_at(launcher.exec(), f.product(), loss);
  if (!curvature) return nullptr;
  if (!Gram<Scalar>::applies(A)) {
    const SmallMatrix H =
        sparse_gram(launcher.exec(), *f.matrix(), indices_below(f.columns()),
                    gathered(A.factors(), columns), curvature->shares, g.has_intercept());
    if (!std::isnormal(H.trace())) return nullptr;
    return std::make_unique<HessianMetric>(launcher, std::make_shared<Gram<Scalar>>(launcher, g, H),
                                           curvature->total);
  }
  const std::optional<ScaledColumns<Scalar>> weighted =
      A.reweighted(launcher, *f.matrix(), columns, curvature->shares, g.has_intercept());
  if (!weighted) return nullptr;
  auto gram = std::make_shared<Gram<Scalar>>(launcher, *weighted, g.as_squared(curvature->shares),
                                             indices_below(f.columns()), nullptr);
  return std::make_unique<HessianMetric>(launcher, std::move(gram), curvature->total);
}

template <class Scalar>
HessianMetric<Scalar>::HessianMetric(const Launcher& launcher,
                                     std::shared_ptr<const Gram<Scalar>> gram, double curvature)
    : gram_(std::move(gram)),
      curvature_(curvature),
      max_eigenvalue_(gram_->trace(launcher) + ridge_),
      difference_(allocate<Scalar>("acgm::hessian::difference", gram_->columns())),
      scratch_(allocate<Scalar>("acgm::hessian::scratch", gram_->columns())) {}

template <class Scalar>
void HessianMetric<Scalar>::use_newton_prox(const ExecutionSpace& exec,
                                            const std::vector<Index>& columns,
                                            SupportFactor& factor) {
  const Index size = gram_->columns();
  newton_prox_.emplace(SmallMatrix{size, size, gram_->host_entries(exec)}, ridge_, columns, factor);
}

// The Gram matrix is replicated, so this needs no communication.
template <class Scalar>
void HessianMetric<Scalar>::prox(const Launcher& launcher, const Regularizer<Scalar>& psi,
                                 double tau, const Vector<Scalar>& v, const Vector<Scalar>& y,
                                 const Vector<Scalar>& z) const {
  VectorOps<Scalar>::combine(launcher, 1, y, -1, v, scratch_);
  const ExecutionSpace& exec = launcher.exec();
  if (factor_) {
    return upload_into(exec, plus(download(exec, y), -1, factor_->solve(download(exec, scratch_))),
                       z);
  }
  if (const EntryTerms* const terms = psi.as_elastic_net(Internal());
      terms != nullptr && newton_prox_) {
    const HostTerms on_host = host_terms(exec, *terms, size_of(y));
    return upload_into(
        exec, (*newton_prox_)(on_host, tau, download(exec, y), download(exec, scratch_)), z);
  }
  VectorOps<Scalar>::copy(launcher, y, z);
  const Model model(*this, tau, y);
  BlackBox<Scalar> problem = black_box_for<Scalar>(model, psi, nullptr, z);
  problem.is_subproblem = true;
  if (inner_) problem.metric_bound = inner_->max_eigenvalue();
  QuadraticStepper<Scalar> stepper(launcher, problem, {nullptr, inner_.get()});

  Options options;
  options.tolerance = prox_tolerance;
  options.max_iterations = most_prox_iterations;
  options.L0 = 4 / tau;
  Job job(exec, Ranks(), options, rules_of(options), "prox", epsilon_of<Scalar>);
  solve(stepper, options, job);
}

template <class Scalar>
void HessianMetric<Scalar>::measure(const Launcher& launcher, const Points<Scalar>& points,
                                    const Vector<Scalar>& y, Step& step) const {
  const auto inner_product = [&](const Vector<Scalar>& from,
                                 const kernels::HessianTimes<Scalar>& times_d) {
    return total(launcher, size_of(y),
                 kernels::HessianProduct<Scalar>{points.z.data(), from.data(), times_d});
  };
  const auto times_motion = times_difference(launcher, points.z, points.x);
  step.motion2 = std::max(inner_product(points.x, times_motion), 0.0);
  step.uphill = -inner_product(y, times_motion);
  step.length2 = std::max(inner_product(y, times_difference(launcher, points.z, y)), 0.0);
  step.size *= std::sqrt(max_eigenvalue_);
}

template <class Scalar>
kernels::HessianTimes<Scalar> HessianMetric<Scalar>::times_difference(
    const Launcher& launcher, const ConstVector<Scalar>& a, const ConstVector<Scalar>& b) const {
  VectorOps<Scalar>::combine(launcher, 1, a, -1, b, difference_);
  return {ridge_, gram_->times(launcher, difference_), difference_.data()};
}

template class HessianMetric<double>;
template class HessianMetric<float>;

}  // namespace acgm::detail
