#include "problems/linear_model/multinomial/class_gap.hpp"

#include "core/kernels/transfer.hpp"
#include "problems/linear_model/multinomial/class_hessian.hpp"
#include "problems/linear_model/whitening/newton_gap.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace acgm::detail {
namespace {

void normalise_rows(HostVector& p, Index classes) {
  for (auto row = p.begin(); row != p.end(); row += classes) {
    const double sum = std::accumulate(row, row + classes, 0.0);
    std::for_each(row, row + classes, [sum](double& entry) { entry /= sum; });
  }
}

double largest_entry(const HostVector& values) {
  return std::accumulate(values.begin(), values.end(), 0.0,
                         [](double most, double value) { return std::max(most, std::abs(value)); });
}

}  // namespace

template <class Scalar>
std::optional<ColumnSplit> ClassGap<Scalar>::split_for(const PenaltyBlocks& blocks, Index classes) {
  constexpr Index most_unknowns = 2048;
  std::optional<ColumnSplit> split = ColumnSplit::of(blocks, Whitening::unpenalised);
  if (!split || !split->sums.empty() ||
      classes + static_cast<Index>(split->whitened.size()) > most_unknowns) {
    return std::nullopt;
  }
  const auto is_free = [&](Index j) { return split->terms[j].is_free(); };
  return std::all_of(split->whitened.begin(), split->whitened.end(), is_free) ? split
                                                                              : std::nullopt;
}

template <class Scalar>
ClassGap<Scalar>::ClassGap(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                           const LossOnRows<Scalar>& f, const ColumnSplit& split, double tolerance)
    : launcher_(launcher),
      A_(A),
      f_(f),
      free_(split.whitened),
      tolerance_(tolerance),
      intercepts_(f.g().has_intercept() ? A.outputs : 0),
      targets_(download(launcher.exec(), f.g().targets())),
      weights_(download(launcher.exec(), f.g().weights().values)),
      gradient_(allocate<Scalar>("acgm::fit::gradient", f.columns())) {
  if (!split.rest.empty()) rest_.emplace(launcher, split.rest, A.scales);
}

template <class Scalar>
Gap ClassGap<Scalar>::gap(const ExecutionSpace& exec, ConstVector<Scalar> u) const {
  HostVector point = download(exec, u);
  if (point != last_.first) last_ = {std::move(point), compute(u)};
  return last_.second;
}

template <class Scalar>
Gap ClassGap<Scalar>::compute(const ConstVector<Scalar>& u) const {
  const ExecutionSpace& exec = launcher_.exec();
  const RowLoss<Scalar>& g = f_.g();
  const LossValue loss = f_.evaluate(launcher_, u, gradient_);
  HostVector penalised = download(exec, u);
  for (const Index j : free_) penalised[j] = 0;
  const auto rest_of_u = upload_as<Scalar>(exec, "acgm::fit::u", penalised);
  const double psi = rest_ ? rest_->psi().value(exec, rest_of_u) : 0;
  const std::optional<double> floor = rest_ ? rest_->floor_with(0) : 0;
  Gap gap{loss.value + psi, floor ? loss.value + psi - *floor : infinity,
          8 * epsilon_of<Scalar> * (loss.value + std::abs(psi)) + g.noise()};

  // A scaled column has a curvature of at most 1/2, so a step in it alone gains this much.
  const HostVector slopes = download(exec, gradient_);
  double gain = 0;
  for (const Index j : free_) gain = std::max(gain, slopes[j] * slopes[j]);
  if (!(gain <= 100 * tolerance_ * std::abs(gap.objective))) return gap;

  const HostVector p = class_probabilities<Scalar>(exec, g, f_.product(), loss);
  const HostVector q = dual_point(p, loss.value).q;
  if (g.ranks().any(q.size() != p.size())) return gap;
  // A direction that the factor skipped may be nearly flat, and yet have much to gain.
  const double resolution = std::max(1e-12, 16 * epsilon_of<Scalar>);
  if (!(largest_entry(free_gradient(q)) <= resolution * std::sqrt(loss.value))) return gap;

  double divergence = 0;
  for (std::size_t e = 0; e < p.size(); ++e) {
    const double entropy = q[e] > 0 ? q[e] * std::log(q[e] / p[e]) : 0;
    divergence += weights_[e / A_.outputs] * std::abs(entropy - (q[e] - p[e]));
  }
  divergence = g.ranks().sum(divergence);
  if (!rest_) return {gap.objective, std::fmin(gap.absolute, divergence), gap.rounding};

  // The others need the dual point scaled by some s. The rows' gap is convex in s, and at zero it
  // is the loss.
  const double slope = VectorOps<Scalar>::dot(launcher_, gradient_, rest_of_u);
  const auto [required, without_ridge] = rest_->feasible_scales(launcher_, gradient_);
  for (const double s : {required, without_ridge}) {
    const double of_rest = psi + rest_->conjugate(launcher_, s, gradient_) + s * slope;
    gap.absolute =
        std::fmin(gap.absolute, s * divergence + (1 - s) * loss.value + std::abs(of_rest));
  }
  return gap;
}

template <class Scalar>
typename ClassGap<Scalar>::DualProbabilities ClassGap<Scalar>::dual_point(const HostVector& p,
                                                                          double loss) const {
  constexpr int most_tries = 4;
  const Index classes = A_.outputs;
  const double negligible =
      std::min(tolerance_ / 10, saturation<Scalar>) * loss / static_cast<double>(classes);
  const auto is_own = [&](std::size_t e) {
    return static_cast<double>(e % classes) == targets_[e / classes];
  };
  HostVector held = p;
  for (std::size_t e = 0; e < p.size(); ++e) {
    if (p[e] <= negligible && !is_own(e)) held[e] = 0;
  }
  for (int tries = 1;; ++tries) {
    normalise_rows(held, classes);
    DualProbabilities dual{held,
                           SemidefiniteFactor(class_hessian(launcher_, A_, f_.g(), held, free_))};
    const HostVector moves = moves_for(dual.factor.solve(scaled(-1, free_gradient(held))));
    std::array<double, 2> shares{};  // How many entries are newly held, and what that costs.
    for (std::size_t i = 0; i < weights_.size(); ++i) {
      if (weights_[i] == 0) continue;
      const std::size_t first = i * classes;
      const double mean =
          std::inner_product(&held[first], &held[first] + classes, &moves[first], 0.0);
      for (std::size_t e = first; e < first + classes; ++e) {
        dual.q[e] *= 1 + (moves[e] - mean);
        if (dual.q[e] >= (is_own(e) ? 0 : held[e] / 2)) continue;
        ++shares[0];
        shares[1] += is_own(e) ? loss : weights_[i] * held[e];
        held[e] = 0;
      }
    }
    const auto [count, cost] = f_.g().ranks().sum(shares);
    if (count == 0) return dual;
    if (tries == most_tries || !(cost < loss / 100)) return {{}, std::move(dual.factor)};
  }
}

template <class Scalar>
HostVector ClassGap<Scalar>::free_gradient(const HostVector& q) const {
  const Index classes = A_.outputs;
  HostVector residuals(q.size());
  HostVector gradient(intercepts_);
  for (std::size_t i = 0; i < weights_.size(); ++i) {
    const auto own = static_cast<Index>(targets_[i]);
    double* const row = residuals.data() + i * classes;
    for (Index k = 0; k < classes; ++k) {
      if (k != own) row[own] -= row[k] = weights_[i] * q[i * classes + k];
    }
    for (Index k = 0; k < intercepts_; ++k) gradient[k] += row[k];
  }
  f_.g().ranks().sum_each(gradient);
  f_.apply_adjoint(launcher_, upload_as<Scalar>(launcher_.exec(), "acgm::fit::dual", residuals),
                   gradient_);
  const HostVector all = download(launcher_.exec(), gradient_);
  for (const Index j : free_) gradient.push_back(all[j]);
  return gradient;
}

template <class Scalar>
HostVector ClassGap<Scalar>::moves_for(const HostVector& step) const {
  const ExecutionSpace& exec = launcher_.exec();
  HostVector in_u(f_.columns());
  for (std::size_t c = 0; c < free_.size(); ++c) in_u[free_[c]] = step[intercepts_ + c];
  HostVector in_intercepts(A_.outputs);
  std::copy_n(step.begin(), intercepts_, in_intercepts.begin());
  const auto moves = allocate<Scalar>("acgm::fit::moves", f_.rows());
  f_.apply(launcher_, upload_as<Scalar>(exec, "acgm::fit::step", in_u), moves);
  return f_.g().predictions(exec, download(exec, moves), {0, 0, in_intercepts});
}

template <class Scalar>
HostVector ClassGap<Scalar>::centred(HostVector x) const {
  const Index classes = A_.outputs;
  for (std::size_t c = 0; c + classes <= free_.size(); ++c) {
    if (free_[c] % classes != 0 || free_[c + classes - 1] != free_[c] + classes - 1) continue;
    double* const row = &x[free_[c]];
    const double mean = std::accumulate(row, row + classes, 0.0) / static_cast<double>(classes);
    for (Index k = 0; k < classes; ++k) row[k] -= mean;
  }
  return x;
}

template <class Scalar>
typename ClassGap<Scalar>::Undetermined ClassGap<Scalar>::undetermined_coefficients(
    const ConstVector<Scalar>& u) const {
  const auto count_skipped = [&](const SemidefiniteFactor& factor) {
    std::vector<Index> counts(A_.matrix->columns());
    for (Index c = 0; c < static_cast<Index>(free_.size()); ++c)
      counts[free_[c] / A_.outputs] += factor.skips(intercepts_ + c) ? 1 : 0;
    return counts;
  };
  const LossValue loss = f_.evaluate(launcher_, u);
  const HostVector p = class_probabilities<Scalar>(launcher_.exec(), f_.g(), f_.product(), loss);
  const HostVector even(p.size(), 1 / static_cast<double>(A_.outputs));
  const SemidefiniteFactor aliasing(class_hessian(launcher_, A_, f_.g(), even, free_));
  return {count_skipped(aliasing), count_skipped(dual_point(p, loss.value).factor)};
}

template class ClassGap<double>;
template class ClassGap<float>;

}  // namespace acgm::detail
