// Starts Kokkos, and gives each call the number of OpenMP threads that its caller may use.
#pragma once

#include <acgm/detail/kokkos_compat.hpp>
#include <acgm/vector.hpp>

#include "core/util/default_threads.hpp"

#ifdef KOKKOS_ENABLE_OPENMP
#include <omp.h>
#endif

#include <algorithm>
#include <cstdlib>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace acgm::python {

inline std::optional<ExecutionSpace>& current_instance() {
  // A forked child must not destroy its parent's.
  static auto* const instance = new std::optional<ExecutionSpace>();
  return *instance;
}

inline const ExecutionSpace& instance() { return current_instance().value(); }

inline void finish_kokkos() {
  current_instance().reset();
  if (Kokkos::is_initialized()) Kokkos::finalize();
}

inline void initialize_kokkos([[maybe_unused]] int threads) {
  if (const auto gpus = detail::find_gpus(); gpus && gpus->count == 0)
    throw std::runtime_error("this acgm was built for a GPU, and finds none: " + gpus->error);
  std::vector<std::string> words{"acgm"};
  // Kokkos 3 refuses a flag that disagrees with its variable.
  if (std::getenv("KOKKOS_DISABLE_WARNINGS") == nullptr)
    words.emplace_back("--kokkos-disable-warnings");
#ifdef KOKKOS_ENABLE_OPENMP
  omp_set_dynamic(0);  // Kokkos cannot start if a team may get fewer threads than requested.
  omp_set_num_threads(threads);
#endif
  std::vector<char*> argv(words.size() + 1, nullptr);
  for (std::size_t i = 0; i < words.size(); ++i) argv[i] = words[i].data();
  int argc = static_cast<int>(words.size());
  Kokkos::initialize(argc, argv.data());
}

/// Call it again to change the number of threads, and on the new thread of a forked child.
inline void start_kokkos(int threads) {
#if defined(ACGM_LANES_ARE_OPENMP_INSTANCES)
  if (!Kokkos::is_initialized()) initialize_kokkos(std::max(threads, detail::default_threads()));
  current_instance().emplace(std::min(threads, ExecutionSpace().concurrency()));
#else
  // Kokkos 3 has one pool, which belongs to the thread that made it. Before 3.7 it can start anew.
  if (detail::runs_on_host && KOKKOS_VERSION < 30700) finish_kokkos();
  if (!Kokkos::is_initialized()) initialize_kokkos(threads);
  current_instance().emplace();
#endif
}

}  // namespace acgm::python
