#include "problems/linear_model/fit/screening.hpp"

#include <acgm/detail/elementwise.hpp>

#include "core/kernels/scan.hpp"
#include "core/kernels/transfer.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace acgm::detail {

bool Screening::applies(const Penalty& penalty, Index columns) {
  const PenaltyDefinition* const function = function_of(penalty);
  const bool makes_zeros =
      function != nullptr ? function->properties.sparsity != Sparsity::none : penalty.l1 > 0;
  return makes_zeros && columns > 2 * first_size && admits_zero(penalty);
}

Screening::Screening(const Launcher& launcher, const Penalty& penalty, const EntryTerms& terms,
                     const std::vector<double>& deviations, std::optional<double> curvature)
    : launcher_(launcher),
      curvature_(curvature),
      deviations_(upload(launcher.exec(), "acgm::screening::deviations", deviations)),
      groups_{nullptr, nullptr, {nullptr, 0}, terms, deviations_.data()} {
  const ExecutionSpace& exec = launcher.exec();
  const PenaltyDefinition* const function = function_of(penalty);
  if (function != nullptr && function->properties.sparsity == Sparsity::groups) {
    grouping_.emplace(penalty.groups);
    starts_ = upload(exec, "acgm::screening::starts", grouping_->starts);
    members_ = upload(exec, "acgm::screening::members", grouping_->members);
    groups_.starts = starts_.data();
    groups_.members = members_.data();
  }
  priorities_ = allocate<double>("acgm::screening::priorities",
                                 grouping_ ? grouping_->count() : size_of(deviations_));
  if (function == nullptr) return;

  std::vector<double> thresholds(priorities_.size());
  for (Index g = 0; g < size_of(priorities_); ++g) {
    thresholds[g] = grouping_
                        ? function->threshold(penalty, grouping_->members[grouping_->starts[g]],
                                              grouping_->starts[g + 1] - grouping_->starts[g])
                        : function->threshold(penalty, g, 1);
  }
  thresholds_ = upload(exec, "acgm::screening::thresholds", thresholds);
  groups_.thresholds.values = thresholds_.data();
}

template <class Scalar>
bool Screening::misses_a_column(const Vector<Scalar>& gradient,
                                const std::vector<Index>& columns) const {
  assign(launcher_, priorities_, kernels::Violation<Scalar>{groups_, gradient.data()});
  const Index count = count_within(-1);
  if (count > static_cast<Index>(columns.size())) return true;
  const std::vector<Index> violators = columns_of(list_within(-1, count));
  return !std::includes(columns.begin(), columns.end(), violators.begin(), violators.end());
}

template <class Scalar>
Screening::Choice Screening::choose(const Vector<Scalar>& u, const Vector<Scalar>& gradient,
                                    const DualPoint& dual, Index min_groups, Index max_new) const {
  // The dual is strongly concave, with the inverse of the loss's curvature.
  const double radius =
      curvature_ ? std::sqrt(2 * *curvature_ * (dual.gap.absolute + dual.gap.rounding)) : infinity;
  const auto counts = launcher_.sum(
      line(size_of(priorities_)), kernels::RankGroups<Scalar>{groups_, u.data(), gradient.data(),
                                                              dual.s, radius, priorities_.data()});
  const auto support = static_cast<Index>(counts[1]);
  const auto violators = static_cast<Index>(counts[2]);
  const Index spare = std::max(violators, support) * 3 / 10;
  const Index size =
      std::max(min_groups, support + std::min(violators + spare, std::max(max_new, support)));
  return {columns_of(first_groups(size, static_cast<Index>(counts[0]))), support, violators};
}

Index Screening::count_within(double cutoff) const {
  return static_cast<Index>(
      total(launcher_, size_of(priorities_), kernels::IsWithin{priorities_.data(), cutoff}));
}

std::vector<kernels::RankedGroup> Screening::list_within(double cutoff, Index count) const {
  if (count == 0) return {};
  const Table<kernels::RankedGroup> list("acgm::screening::list", count);
  exclusive_scan(launcher_, size_of(priorities_),
                 kernels::ListGroups{{priorities_.data(), cutoff}, list.data()});
  const auto host = on_host(launcher_.exec(), list.view());
  return {host.data(), host.data() + count};
}

// Bisection finds a cutoff that leaves a few times as many groups. Ties can defeat it, and then the
// list is only longer.
std::vector<kernels::RankedGroup> Screening::first_groups(Index size, Index count) const {
  constexpr int most_steps = 40;
  const Index short_enough = 4 * size + 1024;
  double cutoff = infinity;
  if (count > short_enough) {
    const auto extreme = [&](double sign) {
      return sign * largest(launcher_, size_of(priorities_),
                            kernels::FinitePriority{priorities_.data(), sign});
    };
    double low = extreme(-1);
    double high = extreme(1);
    for (int step = 0; step < most_steps && count > short_enough; ++step) {
      const double middle = low / 2 + high / 2;
      const Index within = count_within(middle);
      if (within < size) {
        low = middle;
      } else {
        cutoff = high = middle;
        count = within;
      }
    }
  }

  std::vector<kernels::RankedGroup> list = list_within(cutoff, count);
  if (count <= size) return list;
  std::nth_element(list.begin(), list.begin() + size, list.end(), [](const auto& a, const auto& b) {
    return std::pair(a.priority, a.group) < std::pair(b.priority, b.group);
  });
  list.resize(size);
  return list;
}

std::vector<Index> Screening::columns_of(const std::vector<kernels::RankedGroup>& groups) const {
  std::vector<Index> columns;
  for (const kernels::RankedGroup& entry : groups) {
    const Index g = entry.group;
    if (grouping_) {
      const auto members = grouping_->members.begin();
      columns.insert(columns.end(), members + grouping_->starts[g],
                     members + grouping_->starts[g + 1]);
    } else {
      columns.push_back(g);
    }
  }
  std::sort(columns.begin(), columns.end());
  return columns;
}

template bool Screening::misses_a_column(const Vector<double>&, const std::vector<Index>&) const;
template bool Screening::misses_a_column(const Vector<float>&, const std::vector<Index>&) const;
template Screening::Choice Screening::choose(const Vector<double>&, const Vector<double>&,
                                             const DualPoint&, Index, Index) const;
template Screening::Choice Screening::choose(const Vector<float>&, const Vector<float>&,
                                             const DualPoint&, Index, Index) const;

}  // namespace acgm::detail
