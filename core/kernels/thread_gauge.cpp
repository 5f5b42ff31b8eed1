#include <acgm/detail/thread_gauge.hpp>

#include <strings.h>

#ifdef KOKKOS_ENABLE_OPENMP
#include <omp.h>
#endif

#include <algorithm>
#include <chrono>
#include <cstdlib>

namespace acgm::detail {
namespace {

// The times are in seconds.

/// One launch counts as no worse than this.
constexpr double time_slice = 0.01;

/// A quiet machine's rare stalls stay within the first, and a busy one soon passes the second.
constexpr double most_credit = 0.03;
constexpr double most_debt = 0.002;

/// Each failed trial of the threads costs about a time slice, so the pauses grow.
constexpr double shortest_pause = 0.1;
constexpr double longest_pause = 1;

/// Alone, a thread has all data in its own cache, and so needs less than the sum of the parts.
constexpr double serial_share = 0.8;

/// A part that takes so many times as long as any other has lost its core for a while.
constexpr double most_imbalance = 3;

bool may_pause_threads() {
#ifdef KOKKOS_ENABLE_OPENMP
  const char* const dynamic = std::getenv("OMP_DYNAMIC");
  return std::is_same_v<ExecutionSpace, Kokkos::OpenMP> &&
         (dynamic == nullptr || strcasecmp(dynamic, "false") != 0);
#else
  return false;
#endif
}

}  // namespace

double ThreadGauge::now() {
  return std::chrono::duration<double>(std::chrono::steady_clock::now().time_since_epoch()).count();
}

ThreadGauge& ThreadGauge::of_this_thread() {
  thread_local ThreadGauge gauge(may_pause_threads());
#ifdef KOKKOS_ENABLE_OPENMP
  // A nested team has fewer threads than a launch has parts, and would add them in another order.
  thread_local ThreadGauge nested(false);
  if (omp_get_level() > 0) return nested;
#endif
  return gauge;
}

ThreadGauge::PartTime* ThreadGauge::part_times(Index parts) {
  part_times_.resize(parts);
  return part_times_.data();
}

void ThreadGauge::record(double start, double end) {
  if (!may_pause_) return;
  double sum = 0;
  double longest = 0;
  double second = 0;
  for (const auto [seconds] : part_times_) {
    sum += seconds;
    second = std::max(second, std::min(seconds, longest));
    longest = std::max(longest, seconds);
  }
  const double stalled = std::max(0.0, longest - most_imbalance * second);
  const double serial = serial_share * (sum - stalled);
  const double saved = std::max(serial - (end - start), -time_slice);
  balance_ = std::min(balance_ + saved, most_credit);
  if (balance_ == most_credit) last_pause_ = 0;
  if (balance_ > -most_debt) return;
  last_pause_ = std::clamp(4 * last_pause_, shortest_pause, longest_pause);
  paused_until_ = end + last_pause_;
  balance_ = 0;
}

}  // namespace acgm::detail
