// What can be told from a Penalty on the host.
#pragma once

#include <acgm/penalties.hpp>

#include <algorithm>
#include <cmath>
#include <optional>
#include <vector>

namespace acgm::detail {

/// Throws std::invalid_argument. The lists' sizes are checked only against a known size.
void validate(const Penalty& penalty, std::optional<Index> size = std::nullopt);

/// Entry j of a list that may be empty, or have one value for all.
inline double entry_or(const std::vector<double>& list, Index j, double absent) {
  return list.empty() ? absent : list[list.size() == 1 ? 0 : j];
}

/// The chosen entries of such a list, as another.
template <class Value>
std::vector<Value> gathered(const std::vector<Value>& list, const std::vector<Index>& entries) {
  if (list.size() <= 1) return list;
  std::vector<Value> part;
  part.reserve(entries.size());
  for (const Index j : entries) part.push_back(list[j]);
  return part;
}

inline double l1_of(const Penalty& penalty, Index j) {
  return penalty.l1 * entry_or(penalty.l1_weights, j, 1);
}

inline double lower_of(const Penalty& penalty, Index j) {
  const double lower = entry_or(penalty.lower, j, -HUGE_VAL);
  return penalty.coupling == Coupling::simplex ? std::max(lower, 0.0) : lower;
}

inline double upper_of(const Penalty& penalty, Index j) {
  return entry_or(penalty.upper, j, HUGE_VAL);
}

/// A bound on x as one on u = x / scale, rounded as an entry that lies on it will be.
template <class Scalar>
double scaled_bound(double bound, double scale) {
  return static_cast<Scalar>(bound / scale);
}

/// x = scale u. An entry that lies on a bound lands on it exactly, and no zero has a sign.
template <class Scalar>
double unscaled_entry(const Penalty& penalty, Index j, double u, double scale) {
  const double lower = lower_of(penalty, j);
  const double upper = upper_of(penalty, j);
  if (u <= scaled_bound<Scalar>(lower, scale)) return lower;
  if (u >= scaled_bound<Scalar>(upper, scale)) return upper;
  return u == 0 ? 0 : std::clamp(scale * u, lower, upper);
}

/// How hard a gradient pulls entry j away from zero, to a side that the bounds allow. l1 holds it
/// back.
inline double pull_from_zero(const Penalty& penalty, Index j, double gradient) {
  const double down = lower_of(penalty, j) < 0 ? gradient : -HUGE_VAL;
  return upper_of(penalty, j) > 0 ? std::max(down, -gradient) : down;
}

/// A norm with an amount of zero is no coupling.
Coupling coupling_of(const Penalty& penalty);

bool is_zero(const Penalty& penalty);
bool admits_zero(const Penalty& penalty);

/// Whether it is only signs that are constrained, so that multiples of a feasible x cost nothing.
bool is_cone(const Penalty& penalty);

/// Whether it grows in every feasible direction. Otherwise a dual point must meet equations or
/// signs exactly, which no scaling of a gradient brings about.
bool has_dual(const Penalty& penalty);

/// The penalty on some of the entries, in whole groups, with the others at zero.
Penalty restricted(const Penalty& penalty, const std::vector<Index>& entries);

/// Group g has members[starts[g]] up to members[starts[g + 1]].
struct Grouping {
  std::vector<Index> starts;
  std::vector<Index> members;

  explicit Grouping(const std::vector<Index>& labels);
  /// A group for each entry.
  explicit Grouping(Index size);

  Index count() const { return static_cast<Index>(starts.size()) - 1; }
};

}  // namespace acgm::detail
