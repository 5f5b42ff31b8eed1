// g(z) = sum_i w_i loss(z_i + c + offset_i, b_i), with weights that sum to 1, and an intercept c
// that is zero or optimal. With the multinomial loss, each row has several outputs in z.
//
// Minimising over c keeps g smooth and convex, and makes its gradient sum to zero. So the intercept
// needs no coordinate, costs no strong convexity, and leaves every dual point feasible. Adding a
// constant to a column changes nothing, which centres sparse data without touching it.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/losses.hpp>

#include "core/util/ranks.hpp"
#include "problems/losses/loss_value.hpp"
#include "problems/losses/softmax.hpp"
#include "problems/operators/matrix.hpp"

#include <optional>
#include <vector>

namespace acgm::detail {

/// From this rank's weights, or from none for equal ones. Throws std::invalid_argument for bad
/// ones.
template <class Scalar>
RowWeights<Scalar> row_weights(const ExecutionSpace& exec, const std::vector<double>& given,
                               Index rows, const Ranks& ranks);

/// The entries of z for each row: the number of classes of the multinomial loss, and otherwise 1.
/// Collective.
template <class Scalar>
Index outputs_of(const ExecutionSpace& exec, const LossData<Scalar>& data);

template <class Scalar>
class RowLoss {
 public:
  /// Throws std::invalid_argument for targets or weights that the loss cannot take.
  RowLoss(const ExecutionSpace& exec, const LossData<Scalar>& data);

  const LossDefinition::Properties& loss() const { return definition().properties; }
  bool has_intercept() const { return has_intercept_; }
  Index outputs() const { return softmax_ ? softmax_->classes() : 1; }
  /// Whether there are offsets that have not been moved into the targets.
  bool has_offsets() const { return has_offsets_; }
  const ConstVector<Scalar>& targets() const { return targets_; }
  const RowWeights<Scalar>& weights() const { return weights_; }
  /// The ranks that hold the rows. Every sum here is over all of them, so all must make each call.
  const Ranks& ranks() const { return weights_.ranks; }

  /// The best intercept for z = 0, or near it. Zero if there is none.
  double first_intercept() const { return first_intercept_; }
  /// The same for any loss, as the start of a search.
  LossValue start() const {
    return {0, first_intercept_, softmax_ ? softmax_->first_intercepts() : HostVector()};
  }

  /// The value if every row were fitted perfectly, which no z goes below.
  double floor() const { return floor_; }

  /// What rounding its predictions adds to the value of a perfect fit.
  double noise() const { return noise_; }

  /// A bound on the loss's second derivative, if it has one.
  std::optional<double> curvature_bound() const;
  /// That bound, or else the curvature where the mean target or the classes' shares are predicted.
  double typical_curvature() const;

  /// The same, but 1 where that is zero.
  double unit_curvature() const { return typical_curvature() > 0 ? typical_curvature() : 1; }

  // One row, on the host.
  Derivatives row_at(double z, double b) const { return loss_(z, b); }
  double infimum(double b) const { return definition().infimum(b); }
  /// Adds the intercept and the offsets to A x.
  HostVector predictions(const ExecutionSpace& exec, HostVector z, const LossValue& at_z) const;

  /// Whether it has no minimum where the classes are separable.
  bool may_separate() const { return has_classes(loss().targets) && !loss().attains_infimum; }

  RowLoss with_targets(const ExecutionSpace& exec, const ConstVector<Scalar>& targets) const;

  /// The squared loss with these weights, and the same intercept.
  RowLoss as_squared(const RowWeights<Scalar>& weights) const;

  /// Also writes the gradient. The search for the intercept starts at that of `guess`, and the
  /// result depends on it only through rounding. A loss without an intercept takes it as c.
  LossValue evaluate(const Launcher& launcher, const Predictions<Scalar>& z, const LossValue& guess,
                     const Vector<Scalar>& gradient) const;

  /// The two halves of evaluate(), with one output, for a caller that sums the first pass over the
  /// ranks together with a vector of its own: this rank's sums at the intercept c, and the search
  /// that starts from them.
  LossSums share_at(const Launcher& launcher, const Predictions<Scalar>& z, double c,
                    const Vector<Scalar>& gradient) const;
  LossValue find_intercept(const Launcher& launcher, const Predictions<Scalar>& z, double c,
                           LossSums sums, const Vector<Scalar>& gradient) const;

  using PinnedSums = Kokkos::View<double*, PinnedSpace>;
  /// share_at() of the squared loss, which does not wait.
  void start_squared_share_at(const Launcher& launcher, const Predictions<Scalar>& z, double c,
                              const Vector<Scalar>& gradient, const PinnedSums& sums) const;

  /// g(z) + g*(theta) - <theta, z> for theta = s grad g(z). The squared loss does not read z.
  double gap(const Launcher& launcher, const ConstVector<Scalar>& z, const LossValue& at_z,
             double s) const;

  struct Curvature {
    RowWeights<Scalar> shares;  ///< Each row's weight times its curvature, scaled to sum 1.
    double total;               ///< Their sum before that scaling.
  };
  /// Nothing if the total is zero or out of range, or the rows have several outputs.
  std::optional<Curvature> curvature_at(const ExecutionSpace& exec, const ConstVector<Scalar>& z,
                                        const LossValue& at_z) const;

  /// Whether each row that has weight lies on its class's side, without its offset.
  bool separates(const Launcher& launcher, const ConstVector<Scalar>& z,
                 const LossValue& at_z) const;

 private:
  void take_offsets(const ExecutionSpace& exec, const ConstVector<Scalar>& offsets);
  /// Sets what follows from the targets.
  void summarise(const ExecutionSpace& exec);
  const LossDefinition& definition() const { return loss_.definition(Internal()); }
  const SingleScoreLoss& single_score() const { return definition().single_score(); }
  LossRows<Scalar> rows_at(const Predictions<Scalar>& z, double intercept) const;

  LossFunction loss_;
  bool has_intercept_;
  ConstVector<Scalar> targets_;
  RowWeights<Scalar> weights_;
  ConstVector<Scalar> offsets_;
  bool has_offsets_ = false;
  std::optional<Softmax<Scalar>> softmax_;
  double mean_target_ = 0;
  double first_intercept_ = 0;
  double floor_ = 0;
  double noise_ = 0;
};

extern template class RowLoss<double>;
extern template class RowLoss<float>;

}  // namespace acgm::detail
