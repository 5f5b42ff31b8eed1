// Chooses the columns of each subproblem, their storage, and how accurately to solve it.
#pragma once

#include "core/checkpoint/archive.hpp"
#include "problems/linear_model/fit/screening.hpp"
#include "problems/linear_model/fit/subproblem.hpp"
#include "problems/linear_model/fit/working_set.hpp"

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <optional>
#include <utility>
#include <vector>

namespace acgm::detail {

class WorkingSetStrategy {
 public:
  /// The fit at its current iterate.
  template <class Scalar>
  struct Iterate {
    Vector<Scalar> u;
    Vector<Scalar> gradient;
    DualPoint dual;              ///< Of all columns.
    double wanted_gap;           ///< The absolute one that ends the fit.
    const Screening* screening;  ///< Null if the penalty sets no coefficient to zero.
    bool follows_a_run;          ///< False before the first run of a solve.
    bool allows_gram;
  };

  /// For a new solve, or new scales.
  void reset() { state_ = {}; }

  /// `set` holds the last subproblem. Returns nothing if no run can lower the gap any further.
  template <class Scalar>
  std::optional<Subproblem> choose(const Iterate<Scalar>& at, const WorkingSet<Scalar>& set) {
    const bool has_all_needed =
        set.storage() != Storage::in_place &&
        !(at.screening != nullptr && at.screening->misses_a_column(at.gradient, set.columns()));
    Subproblem next{set.storage(), set.columns()};
    if (!has_all_needed) {
      next = choose_columns(at, set);
    } else if (!state_.is_solved) {  // The same columns again, now to the fit's tolerance.
      state_.is_solved = true;
      if (prefers_gram(at, set, next.columns)) next.storage = Storage::gram;
    } else if (set.storage() == Storage::gram) {
      // The Gram matrix squares the condition number. If it stalls, go on with the rows.
      state_.trusts_gram = false;
      next = choose_columns(at, set);
    } else {
      return std::nullopt;
    }
    if (next.storage != Storage::in_place)
      state_.least_gap = std::min(state_.least_gap, at.dual.gap.absolute);
    return next;
  }

  /// The iterations after which a run on the rows should pause, if it might go on with fewer
  /// columns or with a Gram matrix. The runs grow ever longer, which keeps the method's rate.
  template <class Scalar>
  std::optional<std::int64_t> patience(const Subproblem& subproblem, const WorkingSet<Scalar>& set,
                                       bool has_screening) const {
    const bool may_shrink = subproblem.storage == Storage::in_place && has_screening;
    const bool may_take_gram = subproblem.storage != Storage::gram && state_.trusts_gram &&
                               set.is_gram_worthwhile(subproblem.columns, infinity);
    if (!may_shrink && !may_take_gram) return std::nullopt;
    return std::max(least_patience, 2 * last_iterations_);
  }

  /// A run that was paused has not solved its subproblem. Iterations in the Hessian's norm tell
  /// nothing of those on the rows, and are left out.
  void record_run(const Subproblem& subproblem, std::optional<std::int64_t> iterations,
                  bool was_paused) {
    last_iterations_ = iterations.value_or(last_iterations_);
    if (was_paused && subproblem.storage != Storage::in_place) state_.is_solved = false;
  }

  /// The checkpoint format fixes these names.
  void persist(const Archive& archive) {
    archive.field("least", state_.min_groups);
    archive.field("last_gap", state_.least_gap);
    archive.field("is_solved", state_.is_solved);
    archive.field("trusts_gram", state_.trusts_gram);
    archive.field("last_iterations", last_iterations_);
  }

 private:
  /// A set that is likely to grow is solved until its gap is this fraction of that of all columns.
  static constexpr double gap_reduction = 0.02;
  static constexpr std::int64_t least_patience = 32;

  /// The last run is the best guess of how long the next will be, unless its rate would end the fit
  /// sooner.
  template <class Scalar>
  bool prefers_gram(const Iterate<Scalar>& at, const WorkingSet<Scalar>& set,
                    const std::vector<Index>& columns) const {
    if (!state_.trusts_gram || !at.allows_gram || !set.has_gram()) return false;
    double passes = 1.5 * static_cast<double>(last_iterations_);
    const double gap = at.dual.gap.absolute;
    if (at.follows_a_run && gap < state_.least_gap && state_.least_gap < infinity)
      passes *= std::fmin(1, std::log(gap / at.wanted_gap) / std::log(state_.least_gap / gap));
    if (at.follows_a_run && set.storage() == Storage::in_place && !set.copy_fits(columns))
      passes *= static_cast<double>(at.u.size()) / static_cast<double>(columns.size());
    return set.is_gram_worthwhile(columns, std::max(8.0, passes));
  }

  template <class Scalar>
  Subproblem choose_columns(const Iterate<Scalar>& at, const WorkingSet<Scalar>& set) {
    const auto columns = static_cast<Index>(at.u.size());
    const double gap = at.dual.gap.absolute;
    // The set doubles whenever the gap hardly falls, so the fit ends on all columns at the
    // latest.
    if (at.follows_a_run && !(gap < 0.95 * state_.least_gap))
      state_.min_groups = std::min(2 * state_.min_groups, columns);
    Screening::Choice choice;
    if (at.screening != nullptr) {
      // This cap makes a run on the first set cost about as much as the passes over all columns
      // around it.
      const Index max_new = std::min(columns / 8, set.rows() / 4);
      choice = at.screening->choose(at.u, at.gradient, at.dual, state_.min_groups, max_new);
    }
    // If the last run kept nearly all its columns, so will the next. Correlated columns violate
    // optimality together, and few of them stay. The support counts groups, so this never holds
    // where they have several columns.
    const bool keeps_violators =
        at.follows_a_run && set.storage() != Storage::in_place &&
        10 * choice.support >= 9 * static_cast<Index>(set.columns().size());
    const Index expected =
        std::max(static_cast<Index>(choice.columns.size()),
                 keeps_violators ? std::min(choice.support + choice.violators, set.rows()) : 0);
    const bool takes_all = choice.columns.empty() || 2 * expected > columns;
    if (takes_all) choice = {set.all_columns()};

    const bool uses_gram = prefers_gram(at, set, choice.columns);
    if (!uses_gram && (takes_all || !set.copy_fits(choice.columns)))
      return {Storage::in_place, set.all_columns()};
    state_.is_solved = choice.is_likely_final();
    const double target_gap =
        !choice.is_likely_final() && std::isfinite(gap) ? gap_reduction * gap : 0;
    return {uses_gram ? Storage::gram : Storage::copy, std::move(choice.columns), target_gap};
  }

  struct State {
    Index min_groups = Screening::first_size;
    double least_gap = infinity;
    bool is_solved = false;  ///< Whether the last working set was run to the fit's tolerance.
    bool trusts_gram = true;
  };

  State state_;
  std::int64_t last_iterations_ = 0;
};

}  // namespace acgm::detail
