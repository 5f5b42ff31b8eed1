#include "app/data/rows/dataset.hpp"

#include "problems/operators/indicators.hpp"

#include <algorithm>

namespace acgm::app {

std::vector<int> Schema::level_counts() const {
  std::vector<int> counts;
  counts.reserve(codings.size());
  for (const Coding& coding : codings) counts.push_back(static_cast<int>(coding.levels.size()));
  if (std::all_of(counts.begin(), counts.end(), [](int count) { return count == 0; }))
    counts.clear();
  return counts;
}

std::vector<std::size_t> Schema::source_features(std::size_t features) const {
  std::vector<std::size_t> list;
  for (std::size_t j = 0; j < features; ++j)
    list.insert(list.end(), codings.empty() ? 1 : detail::coefficients_of(codings[j].levels.size()),
                j);
  return list;
}

std::vector<std::string> Schema::expanded_names(const std::vector<std::string>& features) const {
  if (codings.empty()) return features;
  std::vector<std::string> names;
  for (std::size_t j = 0; j < features.size(); ++j) {
    const std::vector<std::string>& levels = codings[j].levels;
    if (levels.empty()) names.push_back(features[j]);
    for (std::size_t k = 1; k < levels.size(); ++k) names.push_back(features[j] + '=' + levels[k]);
  }
  return names;
}

}  // namespace acgm::app
