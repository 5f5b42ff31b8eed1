// The duality gap of a multinomial fit in which some coefficients are free of any penalty or bound.
//
// A dual point is a set of probabilities whose residuals are orthogonal to the free columns. As in
// NewtonGap, a Newton step in those columns predicts one. A probability that the step would mostly
// remove is held at zero, as all are that some columns separate.
#pragma once

#include <acgm/oracles.hpp>

#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/linear_model/objective/scaled_columns.hpp"
#include "problems/linear_model/whitening/column_split.hpp"
#include "problems/operators/small_matrix.hpp"

#include <optional>
#include <utility>
#include <vector>

namespace acgm::detail {

template <class Scalar>
class ClassGap final : public Certificate<Scalar> {
 public:
  /// The free coefficients and the penalty of the others. Nothing if they are too many, or if some
  /// coefficient has only a sign or one bound.
  static std::optional<ColumnSplit> split_for(const PenaltyBlocks& blocks, Index classes);

  /// A and f must outlive this. Where the gradient shows that the relative `tolerance` is not met,
  /// the gap is just the objective.
  ClassGap(const Launcher& launcher, const ScaledColumns<Scalar>& A, const LossOnRows<Scalar>& f,
           const ColumnSplit& split, double tolerance);

  Gap gap(const ExecutionSpace& exec, ConstVector<Scalar> u) const override;

  /// A column whose coefficients are all free can shift them alike. This makes them sum to zero.
  HostVector centred(HostVector x) const;

  /// For each column of the matrix, how many of its free coefficients the data do not determine.
  struct Undetermined {
    std::vector<Index> by_aliasing;  ///< At any point.
    std::vector<Index> at_solution;  ///< At u, once the separated probabilities are zero.
  };
  Undetermined undetermined_coefficients(const ConstVector<Scalar>& u) const;

 private:
  struct DualProbabilities {
    HostVector q;  ///< Empty if none were found.
    SemidefiniteFactor factor;
  };

  /// From the probabilities p and the loss at the iterate.
  DualProbabilities dual_point(const HostVector& p, double loss) const;
  /// The intercepts' and then the free entries, from residuals at the probabilities q. All entries
  /// go to gradient_.
  HostVector free_gradient(const HostVector& q) const;
  HostVector moves_for(const HostVector& step) const;
  Gap compute(const ConstVector<Scalar>& u) const;

  Launcher launcher_;
  const ScaledColumns<Scalar>& A_;
  const LossOnRows<Scalar>& f_;
  std::vector<Index> free_;
  std::optional<BlockPenalty<Scalar>> rest_;
  double tolerance_;
  Index intercepts_;
  HostVector targets_;
  HostVector weights_;
  Vector<Scalar> gradient_;
  /// A run ends on a gap, and the fit then asks for the same one.
  mutable std::pair<HostVector, Gap> last_;
};

extern template class ClassGap<double>;
extern template class ClassGap<float>;

}  // namespace acgm::detail
