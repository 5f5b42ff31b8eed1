#include "problems/losses/softmax.hpp"

#include "core/kernels/teams.hpp"
#include "core/kernels/transfer.hpp"
#include "problems/losses/softmax_kernels.hpp"
#include "problems/operators/blocks/block_product.hpp"

#include <limits>
#include <memory>
#include <stdexcept>
#include <string>
#include <utility>

namespace acgm::detail {
namespace {

double spread_of(const HostVector& c) {
  const auto [low, high] = std::minmax_element(c.begin(), c.end());
  return *high - *low;
}

template <class Kernel>
void run_on_rows(const Launcher& launcher, const Kernel& kernel) {
  const kernels::RootedProbabilities& Q = kernel.Q;
  run_teams(launcher, quotient_up(Q.rows, Q.rows_per_team()), vector_length_for(Q.classes), kernel);
}

}  // namespace

template <class Scalar>
struct Softmax<Scalar>::Scratch {
  Scratch(const Launcher& launcher, Index rows, Index classes)
      : product(launcher, classes, rows, classes, true),
        Q{product.factors().data(), rows, classes, product.pitch()},
        odds(allocate<double>("acgm::softmax::odds", rows)),
        of_classes(allocate<double>("acgm::softmax::of_classes", classes)),
        pairs(allocate<double>("acgm::softmax::pairs", classes * classes)) {}

  BlockProduct product;  ///< Q^T Q
  kernels::RootedProbabilities Q;
  Vector<double> odds;
  Vector<double> of_classes;
  Vector<double> pairs;
};

template <class Scalar>
Softmax<Scalar>::Softmax(const ExecutionSpace& exec, const ConstVector<Scalar>& targets,
                         const RowWeights<Scalar>& weights, Index classes, bool has_intercept)
    : targets_(targets), weights_(weights), has_intercept_(has_intercept), shares_(classes) {
  const auto rows = static_cast<double>(weights.ranks.place(size_of(targets)).whole);
  resolution_ = epsilon_of<double> * (64 + std::sqrt(rows));
  const auto b = on_host(exec, targets);
  const auto w = on_host(exec, weights.values);
  std::vector<long double> sums(classes);
  for (Index i = 0; i < size_of(targets); ++i) sums[static_cast<Index>(b(i))] += w(i);
  for (Index k = 0; k < classes; ++k) shares_[k] = static_cast<double>(sums[k]);
  weights.ranks.sum_each(shares_);
  const auto empty = std::find(shares_.begin(), shares_.end(), 0.0);
  if (has_intercept && empty != shares_.end()) {
    throw std::invalid_argument("no row that has weight is of class " +
                                std::to_string(empty - shares_.begin()) +
                                ", counted from 0, so its intercept would be infinite");
  }
}

template <class Scalar>
HostVector Softmax<Scalar>::first_intercepts() const {
  HostVector c(classes());
  for (Index k = 0; has_intercept_ && k < classes(); ++k) c[k] = std::log(shares_[k]);
  return without_mean(c);
}

template <class Scalar>
double Softmax<Scalar>::typical_curvature() const {
  HostVector p = first_intercepts();
  to_probabilities(p.data(), classes());
  const double likeliest = *std::max_element(p.begin(), p.end());
  return likeliest * (1 - likeliest);
}

template <class Scalar>
const typename Softmax<Scalar>::Scratch& Softmax<Scalar>::scratch(const Launcher& launcher) const {
  if (!scratch_.content)
    scratch_.content = std::make_shared<Scratch>(launcher, size_of(targets_), classes());
  return *scratch_.content;
}

template <class Scalar>
kernels::ClassScores<Scalar> Softmax<Scalar>::scores_at(const Launcher& launcher,
                                                        const Predictions<Scalar>& z,
                                                        const HostVector& c) const {
  const Vector<double>& intercepts = scratch(launcher).of_classes;
  upload_into(launcher.exec(), c, intercepts);
  return {z, intercepts.data(), targets_.data(), weights_.values.data(), classes()};
}

template <class Scalar>
LossValue Softmax<Scalar>::evaluate(const Launcher& launcher, const Predictions<Scalar>& z,
                                    HostVector c, const Vector<Scalar>& gradient) const {
  constexpr int most_steps = 200;
  constexpr double most_drift = 30;  // Beyond it, a probability that underflowed may come to count.
  constexpr double last_step = 1e-8;  // The error after it is its square.
  const Scratch& own = scratch(launcher);
  const auto exponentiate = [&] {
    run_on_rows(launcher, kernels::Exponentiate<Scalar>{own.Q, scores_at(launcher, z, c)});
  };
  exponentiate();
  double drift = 0;
  for (int steps = 0; has_intercept_; ++steps) {
    std::optional<HostVector> step = newton_step(launcher);
    if (!step || steps == most_steps)
      return {std::numeric_limits<double>::quiet_NaN(), 0, first_intercepts()};
    if (step->empty()) break;
    c = plus(c, 1, *step);
    const double spread = spread_of(*step);
    drift += spread;
    if (drift > most_drift) {
      exponentiate();
      drift = 0;
    } else {
      for (double& entry : *step) entry = std::exp(entry);
      upload_into(launcher.exec(), *step, own.of_classes);
      run_on_rows(launcher, kernels::Reweigh{own.Q, own.of_classes.data()});
    }
    if (spread <= last_step) break;
  }
  run_on_rows(launcher, kernels::SoftmaxGradient<Scalar>{own.Q, scores_at(launcher, z, c),
                                                         own.odds.data(), gradient.data()});
  const kernels::LossOfOdds<Scalar> loss{weights_.values.data(), own.odds.data()};
  return {weights_.ranks.sum(total(launcher, own.Q.rows, loss)), 0, std::move(c)};
}

// Row k of Q^T Q sums to the probability of class k. The Hessian is the Laplacian of its other
// entries. Along a step whose entries have the spread R, the curvature grows by at most exp(R), so
// a fraction log(1 + R) / R of Newton's step always descends.
template <class Scalar>
std::optional<HostVector> Softmax<Scalar>::newton_step(const Launcher& launcher) const {
  constexpr double ridge = 1e-13;
  const Scratch& own = scratch(launcher);
  assign(launcher, own.pairs,
         own.product.transposed_times(launcher, DenseEntries<double>{own.Q[0], own.Q.pitch, 1}));
  SmallMatrix H{classes(), classes(), download(launcher.exec(), own.pairs)};
  weights_.ranks.sum_each(H.entries);

  HostVector descent(classes());
  bool is_optimal = true;
  for (Index k = 0; k < classes(); ++k) {
    const double diagonal = std::exchange(H(k, k), 0);
    const double others = std::accumulate(H.row(k), H.row(k) + classes(), 0.0);
    descent[k] = shares_[k] - (diagonal + others);
    is_optimal = is_optimal && std::abs(descent[k]) <= resolution_ * shares_[k];
    for (Index l = 0; l < classes(); ++l) H(k, l) = -H(k, l);
    H(k, k) = others + ridge * (shares_[k] + others);
  }
  if (is_optimal) return HostVector();
  const std::optional<SmallMatrix> R = cholesky_factor(std::move(H));
  if (!R) return std::nullopt;
  const std::vector<Index> all = indices_below(classes());
  const HostVector step = without_mean(R->solve(all, R->solve_transposed(all, descent)));
  const double spread = spread_of(step);
  return spread > 0 ? scaled(std::log1p(spread) / spread, step) : HostVector();
}

template <class Scalar>
double Softmax<Scalar>::gap(const Launcher& launcher, const ConstVector<Scalar>& z,
                            const HostVector& c, double s) const {
  return weights_.ranks.sum(total(launcher, size_of(targets_),
                                  kernels::SoftmaxGap<Scalar>{scores_at(launcher, z, c), s}));
}

template <class Scalar>
bool Softmax<Scalar>::separates(const Launcher& launcher, const ConstVector<Scalar>& z,
                                const HostVector& c) const {
  const kernels::WrongClass<Scalar> weight_if_wrong{scores_at(launcher, z, c)};
  return weights_.ranks.sum(total(launcher, size_of(targets_), weight_if_wrong)) == 0;
}

template class Softmax<double>;
template class Softmax<float>;

}  // namespace acgm::detail
