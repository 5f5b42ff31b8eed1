// What a LinearModel predicts, and how well.
#include <acgm/linear_model.hpp>

#include "core/kernels/transfer.hpp"
#include "core/util/require.hpp"
#include "core/util/root_search.hpp"
#include "problems/linear_model/model/prepared_columns.hpp"
#include "problems/losses/softmax.hpp"
#include "problems/losses/targets.hpp"
#include "problems/operators/blocks/block_operator.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <stdexcept>
#include <utility>

namespace acgm {
namespace detail {
namespace {

Index scores_per_row(const LinearModel& model) {
  if (model.loss.targets() != TargetKind::many_classes) return 1;
  const auto classes = static_cast<Index>(model.class_intercepts.size());
  require(classes >= 2, "the number of the classes' intercepts", "at least 2", classes);
  return classes;
}

/// The mean loss at the best intercept alone.
double null_loss(const LossFunction& loss, const Outcomes& rows, const HostVector& weights,
                 const Ranks& ranks) {
  constexpr int most_steps = 4400;
  RootSearch search;
  double c = 0;
  for (int steps = 0;; ++steps) {
    std::array<double, 3> shares{};
    for (std::size_t i = 0; i < weights.size(); ++i) {
      if (weights[i] == 0) continue;
      const Derivatives at =
          loss(c + (rows.offsets.empty() ? 0 : rows.offsets[i]), rows.targets[i]);
      shares[0] += weights[i] * at.value;
      shares[1] += weights[i] * at.slope;
      shares[2] += weights[i] * at.curvature;
    }
    const auto [value, slope, curvature] = ranks.sum(shares);
    const bool is_near =
        std::isfinite(value) && slope * slope <= 1e-14 * curvature * std::abs(value);
    const double next = search.next(c, slope, -slope / curvature, 1 + 16 * std::abs(c));
    if (is_near || next == c || std::isnan(slope) || steps == most_steps) return value;
    c = next;
  }
}

/// The same for the multinomial loss: the entropy of the classes.
double class_entropy(Index classes, const HostVector& targets, const HostVector& weights,
                     const Ranks& ranks) {
  HostVector shares(classes);
  for (std::size_t i = 0; i < weights.size(); ++i)
    shares[static_cast<Index>(targets[i])] += weights[i];
  ranks.sum_each(shares);
  double entropy = 0;
  for (const double share : shares) entropy -= x_log_x(share);
  return entropy;
}

double class_loss(const double* scores, Index classes, Index own) {
  const double top = *std::max_element(scores, scores + classes);
  double sum = 0;
  for (Index k = 0; k < classes; ++k) sum += std::exp(scores[k] - top);
  return top - scores[own] + std::log(sum);
}

}  // namespace
}  // namespace detail

template <class Scalar>
Predictions LinearModel::predict(const ExecutionSpace& exec, const Operator<Scalar>& A,
                                 const std::vector<double>& offsets) const {
  if (!A) throw std::invalid_argument("the operator to predict from is null");
  const Index outputs = detail::scores_per_row(*this);
  detail::require_size("each row", A->columns(), static_cast<Index>(coefficients.size()) / outputs,
                       "the model's coefficients");
  if (!offsets.empty())
    detail::require_size("the list of offsets", static_cast<Index>(offsets.size()), A->rows(),
                         "the rows");
  const bool needs_matrix = outputs > 1 || !column_means.empty();
  const Operator<Scalar> given = needs_matrix ? detail::with_own_workspace(exec, A) : A;
  const Operator<Scalar> filled =
      column_means.empty() ? given : detail::filled_and_scaled(exec, given, column_means, {});

  const auto product = detail::allocate<Scalar>("acgm::predict::scores", A->rows() * outputs);
  const auto x = detail::upload_as<Scalar>(exec, "acgm::predict::x", coefficients);
  detail::block_operator(detail::Launcher(exec), filled, outputs)->apply(exec, x, product);
  std::vector<double> scores = detail::download(exec, product);
  for (Index i = 0; i < A->rows(); ++i) {
    for (Index k = 0; k < outputs; ++k) {
      scores[i * outputs + k] +=
          (outputs > 1 ? class_intercepts[k] : intercept) + (offsets.empty() ? 0 : offsets[i]);
    }
  }
  return predict(std::move(scores));
}

Predictions LinearModel::predict(std::vector<double> scores) const {
  Predictions predictions{std::move(scores), {}, {}, {}};
  if (const Index outputs = detail::scores_per_row(*this); outputs > 1) {
    std::vector<double>& p = predictions.probabilities = predictions.scores;
    detail::require(p.size() % outputs == 0, "the number of scores", "a multiple of the classes",
                    p.size());
    for (double* row = p.data(); row != p.data() + p.size(); row += outputs) {
      predictions.classes.push_back(std::max_element(row, row + outputs) - row);
      detail::to_probabilities(row, outputs);
    }
    return predictions;
  }
  for (const double score : predictions.scores) {
    predictions.means.push_back(loss.mean(score));
    if (loss.targets() != TargetKind::two_classes) continue;
    predictions.classes.push_back(score > 0 ? 1 : 0);
    // mean(-score) keeps the digits of a small probability, which 1 - mean(score) would lose.
    predictions.probabilities.insert(predictions.probabilities.end(),
                                     {loss.mean(-score), predictions.means.back()});
  }
  return predictions;
}

Score LinearModel::score(const Predictions& predictions, const Outcomes& outcomes,
                         const Communicator& communicator) const {
  const detail::Ranks ranks(communicator);
  const Index outputs = detail::scores_per_row(*this);
  const auto rows = static_cast<Index>(predictions.scores.size()) / outputs;
  const std::vector<double>& targets = outcomes.targets;
  ranks.together([&] {
    detail::require_size("the list of targets", static_cast<Index>(targets.size()), rows,
                         "the rows");
    if (outcomes.offsets.empty()) return;
    detail::require_size("the list of offsets", static_cast<Index>(outcomes.offsets.size()), rows,
                         "the rows");
  });
  const std::vector<double> weights = detail::normalised_weights(outcomes.weights, rows, ranks);
  const detail::LossDefinition& definition = loss.definition(detail::Internal());
  detail::checked_mean_target(definition.properties, false, targets, weights, ranks);
  if (outputs > 1) detail::count_classes(targets, outputs, ranks);

  std::array<double, 3> shares{};
  for (Index i = 0; i < rows; ++i) {
    if (weights[i] == 0) continue;
    const double b = targets[i];
    const double* const z = &predictions.scores[i * outputs];
    const auto own = static_cast<Index>(detail::has_classes(loss.targets()) ? std::max(b, 0.0) : 0);
    shares[0] +=
        weights[i] * (outputs > 1 ? detail::class_loss(z, outputs, own) : loss(*z, b).value);
    shares[1] += weights[i] * definition.infimum(b);
    if (!predictions.classes.empty() && static_cast<Index>(predictions.classes[i]) == own)
      shares[2] += weights[i];
  }
  const auto [mean, floor, accuracy] = ranks.sum(shares);
  const double null = outputs > 1 ? detail::class_entropy(outputs, targets, weights, ranks)
                                  : detail::null_loss(loss, outcomes, weights, ranks);
  Score found{mean};
  std::vector<double> ends{-HUGE_VAL, -HUGE_VAL};
  for (Index i = 0; i < rows; ++i) {
    if (weights[i] == 0) continue;
    ends[0] = std::max(ends[0], -targets[i]);
    ends[1] = std::max(ends[1], targets[i]);
  }
  ranks.max_each(ends);
  if (-ends[0] < ends[1] && null > floor)
    found.deviance_explained = 1 - (mean - floor) / (null - floor);
  if (detail::has_classes(loss.targets())) found.accuracy = std::min(accuracy, 1.0);
  return found;
}

template Predictions LinearModel::predict(const ExecutionSpace&, const Operator<double>&,
                                          const std::vector<double>&) const;
template Predictions LinearModel::predict(const ExecutionSpace&, const Operator<float>&,
                                          const std::vector<double>&) const;

}  // namespace acgm
