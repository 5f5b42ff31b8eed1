// The multinomial loss g(Z) = sum_i w_i (log sum_k exp(Z_ik + c_k) - Z_ib - c_b), for a row-major
// Z.
//
// As in RowLoss, the intercepts c are zero or optimal. Newton's method finds them. A change of c
// only rescales the probabilities, so the exponentials are taken once.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/detail/loss_definition.hpp>
#include <acgm/workspace.hpp>

#include "problems/losses/loss_value.hpp"
#include "problems/operators/matrix.hpp"
#include "problems/operators/small_matrix.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace acgm::detail {
namespace kernels {
template <class Scalar>
struct ClassScores;
}

/// Every sum is over all ranks, so all must make each call.
template <class Scalar>
class Softmax {
 public:
  /// The targets are below `classes`. Throws std::invalid_argument if an intercept would be
  /// infinite.
  Softmax(const ExecutionSpace& exec, const ConstVector<Scalar>& targets,
          const RowWeights<Scalar>& weights, Index classes, bool has_intercept);

  Index classes() const { return static_cast<Index>(shares_.size()); }
  /// The best intercepts for Z = 0, or zeros if there are none.
  HostVector first_intercepts() const;
  /// The largest curvature of one class's score there.
  double typical_curvature() const;

  /// Also writes the gradient. Without an intercept it keeps c, and otherwise starts from it.
  LossValue evaluate(const Launcher& launcher, const Predictions<Scalar>& z, HostVector c,
                     const Vector<Scalar>& gradient) const;

  /// g(Z) + g*(theta) - <theta, Z> for theta = s grad g(Z).
  double gap(const Launcher& launcher, const ConstVector<Scalar>& z, const HostVector& c,
             double s) const;

  /// Whether each row that has weight scores highest in its own class.
  bool separates(const Launcher& launcher, const ConstVector<Scalar>& z, const HostVector& c) const;

 private:
  struct Scratch;

  const Scratch& scratch(const Launcher& launcher) const;
  kernels::ClassScores<Scalar> scores_at(const Launcher& launcher, const Predictions<Scalar>& z,
                                         const HostVector& c) const;
  /// For the probabilities in the scratch. Empty at the optimum, and nothing if they are not
  /// finite.
  std::optional<HostVector> newton_step(const Launcher& launcher) const;

  ConstVector<Scalar> targets_;
  RowWeights<Scalar> weights_;
  bool has_intercept_;
  HostVector shares_;  ///< Each class's part of the weight.
  double resolution_;  ///< The relative rounding error of a sum over the rows.
  Workspace<Scratch> scratch_;
};

extern template class Softmax<double>;
extern template class Softmax<float>;

/// Replaces one row's scores by its probabilities, on the host.
inline void to_probabilities(double* scores, Index classes) {
  const double top = *std::max_element(scores, scores + classes);
  double sum = 0;
  for (Index k = 0; k < classes; ++k) sum += scores[k] = std::exp(scores[k] - top);
  for (Index k = 0; k < classes; ++k) scores[k] /= sum;
}

}  // namespace acgm::detail
