// Predicts the solution at the next point of a path, on the line through the last two. A lasso's
// path is that line until its support changes. Other paths bend, so the line misses each point much
// as it did the last, and the prediction allows for that.
#pragma once

#include "core/checkpoint/archive.hpp"
#include "problems/operators/small_matrix.hpp"

#include <algorithm>
#include <optional>
#include <string>
#include <utility>

namespace acgm::detail {

class PathPredictor {
 public:
  /// Moves on to a new strength, from the solution u of the present one. With `has_l1`, an entry
  /// stops at zero.
  void advance(HostVector u, double strength, bool has_l1) {
    const double share_of_miss = update_miss(u);
    line_.clear();
    prediction_.clear();
    if (!start_.empty() && last_strength_ && strength_ && *strength_ != *last_strength_) {
      const double steps = (strength - *strength_) / (*strength_ - *last_strength_);
      line_ = plus(u, std::clamp(steps, 0.0, 1.0), plus(u, -1, start_));
      prediction_ = share_of_miss > 0 ? plus(line_, share_of_miss, miss_) : line_;
      for (std::size_t j = 0; j < u.size(); ++j) {
        if (u[j] == 0 || (has_l1 && (prediction_[j] > 0) != (u[j] > 0))) prediction_[j] = 0;
      }
    }
    last_strength_ = std::exchange(strength_, strength);
    start_ = std::move(u);
  }

  /// Whether the present solve starts from the solution of another point.
  bool follows_a_point() const { return last_strength_.has_value(); }

  /// Empty if there is none, or it has been taken. It may be infeasible.
  HostVector take_prediction() { return std::exchange(prediction_, {}); }

  /// For an iterate that is in other variables from now on.
  void forget() {
    for (HostVector* const vector : {&start_, &line_, &miss_, &prediction_}) vector->clear();
  }

  void persist(const Archive& archive, Index size) {
    archive.field("strength", strength_);
    archive.field("last_strength", last_strength_);
    if (archive.is_loading()) forget();
    const auto optional_vector = [&](const std::string& name, HostVector& vector) {
      bool is_present = !vector.empty();
      if (archive.has("has_" + name)) archive.field("has_" + name, is_present);
      if (is_present) archive.sparse_field(name, vector, size);
    };
    optional_vector("start", start_);
    optional_vector("line", line_);
    optional_vector("miss", miss_);
  }

 private:
  /// Returns how alike the last two misses are: 1 if they are equal, and 0 if they come from kinks.
  double update_miss(const HostVector& u) {
    constexpr double least_likeness = 0.5;
    const HostVector last = std::exchange(miss_, {});
    if (!line_.empty()) miss_ = plus(u, -1, line_);
    if (last.empty() || miss_.empty()) return 0;
    const double likeness = dot(miss_, last) / std::max(dot(last, last), dot(miss_, miss_));
    return likeness > least_likeness ? likeness : 0;
  }

  std::optional<double> strength_;
  std::optional<double> last_strength_;
  HostVector start_;  ///< The solution at last_strength_.
  HostVector line_;   ///< Where the line puts the solution at strength_.
  HostVector miss_;   ///< start_, less where the line had put it.
  HostVector prediction_;
};

}  // namespace acgm::detail
