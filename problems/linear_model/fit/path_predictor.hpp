// Predicts the solution at the next point of a path, on the line through the last two. A lasso's
// path is that line until its support changes.
#pragma once

#include "core/checkpoint/archive.hpp"
#include "problems/operators/small_matrix.hpp"

#include <algorithm>
#include <optional>
#include <utility>

namespace acgm::detail {

class PathPredictor {
 public:
  /// Moves on to a new strength, from the solution u of the present one. With `has_l1`, an entry
  /// stops at zero.
  void advance(HostVector u, double strength, bool has_l1) {
    prediction_.clear();
    if (!start_.empty() && last_strength_ && strength_ && *strength_ != *last_strength_) {
      const double steps = (strength - *strength_) / (*strength_ - *last_strength_);
      prediction_ = plus(u, std::clamp(steps, 0.0, 1.0), plus(u, -1, start_));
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
    start_.clear();
    prediction_.clear();
  }

  void persist(const Archive& archive, Index size) {
    bool has_start = !start_.empty();
    archive.field("strength", strength_);
    archive.field("last_strength", last_strength_);
    archive.field("has_start", has_start);
    if (has_start) {
      archive.sparse_field("start", start_, size);
    } else {
      forget();
    }
  }

 private:
  std::optional<double> strength_;
  std::optional<double> last_strength_;
  HostVector start_;  ///< The solution at last_strength_.
  HostVector prediction_;
};

}  // namespace acgm::detail
