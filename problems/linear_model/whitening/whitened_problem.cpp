#include "problems/linear_model/whitening/whitened_problem.hpp"

#include "core/solver/stopping.hpp"
#include "problems/linear_model/objective/column_ranges.hpp"
#include "problems/linear_model/whitening/tall_qr.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace acgm::detail {

template <class Scalar>
WhitenedProblem<Scalar>::WhitenedProblem(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                                         const RowLoss<Scalar>& g, const ColumnSplit& split)
    : launcher_(launcher),
      A_(A),
      g_(g),
      split_(split),
      basis_(launcher.exec(), A, g, split),
      newton_(launcher.exec(), basis_, g) {}

template <class Scalar>
bool WhitenedProblem<Scalar>::has_basis_for(const ColumnSplit& split) const {
  return split.whitened == split_.whitened &&
         std::all_of(split.whitened.begin(), split.whitened.end(), [&](Index j) {
           return split.terms[j].is_free() == split_.terms[j].is_free();
         });
}

template <class Scalar>
void WhitenedProblem<Scalar>::set_penalty(ColumnSplit split) {
  split_ = std::move(split);
  terms_ = basis_.gather(split_.terms);
  if (!split_.rest.empty()) {
    rest_.emplace(launcher_, split_.rest, A_.scales);
    HostVector factors = A_.factors();
    clear_whitened(factors);
    factors_ = upload_as<Scalar>(launcher_.exec(), "acgm::fit::scales", factors);
  }
  const SmallMatrix identity = SmallMatrix::diagonal(rank(), 1);
  f_.emplace(launcher_,
             std::make_shared<WhitenedOperator<Scalar>>(basis_.Q(), identity, A_.A, factors_), g_);
}

template <class Scalar>
void WhitenedProblem<Scalar>::clear_whitened(HostVector& x) const {
  for (const Index j : split_.whitened) {
    if (j < static_cast<Index>(x.size())) x[j] = 0;
  }
}

template <class Scalar>
HostVector WhitenedProblem<Scalar>::variables(HostVector x) const {
  HostVector w = basis_.R().times(basis_.gather(x));
  if (!rest_) return w;
  clear_whitened(x);
  for (Index j = 0; j < split_.matrix_columns(); ++j) w.push_back(x[j] / A_.scales[j]);
  return w;
}

template <class Scalar>
WhitenedPoint WhitenedProblem<Scalar>::assess(HostVector x, double tolerance) const {
  const ExecutionSpace& exec = launcher_.exec();
  x = split_.with_sums(std::move(x));
  const HostVector given = basis_.gather(x);
  clear_whitened(x);
  double penalty = 0;
  double terms_of_z = 0;
  for (std::size_t k = 0; k < given.size(); ++k) {
    const Index j = basis_.columns()[k];
    if (j < 0) continue;
    const ElasticNetTerm& term = terms_[k];
    const bool is_inside = term.lower < given[k] && given[k] < term.upper;
    x[j] = std::clamp<double>(is_inside ? static_cast<Scalar>(given[k]) : given[k], term.lower,
                              term.upper);
    penalty += term(x[j]);
    const auto [begin, end] = split_.columns_of(j);
    for (Index i = begin; i < end; ++i) terms_of_z += std::abs(x[j]) * A_.deviations[i];
  }

  const auto w = upload_as<Scalar>(exec, "acgm::whitening::w", variables(x));
  const ConstVector<Scalar> u = slice(w, rank(), size_of(w) - rank());
  const LossValue loss = f_->evaluate(launcher_, w);
  const HostVector z = g_.predictions(exec, download(exec, f_->product()), loss);

  WhitenedPoint point;
  const double own_height = std::abs(loss.value - g_.floor()) + penalty;
  point.gap.objective = loss.value + penalty + (rest_ ? rest_->psi().value(exec, u) : 0);
  point.height = floor() ? std::abs(point.gap.objective - *floor()) : own_height;
  const double negligible = std::min(tolerance / 10, saturation<Scalar>) * own_height;
  NewtonBound bound = newton_.at(z, terms_, basis_.gather(x), own_height, negligible);
  const bool may_certify =
      bound.gap <= tolerance * point.height || is_small_gap(bound.gap / point.height);
  point.has_hidden_entries = may_certify && bound.active_rows && hides_entries(*bound.active_rows);
  if (point.has_hidden_entries) bound.gap = infinity;
  point.gap.absolute = own_height;
  if (rest_) {
    add_rest(bound, u, point.gap);
  } else {
    point.gap.absolute = std::fmin(own_height, bound.gap);
  }
  // Rounding the coefficients moves the predictions by this much.
  const double error_in_z = epsilon_of<Scalar> * terms_of_z;
  point.gap.rounding = 8 * epsilon_of<Scalar> * (std::abs(loss.value) + penalty) + g_.noise() +
                       g_.unit_curvature() * error_in_z * error_in_z;
  point.left_out = bound.left_out;
  point.factor = std::move(bound.factor);
  point.x = split_.without_sums(std::move(x));
  return point;
}

// In the basis, a column whose far entries lie in flat rows looks like one that separates
// those rows. Only the matrix shows that its other entries vary.
template <class Scalar>
bool WhitenedProblem<Scalar>::hides_entries(const std::vector<bool>& active_rows) const {
  const std::vector<RangeByClass> ranges = column_ranges(
      matrix_of(A_.raw)->host_entries(launcher_.exec()),
      [&](std::size_t i) { return active_rows[i] ? 0 : -1; }, g_.ranks());
  return std::any_of(split_.whitened.begin(), split_.whitened.end(), [&](Index j) {
    if (j >= split_.matrix_columns()) return false;
    const auto [low, high] = ranges[j][0];
    return data_rounding<Scalar> * std::abs(high) < high - low &&
           high - low < least_pivot<Scalar> * A_.deviations[j];
  });
}

// The other columns need the dual point scaled by some s in [0, 1]. The gap of the rows and of the
// whitened columns is convex in s. At zero it is their height, which `gap` holds on entry.
template <class Scalar>
void WhitenedProblem<Scalar>::add_rest(const NewtonBound& bound, const ConstVector<Scalar>& u,
                                       Gap& gap) const {
  const ExecutionSpace& exec = launcher_.exec();
  const auto gradient = allocate<Scalar>("acgm::fit::gradient", size_of(u));
  A_.A->apply_adjoint(exec, upload_as<Scalar>(exec, "acgm::whitening::dual", bound.dual), gradient);
  VectorSum<Scalar>(g_.ranks(), size_of(u))(launcher_, gradient);
  VectorOps<Scalar>::multiply(launcher_, factors_, gradient, gradient);

  const double own_height = gap.absolute;
  const double psi = rest_->psi().value(exec, u);
  const double slope = VectorOps<Scalar>::dot(launcher_, gradient, u);
  const auto [required, without_ridge] = rest_->feasible_scales(launcher_, gradient);
  gap.absolute = floor() ? gap.objective - *floor() : infinity;
  for (const double s : {required, without_ridge}) {
    const double of_rest = psi + rest_->conjugate(launcher_, s, gradient) + s * slope;
    gap.absolute =
        std::fmin(gap.absolute, s * bound.gap + (1 - s) * own_height + std::abs(of_rest));
  }
}

template <class Scalar>
bool WhitenedProblem<Scalar>::separates(HostVector x) const {
  if (!g_.may_separate()) return false;
  x = split_.with_sums(std::move(x));
  HostVector ray(x.size());
  for (const Index j : split_.whitened) {
    const ElasticNetTerm& term = split_.terms[j];
    if (!term.has_cost() && term.weight == 0 && std::isinf(x[j] > 0 ? term.upper : term.lower))
      ray[j] = x[j];
  }
  const auto w = upload_as<Scalar>(launcher_.exec(), "acgm::whitening::w", variables(ray));
  return g_.separates(launcher_, f_->product(), f_->evaluate(launcher_, w));
}

template <class Scalar>
typename WhitenedProblem<Scalar>::Run WhitenedProblem<Scalar>::run_from(const WhitenedPoint& point,
                                                                        double damping) const {
  SmallMatrix T = shifted_factor(point.factor, damping);
  for (double& entry : T.entries) entry /= std::sqrt(g_.unit_curvature());
  const HostVector x = split_.with_sums(point.x);
  HostVector w = variables(x);
  const HostVector v = T.times(w);
  std::copy(v.begin(), v.end(), w.begin());
  return {
      {launcher_, std::make_shared<WhitenedOperator<Scalar>>(basis_.Q(), T, A_.A, factors_), g_},
      {T.times(basis_.R()), terms_, basis_.gather(x), v, 1 / g_.unit_curvature(),
       rest_ ? &*rest_ : nullptr},
      upload_as<Scalar>(launcher_.exec(), "acgm::whitening::w", w)};
}

// A very short gradient step puts the coefficients that belong on a breakpoint exactly there.
template <class Scalar>
HostVector WhitenedProblem<Scalar>::coefficients(const Run& run, double L) const {
  const ExecutionSpace& exec = launcher_.exec();
  const double tau = 1e-3 / L;
  const auto gradient = allocate<Scalar>("acgm::fit::gradient", size_of(run.w));
  run.f.evaluate(launcher_, run.w, gradient);
  const HostVector w = download(exec, run.w);
  const HostVector v(w.begin(), w.begin() + rank());
  const HostVector whitened = run.psi.solve(plus(v, -tau, download(exec, gradient)), tau).x;

  HostVector x;
  if (rest_) x = A_.unscaled(split_.rest, {w.begin() + rank(), w.end()});
  x.resize(split_.terms.size());
  for (std::size_t k = 0; k < whitened.size(); ++k) {
    if (const Index j = basis_.columns()[k]; j >= 0) x[j] = whitened[k];
  }
  return split_.without_sums(std::move(x));
}

template class WhitenedProblem<double>;
template class WhitenedProblem<float>;

}  // namespace acgm::detail
