// How many threads the command and the Python package start.
#pragma once

#include <Kokkos_Macros.hpp>

#include "core/util/control_group.hpp"

#ifdef KOKKOS_ENABLE_OPENMP
#include <omp.h>
#endif

#include <algorithm>
#include <cstdlib>

namespace acgm::detail {

/// As many as OpenMP would start from this thread. Unless the user has chosen that number, it stays
/// within the control group's quota, which spinning threads would use up.
inline int default_threads() {
#ifdef KOKKOS_ENABLE_OPENMP
  const int threads = std::min(omp_get_max_threads(), omp_get_thread_limit());
  if (std::getenv("OMP_NUM_THREADS") != nullptr || threads != omp_get_num_procs()) return threads;
  static const double quota = ControlGroup().cores();
  return static_cast<int>(std::clamp<double>(quota, 1, threads));
#else
  return 1;
#endif
}

}  // namespace acgm::detail
