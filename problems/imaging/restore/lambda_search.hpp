// Finds the lambda of least risk: it walks a geometric grid until the risk rises on both sides, and
// takes the vertex of the parabola through the last three points.
#pragma once

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>

namespace acgm::detail {

class LambdaSearch {
 public:
  /// In units of the noise.
  static constexpr double most = 8;

  LambdaSearch(double start, double least) : start_(start), least_(std::max(least, 1e-4)) {}

  bool is_done() const { return !wanted(); }

  /// The lambda whose risk is wanted, or else the result.
  double next() const {
    if (const std::optional<int> step = wanted()) return lambda_at(*step);
    const int k = best();
    if (risks_.count(k - 1) == 0 || risks_.count(k + 1) == 0) return lambda_at(k);
    const double below = risks_.at(k - 1) - risks_.at(k);
    const double above = risks_.at(k + 1) - risks_.at(k);
    return lambda_at(k + (below + above > 0 ? (below - above) / (2 * (below + above)) : 0));
  }

  /// Of next(). It is ignored once the search is done.
  void record(double risk) {
    if (const std::optional<int> step = wanted()) risks_[*step] = risk;
  }

 private:
  double lambda_at(double step) const { return start_ * std::exp2(step); }

  /// Of equal risks, the first that was found.
  int best() const {
    return std::min_element(risks_.begin(), risks_.end(),
                            [](const auto& a, const auto& b) {
                              return std::pair(a.second, std::abs(a.first)) <
                                     std::pair(b.second, std::abs(b.first));
                            })
        ->first;
  }

  std::optional<int> wanted() const {
    if (risks_.empty()) return 0;
    for (const int step : {best() - 1, best() + 1}) {
      if (risks_.count(step) == 0 && lambda_at(step) >= least_ && lambda_at(step) <= most)
        return step;
    }
    return std::nullopt;
  }

  double start_;
  double least_;
  std::map<int, double> risks_;
};

}  // namespace acgm::detail
