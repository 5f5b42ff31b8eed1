// The gauge is fed the times of imagined launches, so no case depends on a clock.
#include <acgm/detail/elementwise.hpp>
#include <acgm/detail/thread_gauge.hpp>

#include "tests/support/catch.hpp"

#include <utility>
#include <vector>

namespace acgm::test::thread_gauge_tests {

using detail::ThreadGauge;

struct Machine {
  ThreadGauge gauge{true};
  double time = 0;

  /// Returns whether the threads ran. The times are in microseconds.
  bool launch(const std::vector<double>& parts, double whole) {
    if (gauge.is_paused(time)) return false;
    ThreadGauge::PartTime* slot = gauge.part_times(static_cast<Index>(parts.size()));
    for (const double part : parts) (slot++)->seconds = 1e-6 * part;
    const double start = std::exchange(time, time + 1e-6 * whole);
    gauge.record(start, time);
    return true;
  }

  double wait_out_pause() {
    const double start = time;
    while (gauge.is_paused(time)) time += 1e-3;
    return time - start;
  }
};

TEST_CASE("On a quiet machine, rare stalls and uneven parts pause no thread") {
  Machine machine;
  for (int k = 1; k <= 10000; ++k) {
    REQUIRE(machine.launch({50, 50}, k % 1000 == 0 ? 8000 : 53));
    REQUIRE(machine.launch({20, 50}, 53));
  }
  REQUIRE(machine.launch({10, 200000}, 200000));
  CHECK_FALSE(machine.gauge.is_paused(machine.time));
}

TEST_CASE("A thread without a core pauses all, for longer each time") {
  Machine machine;
  const double second_part = GENERATE(50, 4000);  // It starts late, or is interrupted.
  for (const double pause : {0.1, 0.4, 1.0, 1.0}) {
    REQUIRE(machine.launch({50, second_part}, 4000));
    CHECK(machine.wait_out_pause() == Approx(pause).margin(2e-3));
  }

  for (int k = 0; k < 10000; ++k) REQUIRE(machine.launch({50, 50}, 53));
  while (machine.launch({50, second_part}, 4000)) continue;
  CHECK(machine.wait_out_pause() == Approx(0.1).margin(2e-3));
}

TEST_CASE("Many threads go on while they beat one") {
  Machine machine;
  for (int k = 1; k <= 1000; ++k)
    REQUIRE(machine.launch(std::vector<double>(64, 50), k % 10 == 0 ? 4000 : 55));
}

TEST_CASE("A gauge that may not pause does not") {
  Machine machine{ThreadGauge(false)};
  for (int k = 0; k < 10; ++k) REQUIRE(machine.launch({50, 50}, 4000));
}

struct Harmonic {
  static constexpr const char* label = "test::harmonic";
  KOKKOS_FUNCTION double operator()(Index i) const { return 1 / static_cast<double>(i + 1); }
};

/// Zero, unless the product is fused with the difference.
struct RoundingError {
  static constexpr const char* label = "test::rounding_error";
  double a, b, product;
  KOKKOS_FUNCTION double operator()(Index /*i*/) const { return a * b - product; }
};

#ifdef KOKKOS_ENABLE_OPENMP
TEST_CASE("A pause changes no bit of a sum or a maximum") {
  const RoundingError error{0.1, 0.3, 0.1 * 0.3};
  const detail::Launcher launcher(ExecutionSpace(), 100);
  const Index size = GENERATE(101, 250, 1234, 99999);
  ThreadGauge& gauge = ThreadGauge::of_this_thread();
  const ThreadGauge before = std::exchange(gauge, ThreadGauge(false));
  const double on_threads = detail::total(launcher, size, Harmonic());
  const double most = detail::largest(launcher, size, error);

  gauge = ThreadGauge(true);
  gauge.part_times(2);
  gauge.record(0, ThreadGauge::now() + 1e6);
  CHECK(gauge.is_paused(ThreadGauge::now()));
  CHECK(detail::total(launcher, size, Harmonic()) == on_threads);
  CHECK(detail::largest(launcher, size, Harmonic()) == 1);
  CHECK(detail::largest(launcher, size, error) == most);
  gauge = before;
}
#endif

}  // namespace acgm::test::thread_gauge_tests
