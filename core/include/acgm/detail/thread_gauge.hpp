// Tells whether a host's threads gain anything, from the times of the launches themselves.
//
// A launch ends when its last thread does. If another process holds that thread's core, the others
// spin for a whole time slice, which is hundreds of launches long. So the gauge keeps a balance of
// the time that threads have saved. When that runs out, it pauses them, and the calling thread runs
// all parts of each launch. The parts stay the same, so no result depends on the load.
#pragma once

#include <acgm/vector.hpp>

#include <vector>

namespace acgm::detail {

class ThreadGauge {
 public:
  /// How long one part of a launch took. Each is in a cache line of its own.
  struct alignas(64) PartTime {
    double seconds;
  };

  /// In seconds.
  static double now();

  /// It pauses only OpenMP's threads, and not if OMP_DYNAMIC is false.
  static ThreadGauge& of_this_thread();

  explicit ThreadGauge(bool may_pause) : may_pause_(may_pause) {}

  bool is_paused(double time) const { return time < paused_until_; }

  /// For the parts of the next launch to write. There are at least two.
  PartTime* part_times(Index parts);

  /// Records that launch.
  void record(double start, double end);

 private:
  bool may_pause_;
  std::vector<PartTime> part_times_;
  double balance_ = 0;  ///< The seconds that threads have saved lately.
  double last_pause_ = 0;
  double paused_until_ = 0;
};

}  // namespace acgm::detail
