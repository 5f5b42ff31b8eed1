// Decides when a fit changes to the norm of its Hessian, and when that is taken afresh.
#pragma once

#include <acgm/result.hpp>
#include <acgm/vector.hpp>

#include "core/archive.hpp"

#include <cstdint>
#include <vector>

namespace acgm::detail {

class HessianRule {
 public:
  /// For a new solve. Whether the Hessian is in use carries over.
  void restart() { renewals_ = 0; }

  /// Whether a pass over one rank's rows costs far more than an iteration on the Hessian.
  bool may_pay(Index rows, Index columns) const {
    constexpr Index loss_per_row = 16;  // These two costs are in entries of a matrix.
    constexpr Index overhead = 20000;
    return state_ != State::given_up &&
           rows * (columns + loss_per_row) / 8 >= columns * columns + overhead;
  }

  /// Begins a run at u, which is empty where a Hessian cannot pay.
  void start_at(const std::vector<double>& u) {
    point_ = state_ == State::in_use ? u : std::vector<double>();
  }

  /// Where the run's Hessian is taken. Empty if it has none.
  const std::vector<double>& point() const { return point_; }

  /// The iterations after which a run pauses. They cost a few times as much as a Hessian. Ever
  /// longer runs keep the method's rate where new Hessians do not help.
  std::int64_t patience(Index columns) const {
    return state_ == State::unused ? 32 + columns / 16 : (12 + columns / 32) * (1 + renewals_);
  }

  /// Returns whether another run must follow this one.
  bool review(const Result& run, Index columns) {
    // The inexact prox may be to blame for these.
    if (!point_.empty() && (run.status == Status::failed || run.criterion == Criterion::rounding)) {
      state_ = State::given_up;
      return true;
    }
    if (run.status != Status::interrupted || run.counts.iterations < patience(columns))
      return false;
    renewals_ += state_ == State::in_use ? 1 : 0;
    state_ = State::in_use;
    return true;
  }

  void persist(const Archive& archive) {
    if (!archive.has("state")) return;
    archive.field("state", state_);
    archive.field("renewals", renewals_);
    archive.field("point", point_);
  }

 private:
  enum class State { unused, in_use, given_up };

  State state_ = State::unused;
  std::int64_t renewals_ = 0;
  std::vector<double> point_;
};

}  // namespace acgm::detail
