#include "problems/linear_model/whitening/unwhitened_gap.hpp"

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "problems/linear_model/whitening/gram_factor.hpp"
#include "problems/linear_model/whitening/row_move.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <vector>

namespace acgm::detail {
namespace {

/// The rows' gap at z, for the slopes that these moves predict. The intercept moves as well, so
/// that those sum to zero.
template <class Scalar>
double gap_of_rows(const ExecutionSpace& exec, const RowLoss<Scalar>& g, const HostVector& z,
                   const HostVector& moves) {
  const HostVector weights = download(exec, g.weights().values);
  const HostVector targets = download(exec, g.targets());
  std::vector<Derivatives> rows(z.size());
  std::array<double, 2> sums{};
  for (std::size_t i = 0; i < z.size(); ++i) {
    if (weights[i] == 0) continue;
    rows[i] = g.row_at(z[i], targets[i]);
    sums[0] += weights[i] * (rows[i].slope + rows[i].curvature * moves[i]);
    sums[1] += weights[i] * rows[i].curvature;
  }
  const auto [slope, curvature] = g.ranks().sum(sums);
  const double shift = g.has_intercept() ? -slope / curvature : 0;
  double gap = 0;
  for (std::size_t i = 0; i < z.size(); ++i) {
    if (weights[i] == 0) continue;
    const double predicted = rows[i].slope + rows[i].curvature * (moves[i] + shift);
    const RowMove move = move_to_slope(g, z[i], targets[i], predicted);
    gap += weights[i] * move.gap;
    if (move.missed != 0) gap = infinity;
  }
  return g.ranks().sum(gap);
}

}  // namespace

template <class Scalar>
UnwhitenedGap<Scalar>::UnwhitenedGap(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                                     const LossOnRows<Scalar>& f, const Regularizer<Scalar>& psi,
                                     double tau, const Vector<Scalar>& u)
    : launcher_(launcher), A_(A), f_(f), point_(allocate<Scalar>("acgm::fit::point", size_of(u))) {
  const ExecutionSpace& exec = launcher.exec();
  const auto gradient = allocate<Scalar>("acgm::fit::gradient", size_of(u));
  const auto input = allocate<Scalar>("acgm::fit::input", size_of(u));
  f.evaluate(launcher, u, gradient);
  VectorOps<Scalar>::combine(launcher, 1, u, -tau, gradient, input);
  psi.prox(exec, tau, input, point_);
  subgradient_ = scaled(1 / tau, plus(download(exec, input), -1, download(exec, point_)));

  const LossValue loss = f.evaluate(launcher, point_, gradient);
  gradient_ = download(exec, gradient);
  curvature_ = f.g().curvature_at(exec, f.product(), loss);
  z_ = f.g().predictions(exec, download(exec, f.product()), loss);
  const double penalty = psi.value(exec, point_);
  infinite_gap_ = {
      loss.value + penalty, infinity,
      8 * epsilon_of<Scalar> * (std::abs(loss.value) + std::abs(penalty)) + f.g().noise()};
}

template <class Scalar>
Gap UnwhitenedGap<Scalar>::by_translation(const ColumnSplit& split) const {
  if (!curvature_ || !split.rest.empty()) return infinite_gap_;
  HostVector signs(gradient_.size());
  for (std::size_t j = 0; j < signs.size(); ++j) {
    const ElasticNetTerm& term = split.terms[j];
    if (term.has_cost() || term.weight != 0 || std::isinf(term.lower) == std::isinf(term.upper))
      return infinite_gap_;
    if (A_.deviations[j] > 0) signs[j] = std::isinf(term.upper) ? 1 : -1;
  }
  const auto found = direction_with(signs);
  if (!found) return infinite_gap_;
  const auto& [y, H_y] = *found;

  double length = 0;
  for (std::size_t j = 0; j < signs.size(); ++j) {
    if (signs[j] != 0) length = std::max(length, -gradient_[j] / H_y[j]);
  }
  const HostVector u = download(launcher_.exec(), point_);
  double of_penalty = 0;
  for (std::size_t j = 0; j < signs.size(); ++j) {
    if (signs[j] == 0) continue;
    const double bound = signs[j] > 0 ? split.terms[j].lower : split.terms[j].upper;
    of_penalty += std::abs((gradient_[j] + length * H_y[j]) * (u[j] - bound / A_.scales[j]));
  }
  return after(scaled(length, y), of_penalty);
}

// Conjugate gradients on H y = signs. A long y would prove nothing, since the rounding error in the
// gradient counts over its length.
template <class Scalar>
std::optional<std::pair<HostVector, HostVector>> UnwhitenedGap<Scalar>::direction_with(
    const HostVector& signs) const {
  constexpr int most_steps = 24;
  const ExecutionSpace& exec = launcher_.exec();
  const Vector<Scalar> zeros(Kokkos::view_alloc(exec, "acgm::fit::zero"), f_.rows());
  const LossOnRows<Scalar> quadratic(
      launcher_, A_.A, f_.g().as_squared(curvature_.value().shares).with_targets(exec, zeros),
      upload_as<Scalar>(exec, "acgm::fit::scales", A_.factors()));
  const auto in = allocate<Scalar>("acgm::fit::direction", size_of(point_));
  const auto out = allocate<Scalar>("acgm::fit::product", size_of(point_));

  HostVector y(signs.size());
  HostVector residual = signs;
  HostVector search = signs;
  for (int steps = 0; steps < most_steps; ++steps) {
    upload_into(exec, search, in);
    quadratic.evaluate(launcher_, in, out);
    const HostVector product = download(exec, out);
    const double before = dot(residual, residual);
    const double length = before / dot(search, product);
    y = plus(y, length, search);
    residual = plus(residual, -length, product);
    if (!(norm(y) * std::sqrt(epsilon_of<Scalar>) < norm(signs))) break;
    const HostVector H_y = plus(signs, -1, residual);
    if (std::equal(signs.begin(), signs.end(), H_y.begin(),
                   [](double sign, double entry) { return sign == 0 || sign * entry >= 0.5; })) {
      return std::pair{y, H_y};
    }
    search = plus(residual, dot(residual, residual) / before, search);
  }
  return std::nullopt;
}

template <class Scalar>
Gap UnwhitenedGap<Scalar>::by_newton_step() const {
  std::vector<Index> varying;
  HostVector descent;
  for (Index j = 0; j < f_.columns(); ++j) {
    if (A_.deviations[j] == 0 && subgradient_[j] != 0) return infinite_gap_;
    if (A_.deviations[j] == 0) continue;
    varying.push_back(j);
    descent.push_back(-(gradient_[j] + subgradient_[j]) / A_.scales[j]);
  }
  const auto factor =
      curvature_ ? GramFactor<Scalar>::of(launcher_, A_, f_.g(), curvature_->shares, varying)
                 : std::nullopt;
  if (!factor) return infinite_gap_;
  const HostVector in_x = factor->solve(descent);
  HostVector step(gradient_.size());
  for (std::size_t k = 0; k < varying.size(); ++k)
    step[varying[k]] = in_x[k] / A_.scales[varying[k]];
  return after(step, 0);
}

template <class Scalar>
Gap UnwhitenedGap<Scalar>::after(const HostVector& step, double of_penalty) const {
  const ExecutionSpace& exec = launcher_.exec();
  const auto in_u =
      upload_as<Scalar>(exec, "acgm::fit::step", scaled(1 / curvature_.value().total, step));
  const auto moves = allocate<Scalar>("acgm::fit::moves", f_.rows());
  f_.apply(launcher_, in_u, moves);
  Gap gap = infinite_gap_;
  gap.absolute =
      std::fmin(gap_of_rows(exec, f_.g(), z_, download(exec, moves)) + of_penalty, infinity);
  return gap;
}

template class UnwhitenedGap<double>;
template class UnwhitenedGap<float>;

}  // namespace acgm::detail
