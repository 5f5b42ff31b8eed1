#include "problems/linear_model/whitening/column_split.hpp"

#include "problems/penalties/description.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::detail {

std::optional<ColumnSplit> ColumnSplit::of(const PenaltyBlocks& blocks, Whitening whitening) {
  const auto is_penalised = [](const PenaltyBlock& block) { return has_dual(block.penalty); };
  if (whitening != Whitening::all && std::all_of(blocks.begin(), blocks.end(), is_penalised))
    return std::nullopt;
  ColumnSplit split{{}, {}, {}, blocks};
  std::vector<ElasticNetTerm> of_sums;
  bool has_fixed_sum = false;
  for (auto& [size, penalty] : split.rest) {
    const auto first = static_cast<Index>(split.terms.size());
    split.terms.resize(first + size);
    const PenaltyDefinition* const function = function_of(penalty);
    const Flatness flatness = function != nullptr ? function->properties.flatness : Flatness::none;
    const bool is_fixed_sum = flatness == Flatness::fixed_sum && !has_fixed_sum &&
                              (whitening == Whitening::all || !has_dual(penalty));
    if (function != nullptr && !is_fixed_sum) {
      if (has_dual(penalty)) continue;
      if (flatness != Flatness::shift) return std::nullopt;
      split.sums.push_back({first, first + size});
      of_sums.push_back({0, 0, lower_of(penalty, 0), upper_of(penalty, 0)});
      continue;
    }
    has_fixed_sum = has_fixed_sum || is_fixed_sum;
    std::vector<double> lower(size);
    std::vector<double> upper(size);
    for (Index j = 0; j < size; ++j) {
      const ElasticNetTerm& term = split.terms[first + j] = {
          l1_of(penalty, j), penalty.l2, lower_of(penalty, j), upper_of(penalty, j),
          is_fixed_sum ? parameter_of(penalty, j) : 0};
      if (whitening == Whitening::all || is_fixed_sum || term.is_flat()) {
        split.whitened.push_back(first + j);
      } else {
        lower[j] = term.lower;
        upper[j] = term.upper;
      }
    }
    // A function of weight zero would still restrict the bounds.
    penalty = {penalty.l1, penalty.l1_weights, penalty.l2, lower, upper};
  }
  if (split.whitened.size() == split.terms.size()) split.rest.clear();
  for (const ElasticNetTerm& term : of_sums) {
    split.whitened.push_back(static_cast<Index>(split.terms.size()));
    split.terms.push_back(term);
  }
  if (split.whitened.empty()) return std::nullopt;
  std::stable_partition(split.whitened.begin(), split.whitened.end(),
                        [&](Index j) { return split.terms[j].is_free(); });
  return split;
}

// The entry nearest to zero is the shift, so that what is left keeps the bounds' sign.
HostVector ColumnSplit::with_sums(HostVector x) const {
  const auto is_smaller = [](double a, double b) { return std::abs(a) < std::abs(b); };
  for (const auto& [begin, end] : sums) {
    x.push_back(*std::min_element(x.begin() + begin, x.begin() + end, is_smaller));
    for (Index j = begin; j < end; ++j) x[j] -= x.back();
  }
  return x;
}

HostVector ColumnSplit::without_sums(HostVector x) const {
  for (auto sum = sums.rbegin(); sum != sums.rend(); ++sum) {
    for (Index j = sum->begin; j < sum->end; ++j) x[j] += x.back();
    x.pop_back();
  }
  return x;
}

}  // namespace acgm::detail
