#include "problems/linear_model/fit/clipped_targets.hpp"

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"

#include <algorithm>
#include <array>
#include <cmath>

namespace acgm::detail {

template <class Scalar>
ClippedTargets<Scalar>::ClippedTargets(const Launcher& launcher, const RowLoss<Scalar>& g)
    : exec_(launcher.exec()), g_(g) {
  if (g.loss().targets != TargetKind::real || g.loss().is_strictly_convex || g.has_offsets())
    return;
  const Vector<Scalar> zero(Kokkos::view_alloc(exec_, "acgm::fit::zero"), g.targets().size());
  clipped_ = allocate<Scalar>("acgm::fit::clipped_targets", size_of(zero));
  centre_ = g.evaluate(launcher, zero, {}, clipped_).intercept;
  targets_ = download(exec_, g.targets());
  weights_ = download(exec_, g.weights().values);

  const auto is_in_tails = [&](double distance) {
    return g.row_at(centre_, centre_ + distance).curvature == 0 &&
           g.row_at(centre_, centre_ - distance).curvature == 0;
  };
  double distance = median_distance();
  while (std::isfinite(distance) && !is_in_tails(distance)) distance *= 2;
  radius_ = first_radius * distance;

  std::array<double, 2> shares{};  // Of the loss, before and after clipping.
  for (std::size_t i = 0; i < targets_.size() && std::isfinite(radius_); ++i) {
    if (weights_[i] == 0) continue;
    const auto excess = [&](double b) { return g.row_at(centre_, b).value - g.infimum(b); };
    shares[0] += weights_[i] * excess(targets_[i]);
    shares[1] += weights_[i] * excess(clipped(targets_[i]));
  }
  const auto [before, after] = g.ranks().sum(shares);
  if (before > 10 * after) {
    set_radius(radius_);
    g_ = g.with_targets(exec_, clipped_);
  } else {
    radius_ = 0;
    clipped_ = {};
    targets_ = weights_ = std::vector<double>();
  }
}

/// The power of two at or above the weighted median of |b - centre|.
template <class Scalar>
double ClippedTargets<Scalar>::median_distance() const {
  constexpr int widest = 1000;
  std::vector<double> histogram(2 * widest + 1);
  for (std::size_t i = 0; i < targets_.size(); ++i)
    histogram[std::clamp(std::ilogb(targets_[i] - centre_), -widest, widest) + widest] +=
        weights_[i];
  g_.ranks().sum_each(histogram);
  int exponent = -widest;
  for (double below = 0; exponent < widest && below < 0.5; ++exponent)
    below += histogram[exponent + widest];
  return std::ldexp(1.0, exponent);
}

template <class Scalar>
double ClippedTargets<Scalar>::clipped(double b) const {
  return static_cast<Scalar>(std::clamp(b, centre_ - radius_, centre_ + radius_));
}

template <class Scalar>
bool ClippedTargets<Scalar>::compare_at(const std::vector<double>& z, double intercept) {
  std::array<double, 2> shares{};
  for (std::size_t i = 0; i < targets_.size(); ++i) {
    const double near = clipped(targets_[i]);
    if (weights_[i] == 0 || near == targets_[i]) continue;
    const double prediction = (z.empty() ? 0 : z[i]) + intercept;
    const Derivatives given = g_.row_at(prediction, targets_[i]);
    shares[0] += weights_[i] * (given.value - g_.row_at(prediction, near).value);
    // With a margin, since the fit is only near its optimum.
    const double nearer = near - (near - centre_) / 8;
    shares[1] += g_.row_at(prediction, nearer).slope != given.slope ? 1 : 0;
  }
  const auto [offset, misplaced] = g_.ranks().sum(shares);
  offset_ = offset;
  return misplaced == 0;
}

template <class Scalar>
bool ClippedTargets<Scalar>::review(const ConstVector<Scalar>& z, double intercept,
                                    bool may_widen) {
  if (compare_at(download(exec_, z), intercept) || !may_widen) return false;
  set_radius(16 * radius_);
  return true;
}

template <class Scalar>
void ClippedTargets<Scalar>::set_radius(double radius) {
  radius_ = radius;
  std::vector<double> targets = targets_;
  for (double& b : targets) b = clipped(b);
  upload_into(exec_, targets, clipped_);
  compare_at({}, centre_);
}

// The format makes this optional.
template <class Scalar>
void ClippedTargets<Scalar>::persist(const Archive& archive) {
  if (!are_clipped() || !archive.has("radius")) return;
  archive.field("radius", radius_);
  if (archive.is_loading()) set_radius(radius_);
}

template class ClippedTargets<double>;
template class ClippedTargets<float>;

}  // namespace acgm::detail
