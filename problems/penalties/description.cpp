#include "problems/penalties/description.hpp"

#include "core/util/require.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <stdexcept>
#include <string>

namespace acgm::detail {
namespace {

bool has_sign_bounds(const PenaltyEntry& entry) {
  return (entry.lower == 0 || entry.lower == -infinity) &&
         (entry.upper == 0 || entry.upper == infinity);
}

void validate_lists(const Penalty& penalty, Index size) {
  const auto check = [size](const char* name, const std::vector<double>& list) {
    if (list.size() > 1) require_size(name, static_cast<Index>(list.size()), size, "x");
  };
  check("the list of l1 weights", penalty.l1_weights);
  check("the list of lower bounds", penalty.lower);
  check("the list of upper bounds", penalty.upper);
  check("the list of parameters", penalty.parameters);
  for (const double weight : penalty.l1_weights) require_non_negative("each l1 weight", weight);
  for (Index j = 0; j < longest_list(penalty); ++j) {
    const PenaltyEntry entry = entry_of(penalty, j);
    require(entry.lower < infinity, "each lower bound", "a number or minus infinity", entry.lower);
    require(entry.upper > -infinity, "each upper bound", "a number or infinity", entry.upper);
    require(entry.lower <= entry.upper, "each lower bound", "at most its upper bound", entry.lower);
    require(std::isfinite(entry.parameter), "each parameter of a penalty", "finite",
            entry.parameter);
  }
}

}  // namespace

Index longest_list(const Penalty& penalty) {
  return static_cast<Index>(
      std::max({std::size_t{1}, penalty.l1_weights.size(), penalty.lower.size(),
                penalty.upper.size(), penalty.parameters.size()}));
}

void validate(const Penalty& penalty, std::optional<Index> size) {
  if (penalty.coupling != Coupling::none && penalty.function.definition(Internal()) != nullptr) {
    throw std::invalid_argument("a penalty may have a coupling or a function, but not both");
  }
  const PenaltyDefinition* const chosen = chosen_function(penalty);
  require_non_negative("l1", penalty.l1);
  require_non_negative("l2", penalty.l2);
  if (chosen == nullptr || !chosen->properties.is_constraint)
    require_non_negative("the penalty's amount", penalty.amount);
  if (!penalty.parameters.empty() && (chosen == nullptr || !chosen->properties.has_parameters)) {
    throw std::invalid_argument("the penalty has parameters, but no function that takes them");
  }
  validate_lists(penalty, size.value_or(longest_list(penalty)));
  if (function_of(penalty) != nullptr) chosen->validate(penalty, size);
  if (size && chosen != nullptr && chosen->properties.sparsity == Sparsity::groups) {
    require_size("the list of groups", static_cast<Index>(penalty.groups.size()), *size, "x");
  }
}

void require_sign_bounds(const Penalty& penalty, const char* function) {
  if (all_entries(penalty, has_sign_bounds)) return;
  throw std::invalid_argument(std::string("beside ") + function +
                              ", each bound must be zero or infinite");
}

bool is_zero(const Penalty& penalty) {
  return is_cone(penalty) && all_entries(penalty, [](const PenaltyEntry& entry) {
           return entry.lower == -infinity && entry.upper == infinity;
         });
}

bool admits_zero(const Penalty& penalty) {
  const PenaltyDefinition* const function = function_of(penalty);
  return (function == nullptr || function->admits_zero(penalty)) &&
         all_entries(penalty, [](const PenaltyEntry& entry) {
           return entry.lower <= 0 && entry.upper >= 0;
         });
}

bool is_cone(const Penalty& penalty) {
  return penalty.l2 == 0 && function_of(penalty) == nullptr &&
         all_entries(penalty, [](const PenaltyEntry& entry) {
           return entry.l1 == 0 && has_sign_bounds(entry);
         });
}

bool has_dual(const Penalty& penalty) {
  const PenaltyDefinition* const function = function_of(penalty);
  return function != nullptr ? function->has_dual(penalty) : elastic_net_has_dual(penalty);
}

bool elastic_net_has_dual(const Penalty& penalty) {
  return penalty.l2 > 0 || all_entries(penalty, [](const PenaltyEntry& entry) {
           return entry.l1 > 0 || (std::isfinite(entry.lower) && std::isfinite(entry.upper));
         });
}

Penalty restricted(const Penalty& penalty, const std::vector<Index>& entries) {
  const auto gather = [&](const auto& list) { return gathered(list, entries); };
  return {penalty.l1,
          gather(penalty.l1_weights),
          penalty.l2,
          gather(penalty.lower),
          gather(penalty.upper),
          penalty.coupling,
          penalty.amount,
          gather(penalty.groups),
          penalty.function,
          gather(penalty.parameters)};
}

Grouping::Grouping(const std::vector<Index>& labels) : members(labels.size()) {
  std::iota(members.begin(), members.end(), 0);
  if (!std::is_sorted(labels.begin(), labels.end())) {
    std::stable_sort(members.begin(), members.end(),
                     [&](Index a, Index b) { return labels[a] < labels[b]; });
  }
  const auto size = static_cast<Index>(members.size());
  for (Index k = 0; k < size; ++k) {
    if (k == 0 || labels[members[k]] != labels[members[k - 1]]) starts.push_back(k);
  }
  starts.push_back(size);
}

}  // namespace acgm::detail
