// Hierarchical parallelism, for kernels whose threads work together.
//
// Such a kernel is a template on its team. A GPU gives it a Kokkos team of threads, each with
// vector lanes. A host gives it one thread, whose vector loops are SIMD loops, and so launches it
// as cheaply as any other kernel. Kernel::scratch is the number of doubles that a team shares.
#pragma once

#include <acgm/detail/elementwise.hpp>
#include <acgm/detail/launcher.hpp>

#include <type_traits>

namespace acgm::detail {

/// A member of a Kokkos team.
class GpuTeam {
 public:
  using Policy = Kokkos::TeamPolicy<ExecutionSpace>;

  KOKKOS_FUNCTION GpuTeam(const Policy::member_type& member, double* scratch)
      : member_(member), scratch_(scratch) {}

  KOKKOS_FUNCTION Index league_rank() const { return member_.league_rank(); }
  KOKKOS_FUNCTION double* scratch() const { return scratch_; }
  KOKKOS_FUNCTION void barrier() const { member_.team_barrier(); }

  /// Spreads the indices below `count` over the threads.
  template <class Body>
  KOKKOS_FUNCTION void for_threads(Index count, const Body& body) const {
    Kokkos::parallel_for(Kokkos::TeamThreadRange(member_, count), body);
  }

  /// Spreads them over the vector of this thread.
  template <class Body>
  KOKKOS_FUNCTION void for_vector(Index count, const Body& body) const {
    Kokkos::parallel_for(Kokkos::ThreadVectorRange(member_, count), body);
  }

  /// Spreads them over the vectors of all threads.
  template <class Body>
  KOKKOS_FUNCTION void for_team(Index count, const Body& body) const {
    Kokkos::parallel_for(Kokkos::TeamVectorRange(member_, count), body);
  }

  template <class Body>
  KOKKOS_FUNCTION void once_per_thread(const Body& body) const {
    Kokkos::single(Kokkos::PerThread(member_), body);
  }

  /// The sum of term(i) over the vector of this thread. Value is double, or a struct with +=.
  template <class Value, class Term>
  KOKKOS_FUNCTION Value sum_vector(Index count, const Term& term) const {
    Value total{};
    Kokkos::parallel_reduce(
        Kokkos::ThreadVectorRange(member_, count), [&](Index i, Value& sum) { sum += term(i); },
        total);
    return total;
  }

  /// The largest term(i) over the vector of this thread.
  template <class Term>
  KOKKOS_FUNCTION double max_vector(Index count, const Term& term) const {
    double top = 0;
    Kokkos::parallel_reduce(
        Kokkos::ThreadVectorRange(member_, count),
        [&](Index i, double& most) { most = larger<double>(most, term(i)); },
        Kokkos::Max<double>(top));
    return top;
  }

 private:
  const Policy::member_type& member_;
  double* scratch_;
};

/// The same for a team of one thread.
class SerialTeam {
 public:
  KOKKOS_FUNCTION explicit SerialTeam(Index league_rank = 0, double* scratch = nullptr)
      : league_rank_(league_rank), scratch_(scratch) {}

  KOKKOS_FUNCTION Index league_rank() const { return league_rank_; }
  KOKKOS_FUNCTION double* scratch() const { return scratch_; }
  KOKKOS_FUNCTION void barrier() const {}

  template <class Body>
  KOKKOS_FORCEINLINE_FUNCTION void for_threads(Index count, const Body& body) const {
    for (Index i = 0; i < count; ++i) body(i);
  }

  template <class Body>
  KOKKOS_FORCEINLINE_FUNCTION void for_vector(Index count, const Body& body) const {
    ACGM_SIMD
    for (Index i = 0; i < count; ++i) body(i);
  }

  template <class Body>
  KOKKOS_FORCEINLINE_FUNCTION void for_team(Index count, const Body& body) const {
    for_vector(count, body);
  }

  template <class Body>
  KOKKOS_FORCEINLINE_FUNCTION void once_per_thread(const Body& body) const {
    body();
  }

  template <class Value, class Term>
  KOKKOS_FORCEINLINE_FUNCTION Value sum_vector(Index count, const Term& term) const {
    Value total{};
    if constexpr (std::is_same_v<Value, double>) {
      ACGM_SIMD_SUM(total)
      for (Index i = 0; i < count; ++i) total += term(i);
    } else {
      for (Index i = 0; i < count; ++i) total += term(i);
    }
    return total;
  }

  template <class Term>
  KOKKOS_FORCEINLINE_FUNCTION double max_vector(Index count, const Term& term) const {
    double top = -infinity;
    for (Index i = 0; i < count; ++i) top = larger<double>(top, term(i));
    return top;
  }

 private:
  Index league_rank_;
  double* scratch_;
};

/// A GPU's team has this many threads and vector lanes in all.
inline constexpr Index team_width = 256;
inline constexpr Index warp_width = 32;

/// The least vector length that takes `count` indices at once, or else a warp.
inline Index vector_length_for(Index count) {
  Index length = 1;
  while (length < count && length < warp_width) length *= 2;
  return length;
}

namespace kernels {

template <class Kernel>
struct ForGpuTeams {
  static constexpr std::size_t scratch_bytes = Kernel::scratch * sizeof(double);
  Kernel kernel;

  KOKKOS_FUNCTION void operator()(const GpuTeam::Policy::member_type& member) const {
    void* const scratch =
        scratch_bytes > 0 ? member.team_shmem().get_shmem(std::size_t{scratch_bytes}) : nullptr;
    kernel(GpuTeam(member, static_cast<double*>(scratch)));
  }
};

/// The grid is the league by one.
template <class Kernel>
struct ForSerialTeams {
  static constexpr const char* label = Kernel::label;
  Kernel kernel;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    double scratch[Kernel::scratch + 1];  // NOLINT(modernize-avoid-c-arrays)
    kernel(SerialTeam(s.row, scratch));
  }
};

}  // namespace kernels

/// Calls kernel(team) for each team of the league. Does not wait. The vector length is a power of
/// two, up to warp_width.
template <class Kernel>
void run_teams(const Launcher& launcher, Index league_size, [[maybe_unused]] Index vector_length,
               const Kernel& kernel) {
  if (league_size == 0) return;
  if constexpr (runs_on_host) {
    launcher.run({league_size, 1}, kernels::ForSerialTeams<Kernel>{kernel});
  } else {
    using Functor = kernels::ForGpuTeams<Kernel>;
    GpuTeam::Policy policy(launcher.exec(), static_cast<int>(league_size),
                           static_cast<int>(team_width / vector_length),
                           static_cast<int>(vector_length));
    policy.set_scratch_size(0, Kokkos::PerTeam(Functor::scratch_bytes));
    Kokkos::parallel_for(Launcher::label<Kernel>(), policy, Functor{kernel});
  }
}

}  // namespace acgm::detail
