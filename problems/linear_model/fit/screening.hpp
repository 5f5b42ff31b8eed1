// Tells which columns of a sparse model may matter.
//
// A column, or a group of them, is zero at the optimum if its gradient there stays inside the
// penalty's threshold. Its slack is how far the dual point may move before that fails. Gap-safe
// screening (Ndiaye, Fercoq, Gramfort and Salmon) drops what has more slack than the gap allows the
// dual point to be off. The working set (Johnson and Guestrin) takes what has the least.
// The columns are ranked on the device, and only a short list comes to the host.
#pragma once

#include <acgm/penalties.hpp>

#include "problems/linear_model/fit/screening_kernels.hpp"
#include "problems/linear_model/objective/duality_gap.hpp"
#include "problems/penalties/description.hpp"

#include <optional>
#include <vector>

namespace acgm::detail {

class Screening {
 public:
  /// The groups in a first working set.
  static constexpr Index first_size = 64;

  /// Whether the penalty makes zeros, among enough columns for a choice to pay.
  static bool applies(const Penalty& penalty, Index columns);

  /// `terms` are the penalty's, and must outlive this. `curvature` bounds that of the loss, and
  /// without it nothing is screened.
  Screening(const Launcher& launcher, const Penalty& penalty, const EntryTerms& terms,
            const std::vector<double>& deviations, std::optional<double> curvature);

  // The gradient is with respect to u. Lists of columns are sorted.

  /// Whether a column outside the list would leave zero at the next step.
  template <class Scalar>
  bool misses_a_column(const Vector<Scalar>& gradient, const std::vector<Index>& columns) const;

  struct Choice {
    std::vector<Index> columns;
    Index support = 0;    ///< How many groups are not zero.
    Index violators = 0;  ///< How many others violate optimality.

    /// Whether those are so few that the set is likely to be the last.
    bool is_likely_final() const { return 4 * violators <= support; }
  };

  /// The groups that are not zero in u, those that would leave zero, and some to spare, but at
  /// least `min_groups` in all. The newcomers are at most `max_new`, or as many as are in use.
  /// Groups that are proved zero at the optimum are left out.
  template <class Scalar>
  Choice choose(const Vector<Scalar>& u, const Vector<Scalar>& gradient, const DualPoint& dual,
                Index min_groups, Index max_new) const;

 private:
  /// Of the groups whose priority is at most the cutoff.
  Index count_within(double cutoff) const;
  std::vector<kernels::RankedGroup> list_within(double cutoff, Index count) const;
  /// The `size` groups that go first, out of `count` that have a priority.
  std::vector<kernels::RankedGroup> first_groups(Index size, Index count) const;
  std::vector<Index> columns_of(const std::vector<kernels::RankedGroup>& groups) const;

  Launcher launcher_;
  std::optional<double> curvature_;
  std::optional<Grouping> grouping_;  ///< Nothing if each column is a group of its own.
  // groups_ points into the next four.
  Vector<Index> starts_;
  Vector<Index> members_;
  Vector<double> thresholds_;
  Vector<double> deviations_;
  kernels::ScreenedGroups groups_;
  Vector<double> priorities_;
};

}  // namespace acgm::detail
