#include "problems/losses/row_loss.hpp"

#include <acgm/detail/elementwise.hpp>

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/util/require.hpp"
#include "core/util/root_search.hpp"
#include "problems/losses/squared.hpp"
#include "problems/losses/targets.hpp"

#include <algorithm>
#include <cmath>
#include <limits>
#include <numeric>
#include <stdexcept>
#include <string>
#include <utility>
#include <vector>

namespace acgm::detail {
namespace kernels {

template <class Scalar>
struct Misclassified {
  static constexpr const char* label = "acgm::loss::misclassified";
  LossRows<Scalar> rows;

  KOKKOS_FUNCTION double operator()(Index i) const {
    return (rows.targets[i] > 0 ? 1 : -1) * rows.prediction(i) > 0 ? 0 : rows.weights[i];
  }
};

}  // namespace kernels

template <class Scalar>
RowWeights<Scalar> row_weights(const ExecutionSpace& exec, const std::vector<double>& given,
                               Index rows, const Ranks& ranks) {
  const std::vector<double> weights = normalised_weights(given, rows, ranks);
  const auto heaviest = std::max_element(weights.begin(), weights.end());
  const std::vector<double> of_ranks = ranks.gather(rows > 0 ? *heaviest : 0);
  const bool is_here =
      std::max_element(of_ranks.begin(), of_ranks.end()) == of_ranks.begin() + ranks.rank();

  return {upload_as<Scalar>(exec, "acgm::loss::weights", weights),
          is_here ? std::optional<Index>(heaviest - weights.begin()) : std::nullopt, ranks};
}

template <class Scalar>
Index outputs_of(const ExecutionSpace& exec, const LossData<Scalar>& data) {
  if (data.loss.targets() != TargetKind::many_classes) return 1;
  return count_classes(download(exec, data.targets), data.options.classes.size(),
                       Ranks(data.options.communicator));
}

template <class Scalar>
RowLoss<Scalar>::RowLoss(const ExecutionSpace& exec, const LossData<Scalar>& data)
    : loss_(data.loss), has_intercept_(data.options.intercept), targets_(data.targets) {
  weights_ = row_weights<Scalar>(exec, download(exec, data.options.weights), size_of(targets_),
                                 Ranks(data.options.communicator));
  if (ranks().any(data.options.offsets.size() > 0)) take_offsets(exec, data.options.offsets);
  summarise(exec);
  if (const Index classes = outputs_of(exec, data); classes > 1)
    softmax_.emplace(exec, targets_, weights_, classes, has_intercept_);
}

template <class Scalar>
void RowLoss<Scalar>::take_offsets(const ExecutionSpace& exec, const ConstVector<Scalar>& offsets) {
  if (loss().targets == TargetKind::many_classes)
    throw std::invalid_argument("the multinomial loss takes no offset, since it would cancel");
  const HostVector values = download(exec, offsets);
  ranks().together([&] {
    require_size("the list of offsets", size_of(offsets), size_of(targets_), "the rows");
    for (const double value : values) require(std::isfinite(value), "each offset", "finite", value);
  });
  has_offsets_ = !loss().is_of_residual;
  if (has_offsets_) {
    offsets_ = offsets;
  } else {
    targets_ =
        upload_as<Scalar>(exec, "acgm::loss::targets", plus(download(exec, targets_), -1, values));
  }
}

template <class Scalar>
RowLoss<Scalar> RowLoss<Scalar>::with_targets(const ExecutionSpace& exec,
                                              const ConstVector<Scalar>& targets) const {
  RowLoss other = *this;
  other.targets_ = targets;
  other.summarise(exec);
  return other;
}

template <class Scalar>
void RowLoss<Scalar>::summarise(const ExecutionSpace& exec) {
  const std::vector<double> weights = download(exec, weights_.values);
  const std::vector<double> targets = download(exec, targets_);
  mean_target_ = checked_mean_target(loss(), has_intercept_, targets, weights, ranks());
  const auto perfect = definition().perfect_fit(targets, weights, 32 * epsilon_of<Scalar>);
  floor_ = ranks().sum(perfect.value);
  if (floor_ == -infinity) {
    throw std::invalid_argument("the " + std::string(loss().name) +
                                " loss has no lower bound for one of these targets");
  }
  noise_ = ranks().sum(perfect.rounding);
  if (!has_intercept_) return;
  // This is only where the search starts, so it may assume the usual link of such targets.
  switch (loss().targets) {
    case TargetKind::real: first_intercept_ = mean_target_; break;
    case TargetKind::non_negative:
    case TargetKind::positive:
      first_intercept_ = mean_target_ > 0 ? std::log(mean_target_) : 0;
      break;
    case TargetKind::two_classes: first_intercept_ = 2 * mean_target_ - 1; break;
    case TargetKind::many_classes: break;
  }
}

template <class Scalar>
LossRows<Scalar> RowLoss<Scalar>::rows_at(const Predictions<Scalar>& z, double intercept) const {
  return {
      size_of(targets_),       z,         targets_.data(),
      weights_.values.data(),  intercept, has_offsets_ ? offsets_.data() : weights_.values.data(),
      has_offsets_ ? 1.0 : 0.0};
}

template <class Scalar>
HostVector RowLoss<Scalar>::predictions(const ExecutionSpace& exec, HostVector z,
                                        const LossValue& at_z) const {
  const HostVector c = softmax_ ? at_z.class_intercepts : HostVector{at_z.intercept};
  for (auto entry = z.begin(); entry != z.end();) {
    for (const double intercept : c) *entry++ += intercept;
  }
  return has_offsets_ ? plus(std::move(z), 1, download(exec, offsets_)) : z;
}

template <class Scalar>
std::optional<double> RowLoss<Scalar>::curvature_bound() const {
  if (loss().max_curvature < infinity) return loss().max_curvature;
  return std::nullopt;
}

template <class Scalar>
double RowLoss<Scalar>::typical_curvature() const {
  if (softmax_) return softmax_->typical_curvature();
  if (const std::optional<double> bound = curvature_bound()) return *bound;
  if (loss().targets == TargetKind::non_negative || loss().targets == TargetKind::positive)
    return mean_target_ > 0 ? loss_(std::log(mean_target_), mean_target_).curvature : 0;
  return loss_(first_intercept_, mean_target_).curvature;
}

template <class Scalar>
RowLoss<Scalar> RowLoss<Scalar>::as_squared(const RowWeights<Scalar>& weights) const {
  RowLoss squared = *this;
  squared.weights_ = weights;
  squared.loss_ = LossFunction(Loss::squared);
  squared.has_offsets_ = false;
  squared.softmax_.reset();
  return squared;
}

template <class Scalar>
LossValue RowLoss<Scalar>::evaluate(const Launcher& launcher, const Predictions<Scalar>& z,
                                    const LossValue& guess, const Vector<Scalar>& gradient) const {
  if (softmax_) return softmax_->evaluate(launcher, z, guess.class_intercepts, gradient);
  const double c = std::isfinite(guess.intercept) ? guess.intercept : first_intercept_;
  return find_intercept(launcher, z, c, ranks().sum(share_at(launcher, z, c, gradient)), gradient);
}

template <class Scalar>
LossSums RowLoss<Scalar>::share_at(const Launcher& launcher, const Predictions<Scalar>& z, double c,
                                   const Vector<Scalar>& gradient) const {
  return single_score().evaluate(launcher, rows_at(z, c), gradient.data());
}

template <class Scalar>
void RowLoss<Scalar>::start_squared_share_at(const Launcher& launcher, const Predictions<Scalar>& z,
                                             double c, const Vector<Scalar>& gradient,
                                             const PinnedSums& sums) const {
  const kernels::EvaluateLoss<Scalar, losses::Squared> kernel{{}, rows_at(z, c), gradient.data()};
  launcher.start_sum(line(size_of(targets_)), kernel, sums);
}

template <class Scalar>
LossValue RowLoss<Scalar>::find_intercept(const Launcher& launcher, const Predictions<Scalar>& z,
                                          double c, LossSums sums,
                                          const Vector<Scalar>& gradient) const {
  // Doubling and halving cross the whole range of a double in fewer steps.
  constexpr int most_steps = 4400;
  constexpr double resolution = std::max(16 * epsilon_of<double>, epsilon_of<Scalar> / 4);
  RootSearch search;
  for (int steps = 0; steps < most_steps; ++steps) {
    const auto [value, slope, curvature, terms, size] = sums;
    if (!std::isfinite(size) || std::isnan(slope)) break;
    const double noise = resolution * (terms + curvature * std::abs(c));
    if (!has_intercept_ || (std::isfinite(noise) && std::abs(slope) <= noise)) return {value, c};

    const double step = single_score().intercept_step(slope, curvature, mean_target_);
    const double next = search.next(c, slope, step, 1 + size);
    if (next == c) return {value, c};
    c = next;
    sums = ranks().sum(share_at(launcher, z, c, gradient));
  }
  return {std::numeric_limits<double>::quiet_NaN(), c};
}

template <class Scalar>
double RowLoss<Scalar>::gap(const Launcher& launcher, const ConstVector<Scalar>& z,
                            const LossValue& at_z, double s) const {
  if (s == 1) return 0;
  if (softmax_) return softmax_->gap(launcher, z, at_z.class_intercepts, s);
  if (loss().is_least_squares) return (1 - s) * (1 - s) * at_z.value;
  return ranks().sum(single_score().gap(launcher, rows_at(z, at_z.intercept), s));
}

template <class Scalar>
std::optional<typename RowLoss<Scalar>::Curvature> RowLoss<Scalar>::curvature_at(
    const ExecutionSpace& exec, const ConstVector<Scalar>& z, const LossValue& at_z) const {
  if (softmax_) return std::nullopt;
  std::vector<double> shares = download(exec, weights_.values);
  single_score().weigh_by_curvature(predictions(exec, download(exec, z), at_z),
                                    download(exec, targets_), shares);
  const double whole = ranks().sum(std::accumulate(shares.begin(), shares.end(), 0.0));
  if (!std::isnormal(whole)) return std::nullopt;
  return Curvature{row_weights<Scalar>(exec, shares, size_of(z), ranks()), whole};
}

template <class Scalar>
bool RowLoss<Scalar>::separates(const Launcher& launcher, const ConstVector<Scalar>& z,
                                const LossValue& at_z) const {
  if (softmax_) return softmax_->separates(launcher, z, at_z.class_intercepts);
  kernels::Misclassified<Scalar> weight_if_wrong{rows_at(z, at_z.intercept)};
  weight_if_wrong.rows.offset_factor = 0;
  return ranks().sum(total(launcher, size_of(z), weight_if_wrong)) == 0;
}

template RowWeights<double> row_weights(const ExecutionSpace&, const std::vector<double>&, Index,
                                        const Ranks&);
template RowWeights<float> row_weights(const ExecutionSpace&, const std::vector<double>&, Index,
                                       const Ranks&);
template Index outputs_of(const ExecutionSpace&, const LossData<double>&);
template Index outputs_of(const ExecutionSpace&, const LossData<float>&);
template class RowLoss<double>;
template class RowLoss<float>;

}  // namespace acgm::detail
