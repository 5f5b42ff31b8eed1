#include "core/kernels/vector_ops.hpp"
#include "parallel/speculation/lanes.hpp"
#include "parallel/speculation/placement.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/lanes.hpp"

#include <sched.h>

#include <set>
#include <stdexcept>

#ifdef KOKKOS_ENABLE_OPENMP
#include <omp.h>
#endif

namespace acgm::test::lanes_tests {
namespace {

using detail::Lanes;

/// Runs work(lane) on all lanes at once.
template <class Work>
void on_each(Lanes& lanes, const Work& work) {
  struct Job final : detail::Task {
    void run() override { (*work)(lane); }
    const Work* work = nullptr;
    int lane = 0;
  };
  std::array<Job, 3> jobs;
  std::array<detail::Future, 3> futures;
  for (int lane = 1; lane < lanes.count(); ++lane) {
    jobs[lane].work = &work;
    jobs[lane].lane = lane;
    futures[lane] = lanes.mailboxes[lane].submit(jobs[lane]);
  }
  work(0);
  for (detail::Future& future : futures) future.get();
}

std::set<int> allowed_cpus() {
  cpu_set_t set;
  sched_getaffinity(0, sizeof set, &set);
  std::set<int> cpus;
  for (int cpu = 0; cpu < CPU_SETSIZE; ++cpu) {
    if (CPU_ISSET(cpu, &set) != 0) cpus.insert(cpu);
  }
  return cpus;
}

}  // namespace

TEST_CASE("Threads are shared out in proportion, and no lane goes without") {
  using Counts = std::vector<int>;
  CHECK(detail::apportion(1, {2, 1, 1}) == Counts{1});
  CHECK(detail::apportion(2, {2, 1, 1}) == Counts{1, 1});
  CHECK(detail::apportion(3, {2, 1, 1}) == Counts{1, 1, 1});
  CHECK(detail::apportion(64, {2, 1, 1}) == Counts{32, 16, 16});
  CHECK(detail::apportion(8, {1000, 1, 1}) == Counts{6, 1, 1});
}

TEST_CASE("Kernels run on all lanes at once, and the caller's instance works afterwards") {
  using Ops = detail::VectorOps<double>;
  const ExecutionSpace exec;
  constexpr Index size = 10000;
  const std::array vectors{Vector<double>("a", size), Vector<double>("b", size),
                           Vector<double>("c", size)};
  std::array<int, 3> right{};
  int count = 0;
  detail::with_lanes(exec, {2, 1, 1}, [&](Lanes& lanes) {
    count = lanes.count();
    on_each(lanes, [&](int lane) {
      const detail::Launcher launcher(lanes.instances[lane]);
      for (int turn = 0; turn < 20; ++turn) {
        Ops::fill(launcher, turn + lane, vectors[lane]);
        right[lane] += Ops::norm1(launcher, vectors[lane]) == double{size} * (turn + lane) ? 1 : 0;
      }
    });
  });
  REQUIRE(count == expected_lanes());
  for (int lane = 0; lane < count; ++lane) CHECK(right[lane] == 20);

  CHECK_THROWS_WITH(
      detail::with_lanes(exec, {1, 1, 1}, [](Lanes&) { throw std::runtime_error("body"); }),
      "body");
  CHECK(Ops::norm1(detail::Launcher(exec), vectors[0]) == size * 19);
}

#ifdef ACGM_LANES_ARE_OPENMP_INSTANCES
TEST_CASE("Each lane's pool has its share of the threads") {
  std::vector<int> sizes;
  detail::with_lanes(ExecutionSpace(), {4, 1, 1}, [&](Lanes& lanes) {
    sizes.resize(lanes.count());
    on_each(lanes, [&](int lane) {
      Kokkos::parallel_for(Kokkos::RangePolicy<ExecutionSpace>(lanes.instances[lane], 0, 1),
                           [&](int) { sizes[lane] = omp_get_num_threads(); });
    });
    for (int lane = 0; lane < lanes.count(); ++lane)
      CHECK(detail::concurrency_of(lanes.instances[lane]) == sizes[lane]);
  });
  CHECK(sizes == detail::apportion(ExecutionSpace().concurrency(), {4, 1, 1}));
}
#endif

TEST_CASE("Bound lanes get cores of their own, and the caller gets its binding back") {
  const std::set<int> before = allowed_cpus();
  std::array<std::set<int>, 2> cpus;
  detail::with_lanes(ExecutionSpace(), {1, 1}, [&](Lanes& lanes) {
    on_each(lanes, [&](int lane) {
      const Vector<double> x("x", 10000);  // Its kernel makes OpenMP bind this thread.
      detail::VectorOps<double>::fill(detail::Launcher(lanes.instances[lane]), 1, x);
      cpus[lane] = allowed_cpus();
    });
  });
  CHECK(allowed_cpus() == before);
  const auto plan = detail::plan_placement({1, 1});
  const bool has_two_places = !plan[0].empty() && plan[0] != plan[1];
  if (detail::runs_on_host && expected_lanes(2) == 2 && has_two_places) CHECK(cpus[0] != cpus[1]);
}

}  // namespace acgm::test::lanes_tests
