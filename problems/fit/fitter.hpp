// Fits a linear model in scaled variables, on working sets of columns where the penalty allows.
#pragma once

#include <acgm/losses.hpp>
#include <acgm/result.hpp>

#include "core/launcher.hpp"
#include "problems/fit/duality_gap.hpp"
#include "problems/fit/scaled_columns.hpp"
#include "problems/fit/tally.hpp"
#include "problems/losses/loss_model.hpp"
#include "problems/penalties/block_penalty.hpp"

#include <cstdint>

#include <optional>
#include <vector>

namespace acgm::detail {

template <class Scalar>
class Fitter {
 public:
  /// Starts at zero, or else from `x`, to which it then writes the solutions.
  Fitter(const Launcher& launcher, const LossData<Scalar>& data, PenaltyBlocks blocks,
         const Vector<Scalar>& x = {});

  /// Of every block.
  void set_l1(double l1);

  /// Goes on from the last solution. The gap is always that of all columns.
  Result solve(Tally& tally);

  const RowLoss<Scalar>& g() const { return f_.g(); }

  // These two are in the data's own units.
  std::vector<double> coefficients() const;
  std::vector<double> gradient() const;

 private:
  /// Outside its columns, u is zero.
  struct WorkingSet {
    std::vector<Index> columns;
    LossModel<Scalar> f;
    Vector<Scalar> u;
  };

  Fitter(const Launcher& launcher, const Operator<Scalar>& A, const RowLoss<Scalar>& g,
         PenaltyBlocks blocks, const Vector<Scalar>& x);

  void solve_certified(Tally& tally, const BlockPenalty<Scalar>& penalty, Result& result);
  void solve_all(Tally& tally, const BlockPenalty<Scalar>& penalty, Result& result);
  /// Until its own gap is `gap`, or within the tolerance.
  void solve_working_set(Tally& tally, const DualityGap<Scalar>& certificate, double gap,
                         Result& result);

  /// Whether the scales should change at u. An outlier sets its column's
  /// scale, but once it is fitted with certainty the loss has no curvature there.
  bool look_at_scales();
  bool is_look_due(std::int64_t iterations);
  void take_new_scales();
  /// Entries that x lacks are zero.
  void start_from(std::vector<double> x);

  /// Leaves no working set if these columns are too many.
  void select(std::vector<Index> columns);
  void spread_working_set();
  DualPoint assess(const DualityGap<Scalar>& certificate) const;
  std::vector<double> unscaled(const ConstVector<Scalar>& gradient) const;
  void publish() const;

  Launcher launcher_;
  PenaltyBlocks blocks_;
  ScaledColumns<Scalar> columns_;
  Vector<Scalar> factors_;
  LossModel<Scalar> f_;
  Vector<Scalar> u_;
  Vector<Scalar> x_;
  std::optional<WorkingSet> working_set_;
  std::optional<std::vector<double>> new_scales_;
  std::int64_t next_look_ = 0;  ///< The iteration at which the scales are looked at.
  int changes_left_ = 0;
};

extern template class Fitter<double>;
extern template class Fitter<float>;

}  // namespace acgm::detail
