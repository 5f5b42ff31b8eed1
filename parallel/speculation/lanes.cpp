#include "parallel/speculation/lanes.hpp"

#include <acgm/detail/kokkos_compat.hpp>

#include "parallel/speculation/placement.hpp"
#include "parallel/speculation/streams.hpp"

#include <algorithm>
#include <exception>
#include <list>
#include <thread>

#ifdef KOKKOS_ENABLE_OPENMP
#include <omp.h>
#endif

namespace acgm::detail {
namespace {

using Body = std::function<void(Lanes&)>;

/// The host threads behind lanes 1 and up.
class LaneThreads {
 public:
  explicit LaneThreads(Lanes& lanes) : lanes_(lanes) {}
  LaneThreads(const LaneThreads&) = delete;
  LaneThreads& operator=(const LaneThreads&) = delete;

  ~LaneThreads() {
    for (Lane& mailbox : lanes_.mailboxes) mailbox.close();
    for (std::thread& thread : threads_) thread.join();
  }

  /// Each thread calls enter(lane), and keeps the result alive while it serves its mailbox.
  template <class Enter>
  void start(const Enter& enter) {
    for (int lane = 1; lane < lanes_.count(); ++lane) {
      threads_.emplace_back([this, enter, lane] {
        [[maybe_unused]] const auto scope = enter(lane);
        lanes_.mailboxes[lane].serve();
      });
    }
  }

 private:
  Lanes& lanes_;
  std::vector<std::thread> threads_;
};

void on_one_lane(const ExecutionSpace& exec, const Body& body) {
  Lanes lanes;
  lanes.instances = {exec};
  body(lanes);
}

#if defined(ACGM_LANES_ARE_STREAMS)

/// Launches do not block on a GPU, but a reduction does, so each stream still needs a host thread.
void split(const ExecutionSpace& exec, const std::vector<double>& shares, const Body& body) {
  if (!gpu_launches_are_thread_safe) return on_one_lane(exec, body);
  select_device(exec);
  std::list<OwnedStream> streams;
  Lanes lanes;
  lanes.instances = {exec};
  while (lanes.instances.size() < shares.size())
    lanes.instances.push_back(streams.emplace_back().instance());
  LaneThreads threads(lanes);
  threads.start([&](int /*lane*/) { return select_device(exec); });
  body(lanes);
}

#elif defined(ACGM_LANES_ARE_OPENMP_INSTANCES)

/// partition_space would abort on a share that rounds to zero threads, so the instances are
/// constructed directly.
void split(const ExecutionSpace& exec, const std::vector<double>& shares, const Body& body) {
  const std::vector<int> counts = apportion(omp_get_level() > 0 ? 1 : concurrency_of(exec), shares);
  if (counts.size() == 1) return on_one_lane(exec, body);
  const auto plan = plan_placement(counts);
  Lanes lanes;
  for (const int count : counts) lanes.instances.emplace_back(count);
  LaneThreads threads(lanes);
  threads.start([&](int lane) { return TeamPlacement(plan[lane]); });
  const TeamPlacement placement(plan[0]);
  body(lanes);
}

#elif defined(ACGM_LANES_ARE_OPENMP_PARTITIONS)

/// The lanes are the threads of an outer parallel region, and their thread pools are nested in it.
/// The partitions are all of one size, and OpenMP binds them to cores.
void split(const ExecutionSpace& exec, const std::vector<double>& shares, const Body& body) {
  const int wanted =
      std::min(omp_get_level() > 0 ? 1 : concurrency_of(exec), static_cast<int>(shares.size()));
  if (wanted == 1) return on_one_lane(exec, body);
  Lanes lanes;
  std::exception_ptr error;
  const int levels = omp_get_max_active_levels();
  omp_set_max_active_levels(std::max(levels, 2));
  Kokkos::OpenMP::partition_master(
      [&](int lane, int count) {
        if (lane > 0) return lanes.mailboxes[lane].serve();
        try {
          lanes.instances.assign(count, exec);
          body(lanes);
        } catch (...) {
          error = std::current_exception();  // An exception must not leave a parallel region.
        }
        for (Lane& mailbox : lanes.mailboxes) mailbox.close();
      },
      wanted, 0);
  omp_set_max_active_levels(levels);
  if (error) std::rethrow_exception(error);
}

#else

void split(const ExecutionSpace& exec, const std::vector<double>& /*shares*/, const Body& body) {
  on_one_lane(exec, body);
}

#endif

}  // namespace

void with_lanes(const ExecutionSpace& exec, const std::vector<double>& shares, const Body& body) {
  if (shares.size() == 1) return on_one_lane(exec, body);
  fence(exec, "acgm::lanes::start");
  split(exec, shares, body);
}

}  // namespace acgm::detail
