#include "app/cli/runtime/node_share.hpp"

#include "app/cli/runtime/launch.hpp"
#include "app/cli/runtime/report.hpp"
#include "core/util/control_group.hpp"

#include <sched.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <bitset>
#include <functional>
#include <string>
#include <thread>

namespace acgm::app {
namespace {

constexpr int most_cpus = 1024;

/// The host and the CPUs on which a rank may run.
struct Affinity {
  std::size_t host = 0;
  std::bitset<most_cpus> cpus;
};

Affinity own_affinity(const std::vector<detail::CpuList>& places) {
  std::array<char, 256> name{};
  gethostname(name.data(), name.size() - 1);
  Affinity affinity{std::hash<std::string>()(name.data()), {}};
  // If OpenMP binds threads, it has already narrowed this thread's mask to the first place, so the
  // places give the rank's CPUs.
  for (const detail::CpuList& place : places) {
    for (const int cpu : place) affinity.cpus.set(cpu % most_cpus);
  }
#ifdef __linux__
  cpu_set_t mask;
  if (places.empty() && sched_getaffinity(0, sizeof mask, &mask) == 0) {
    for (int cpu = 0; cpu < most_cpus; ++cpu) affinity.cpus[cpu] = CPU_ISSET(cpu, &mask) != 0;
  }
#endif
  if (affinity.cpus.any()) return affinity;
  const int count = std::clamp(static_cast<int>(std::thread::hardware_concurrency()), 1, most_cpus);
  for (int cpu = 0; cpu < count; ++cpu) affinity.cpus.set(cpu);
  return affinity;
}

}  // namespace

NodeShare share_node(const detail::Ranks& ranks, std::optional<int> asked) {
  const std::vector<detail::CpuList> places = detail::bound_places();
  const Affinity own = own_affinity(places);
  const std::vector<Affinity> affinities = ranks.gather(own);
  const auto competes = [&](const Affinity& affinity) {
    return affinity.host == own.host && (affinity.cpus & own.cpus).any();
  };
  const long sharers = std::count_if(affinities.begin(), affinities.end(), competes);
  const auto least = [&](long count) {
    return static_cast<int>(-ranks.max(-static_cast<double>(std::max(count, 1L))));
  };

  const double cores =
      std::min(static_cast<double>(own.cpus.count()), detail::ControlGroup().cores());
  const int room = least(static_cast<long>(cores) / sharers);
  NodeShare share;
  share.threads = least(asked.value_or(
      std::min<long>(room, first_number_among(std::array{"OMP_NUM_THREADS"}).value_or(room))));
  if (share.threads > room) {
    print_warning("--threads " + std::to_string(share.threads) +
                  " oversubscribes the cores, of which a rank has " + std::to_string(room) +
                  "; start fewer ranks, or bind each to more cores");
  }
  if (places.empty() || sharers == 1) return share;

  detail::CpuList cpus;
  for (const detail::CpuList& place : places) cpus.insert(cpus.end(), place.begin(), place.end());
  const long before =
      std::count_if(affinities.begin(), affinities.begin() + ranks.rank(), competes);
  for (int thread = 0; thread < share.threads; ++thread) {
    share.cpus.push_back(
        {cpus[(before * share.threads + thread) * cpus.size() / (sharers * share.threads)]});
  }
  return share;
}

}  // namespace acgm::app
