// The speculative schedule against the sequential one, for oracles whose three calls cost the same,
// and for a simulation. Usage: perf_schedules wait|serial|parallel|heat|overhead
//
// The schedules run in turn, and each ratio is the median of 7. All take the same
// iterations with the default line search, so the ratios include the work that backtracks discard.
#include <acgm/acgm.hpp>

#include "parallel/speculation/lane_runner.hpp"
#include "perf/heat_sources.hpp"

#include <algorithm>
#include <chrono>
#include <cmath>
#include <iomanip>
#include <iostream>
#include <map>
#include <string>
#include <thread>
#include <vector>

namespace acgm::perf {

using Policy = Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<Index>>;

enum class Cost { wait, serial, parallel, heat };

/// A chain of dependent operations, which needs no memory.
struct Busy {
  Index links;

  KOKKOS_FUNCTION void operator()(Index i, double& sum) const {
    auto x = static_cast<double>(i);
    for (Index link = 0; link < links; ++link) x = 1 / (1.5 + x);
    sum += x;
  }
};

/// They span six decades, so a run stays far from rounding.
KOKKOS_INLINE_FUNCTION double curvature(Index i) {
  return 1 / static_cast<double>((i + 1) * (i + 1) * (i + 1));
}

constexpr Index size = 100;
constexpr int repeats = 7;

class Costly final : public SmoothFunction<double> {
 public:
  explicit Costly(Cost cost) : cost_(cost) {}

  double value(const ExecutionSpace& exec, ConstVector<double> x) const override {
    spend(exec);
    double sum = 0;
    Kokkos::parallel_reduce(
        "perf::value", Policy(exec, 0, size),
        KOKKOS_LAMBDA(Index i, double& part) {
          part += curvature(i) * (x(i) - 1) * (x(i) - 1) / 2;
        },
        sum);
    return sum;
  }

  void gradient(const ExecutionSpace& exec, ConstVector<double> x,
                Vector<double> out) const override {
    spend(exec);
    Kokkos::parallel_for(
        "perf::gradient", Policy(exec, 0, size),
        KOKKOS_LAMBDA(Index i) { out(i) = curvature(i) * (x(i) - 1); });
  }

  bool is_concurrent() const override { return true; }

 private:
  void spend(const ExecutionSpace& exec) const {
    constexpr Index links = 1 << 18;
    constexpr Index pieces = 1 << 10;
    double sum = 0;
    if (cost_ == Cost::wait) std::this_thread::sleep_for(std::chrono::milliseconds(2));
    if (cost_ == Cost::serial)
      Kokkos::parallel_reduce("perf::serial", Policy(exec, 0, 1), Busy{links}, sum);
    if (cost_ == Cost::parallel) {
      Kokkos::parallel_reduce("perf::parallel", Policy(exec, 0, pieces), Busy{2 * links / pieces},
                              sum);
    }
  }

  Cost cost_;
};

class Zero final : public Regularizer<double> {
 public:
  double value(const ExecutionSpace& /*exec*/, ConstVector<double> /*x*/) const override {
    return 0;
  }
  void prox(const ExecutionSpace& exec, double /*tau*/, ConstVector<double> x,
            Vector<double> out) const override {
    Kokkos::deep_copy(exec, out, x);
  }
};

Result solve(Cost cost, Schedule schedule) {
  Options options;
  options.schedule = schedule;
  options.L0 = 1.5;
  options.tolerance = 0;
  options.max_iterations = 150;
  if (cost == Cost::heat) {
    const Vector<double> x("x", HeatSources::cells);
    return minimize(ExecutionSpace(), HeatSources(), NonNegative(), x, options);
  }
  return minimize(ExecutionSpace(), Costly(cost), Zero(), Vector<double>("x", size), options);
}

void print(const std::string& name, std::vector<double> values) {
  std::sort(values.begin(), values.end());
  std::cout << "  " << name << ": " << std::fixed << std::setprecision(2)
            << values[values.size() / 2] << " (" << values.front() << " to " << values.back()
            << ")\n";
}

void compare(const std::string& name, Cost cost) {
  std::vector<double> speedups;
  std::vector<double> automatic_speedups;
  std::vector<double> seconds;
  int speculated = 0;
  Result speculative;
  for (int repeat = 0; repeat < repeats; ++repeat) {
    const Result sequential = solve(cost, Schedule::sequential);
    speculative = solve(cost, Schedule::speculative);
    const Result automatic = solve(cost, Schedule::automatic);
    speedups.push_back(sequential.seconds / speculative.seconds);
    automatic_speedups.push_back(sequential.seconds / automatic.seconds);
    seconds.push_back(sequential.seconds);
    speculated += automatic.lanes > 1 ? 1 : 0;
  }
  std::cout << name << ": " << speculative.lanes << " lanes, " << speculative.counts.iterations
            << " iterations, " << speculative.counts.backtracks << " backtracks\n";
  print("sequential, seconds", seconds);
  print("speculative, times faster", speedups);
  print("automatic, times faster", automatic_speedups);
  std::cout << "  automatic speculated in " << speculated << " of " << repeats << " runs\n";
}

/// Rounds of three calls that do nothing, so all of their time is the scheduler's.
void measure_overhead() {
  struct Idle final : SmoothFunction<double> {
    double value(const ExecutionSpace& /*exec*/, ConstVector<double> /*x*/) const override {
      return 0;
    }
    void gradient(const ExecutionSpace& /*exec*/, ConstVector<double> /*x*/,
                  Vector<double> /*out*/) const override {}
  };
  using Call = detail::Call<double>;
  constexpr int rounds = 20000;
  const Idle f;
  const Vector<double> x("x", 1);
  const detail::Stopwatch clock;
  detail::CallLog no_log(nullptr, clock);
  detail::with_lanes(ExecutionSpace(), {1, 1, 1}, [&](detail::Lanes& lanes) {
    detail::LaneRunner<double> runner(lanes, f, no_log);
    std::vector<double> microseconds;
    for (int repeat = 0; repeat < repeats; ++repeat) {
      const detail::Stopwatch stopwatch;
      for (int round = 0; round < rounds; ++round) {
        Call gradient{Call::Kind::gradient, Call::At::y, 2, &x, &x, 0};
        Call at_y{Call::Kind::value, Call::At::y, 2, &x, nullptr, 1};
        Call at_x{Call::Kind::value, Call::At::x, 1, &x, nullptr, 2};
        runner.run({&gradient, &at_y, &at_x});
      }
      microseconds.push_back(1e6 * stopwatch.seconds() / rounds);
    }
    std::cout << "overhead: " << lanes.count() << " lanes\n";
    print("microseconds for a round", microseconds);
  });
}

}  // namespace acgm::perf

int main(int argc, char** argv) {
  using acgm::perf::Cost;
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const std::map<std::string, Cost> costs{{"wait", Cost::wait},
                                          {"serial", Cost::serial},
                                          {"parallel", Cost::parallel},
                                          {"heat", Cost::heat}};
  const std::string name = argc == 2 ? argv[1] : "";
  if (name == "overhead") {
    acgm::perf::measure_overhead();
    return 0;
  }
  const auto cost = costs.find(name);
  if (cost == costs.end()) {
    std::cerr << "usage: perf_schedules wait|serial|parallel|heat|overhead\n";
    return 2;
  }
  acgm::perf::compare(cost->first, cost->second);
}
