// Fits a linear model in scaled variables, on working sets of columns where the penalty allows.
#pragma once

#include <acgm/losses.hpp>
#include <acgm/result.hpp>

#include "core/launcher.hpp"
#include "problems/fit/assessor.hpp"
#include "problems/fit/rescaling.hpp"
#include "problems/fit/scaled_columns.hpp"
#include "problems/fit/screening.hpp"
#include "problems/fit/tally.hpp"
#include "problems/fit/working_set.hpp"
#include "problems/losses/loss_model.hpp"
#include "problems/penalties/block_penalty.hpp"

#include <cstdint>
#include <functional>
#include <limits>
#include <optional>
#include <vector>

namespace acgm::detail {

template <class Scalar>
class Fitter {
 public:
  /// A comes from own_copy(). Starts at zero, or else from `x`, to which it then writes the
  /// solutions.
  Fitter(const Launcher& launcher, const Operator<Scalar>& A, const RowLoss<Scalar>& g,
         PenaltyBlocks blocks, const Vector<Scalar>& x = {});

  Fitter(const Fitter&) = delete;
  Fitter& operator=(const Fitter&) = delete;

  /// Prepares for so many solves, where that pays.
  void expect_solves(int count, const Options& options);

  /// Of every block.
  void set_l1(double l1);

  /// Goes on from the last solution. The gap is always that of all columns.
  Result solve(Tally& tally);

  const RowLoss<Scalar>& g() const { return f_.g(); }

  // These two are in the data's own units.
  std::vector<double> coefficients() const;
  std::vector<double> gradient();

 private:
  using Form = typename WorkingSet<Scalar>::Form;

  /// Where the loop over working sets stands.
  struct Round {
    Index least = Screening::first_size;
    double last_gap = std::numeric_limits<double>::infinity();
    double wanted_gap = 0;   ///< The working set is solved to this, or else to the tolerance.
    bool is_solved = false;  ///< Whether it can then do no better.
    bool trusts_gram = true;
  };

  void solve_certified(Tally& tally, const BlockPenalty<Scalar>& penalty);
  void solve_all(Tally& tally, const BlockPenalty<Scalar>& penalty);
  /// Returns false if the next run should be on all columns as they are.
  bool choose_working_set(const Tally& tally, const std::optional<Screening>& screening,
                          const DualPoint& dual);
  void solve_working_set(Tally& tally, const DualityGap<Scalar>& certificate);
  /// For a run whose gap the user should see through `gap`.
  Options next_options(Tally& tally, const std::function<std::optional<double>(Progress&)>& gap);
  /// Empty unless a SpikedMetric should be used.
  Vector<Scalar> spike_for(const std::vector<Index>& columns, const Options& options) const;
  bool may_use_working_sets(const Options& options) const;
  /// Brings u up to date with the run.
  void fetch(Progress& progress);
  void persist(const Archive& archive);

  std::optional<std::vector<double>> better_scales() const;
  void set_scales(std::vector<double> scales);
  /// Entries that x lacks are zero.
  void start_from(std::vector<double> x);

  std::vector<double> unscaled(const ConstVector<Scalar>& gradient) const;
  void publish() const;

  Launcher launcher_;
  PenaltyBlocks blocks_;
  ScaledColumns<Scalar> columns_;
  Vector<Scalar> factors_;
  LossModel<Scalar> f_;
  Vector<Scalar> u_;
  Vector<Scalar> x_;
  WorkingSet<Scalar> working_set_;
  Assessor<Scalar> assessor_;
  std::int64_t last_iterations_ = 0;
  // Of the solve at work.
  Result result_;
  Round round_;
  Rescaling rescaling_;
};

extern template class Fitter<double>;
extern template class Fitter<float>;

}  // namespace acgm::detail
