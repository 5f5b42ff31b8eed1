#include "problems/linear_model/steppers/hessian_metric.hpp"

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/methods/solve.hpp"
#include "core/solver/job.hpp"
#include "problems/linear_model/multinomial/class_hessian.hpp"
#include "problems/linear_model/steppers/quadratic_stepper.hpp"
#include "problems/operators/column_statistics.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>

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
    return std::make_unique<HessianMetric>(launcher, g, H, mean, is_unpenalised);
  }
  const auto curvature = g.curvature_at(launcher.exec(), f.product(), loss);
  if (!curvature) return nullptr;
  const ColumnStatistics found =
      column_statistics(launcher, *A.matrix, curvature->shares, g.has_intercept());
  ScaledColumns<Scalar> weighted = A;
  for (const Index j : columns) {
    if (std::isnan(found.deviations[j])) return nullptr;
    weighted.deviations[j] = found.deviations[j];
    weighted.means[j] = found.means[j];
  }
  return std::make_unique<HessianMetric>(launcher, weighted, g.as_squared(curvature->shares),
                                         columns, curvature->total);
}

template <class Scalar>
HessianMetric<Scalar>::HessianMetric(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                                     const RowLoss<Scalar>& g, const std::vector<Index>& columns,
                                     double curvature)
    : gram_(launcher, A, g, columns, nullptr),
      curvature_(curvature),
      difference_(allocate<Scalar>("acgm::hessian::difference", gram_.columns())),
      scratch_(allocate<Scalar>("acgm::hessian::scratch", gram_.columns())) {
  // The trace bounds the largest eigenvalue.
  for (const Index j : columns)
    max_eigenvalue_ += std::pow(A.deviations[j] * A.scales[j], 2) + ridge_;
  if (g.has_intercept()) return;
  const std::vector<double> direction =
      A.dominant_direction(columns, static_cast<double>(g.ranks().place(A.A->rows()).whole));
  if (!direction.empty())
    rank_one_.emplace(launcher,
                      upload_as<Scalar>(launcher.exec(), "acgm::fit::rank_one", direction));
}

template <class Scalar>
HessianMetric<Scalar>::HessianMetric(const Launcher& launcher, const RowLoss<Scalar>& g,
                                     const SmallMatrix& H, double curvature, bool is_unpenalised)
    : gram_(launcher, g, H),
      curvature_(curvature),
      max_eigenvalue_(H.trace() + ridge_),
      difference_(allocate<Scalar>("acgm::hessian::difference", H.rows)),
      scratch_(allocate<Scalar>("acgm::hessian::scratch", H.rows)) {
  if (!is_unpenalised) return;
  factor_.emplace(H);
  ridge_ = 0;
}

// The Gram matrix is replicated, so this needs no communication.
template <class Scalar>
void HessianMetric<Scalar>::prox(const Launcher& launcher, const Regularizer<Scalar>& psi,
                                 double tau, const Vector<Scalar>& v, const Vector<Scalar>& y,
                                 const Vector<Scalar>& z) const {
  VectorOps<Scalar>::combine(launcher, 1, y, -1, v, scratch_);
  if (factor_) {
    const ExecutionSpace& exec = launcher.exec();
    return upload_into(exec, plus(download(exec, y), -1, factor_->solve(download(exec, scratch_))),
                       z);
  }
  VectorOps<Scalar>::copy(launcher, y, z);
  const Model model(*this, tau, y);
  BlackBox<Scalar> problem = black_box_for<Scalar>(model, psi, nullptr, z);
  problem.is_subproblem = true;
  if (rank_one_) problem.metric_bound = rank_one_->max_eigenvalue();
  QuadraticStepper<Scalar> stepper(launcher, problem, {nullptr, rank_one_ ? &*rank_one_ : nullptr});

  Options options;
  options.tolerance = prox_tolerance;
  options.max_iterations = most_prox_iterations;
  options.L0 = 4 / tau;
  Job job(launcher.exec(), Ranks(), options, rules_of(options), "prox", epsilon_of<Scalar>);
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
  return {ridge_, gram_.times(launcher, difference_), difference_.data()};
}

template class HessianMetric<double>;
template class HessianMetric<float>;

}  // namespace acgm::detail
