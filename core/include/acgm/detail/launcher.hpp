// One way to launch every kernel, which suits both SIMD units and GPU threads.
//
// A kernel works on a Segment: consecutive columns of one row, which it walks in a SIMD loop. On a
// host a segment is long. On a GPU it is one column, so there is a thread for every element and
// neighbouring threads touch neighbouring addresses. A kernel names itself in Kernel::label.
#pragma once

#include <acgm/detail/kokkos_compat.hpp>
#include <acgm/detail/simd.hpp>
#include <acgm/detail/thread_gauge.hpp>
#include <acgm/vector.hpp>

#include <algorithm>
#include <array>
#include <cstdint>
#include <limits>
#include <string>

namespace acgm::detail {

/// a / b, for operands that are not negative. A 64-bit division costs as much as a short row on a
/// host, and far more on a GPU, so this takes the 32-bit one where it can.
KOKKOS_INLINE_FUNCTION Index quotient(Index a, Index b) {
  if ((a | b) >> 32 != 0) return a / b;
  return static_cast<std::uint32_t>(a) / static_cast<std::uint32_t>(b);
}

KOKKOS_INLINE_FUNCTION Index modulo(Index a, Index b) { return a - quotient(a, b) * b; }

/// a / b, rounded up.
KOKKOS_INLINE_FUNCTION Index quotient_up(Index a, Index b) { return quotient(a + b - 1, b); }

struct Grid {
  Index rows;
  Index columns;
};

/// A vector, as a grid.
inline Grid line(Index size) { return {1, size}; }

struct Segment {
  Index row;
  Index begin;
  Index end;
};

/// Numbers the segments of a grid, row by row.
class Segments {
 public:
  Segments(Grid grid, Index width)
      : columns_(grid.columns),
        width_(width),
        per_row_((grid.columns + width - 1) / width),
        count_(grid.rows * per_row_) {}

  KOKKOS_FUNCTION Index count() const { return count_; }

  KOKKOS_FUNCTION Segment operator[](Index i) const {
    const Index row = quotient(i, per_row_);
    const Index begin = (i - row * per_row_) * width_;
    return starting_at(row, begin);
  }

  KOKKOS_FUNCTION Segment after(Segment s) const {
    return s.end < columns_ ? starting_at(s.row, s.end) : starting_at(s.row + 1, 0);
  }

 private:
  KOKKOS_FUNCTION Segment starting_at(Index row, Index begin) const {
    return {row, begin, begin + width_ < columns_ ? begin + width_ : columns_};
  }

  Index columns_;
  Index width_;
  Index per_row_;
  Index count_;
};

/// Calls a kernel from within another. On a host it is compiled once for all such callers.
template <class Kernel, class... Totals>
KOKKOS_FUNCTION void run_nested(const Kernel& kernel, Segment s, Totals... totals) {
  if constexpr (runs_on_host) {
    with_simd([&](auto /*simd*/) { kernel(s, totals...); });
  } else {
    kernel(s, totals...);
  }
}

/// The functor for Kokkos, whose index is a part. On a GPU that is a segment. On a host it is one
/// thread's share of the segments.
template <class Kernel>
struct ForParts {
  Segments segments;
  Index parts;
  Kernel kernel;
  ThreadGauge::PartTime* times = nullptr;

  KOKKOS_FUNCTION void operator()(Index part) const { run(part); }

  template <class... Totals>
  KOKKOS_FUNCTION void run(Index part, Totals... totals) const {
    if constexpr (runs_on_host) {
      const double start = times != nullptr ? ThreadGauge::now() : 0;
      const Index begin = quotient(segments.count() * part, parts);
      const Index end = quotient(segments.count() * (part + 1), parts);
      with_simd([&](auto /*simd*/) {
        Segment s = segments[begin];
        for (Index i = begin; i < end; ++i, s = segments.after(s)) kernel(s, totals...);
      });
      if (times != nullptr) times[part].seconds = ThreadGauge::now() - start;
    } else {
      kernel(segments[part], totals...);
    }
  }
};

/// An array reduction, in Kokkos's terms.
template <class Kernel>
struct SumOverParts {
  using value_type = double[];  // NOLINT(modernize-avoid-c-arrays)
  ForParts<Kernel> parts;
  unsigned value_count = Kernel::sums;

  KOKKOS_FUNCTION void operator()(Index part, double* totals) const { parts.run(part, totals); }
};

class Launcher {
 public:
  static constexpr Index host_width = 2048;
  static constexpr Index device_width = 1;

  static constexpr Index default_width = runs_on_host ? host_width : device_width;

  /// The fewest entries of a matrix that are worth a thread of a host.
  static constexpr Index least_host_part = 16384;

  /// Tests pass device_width, to run on a host the shape that a GPU gets.
  explicit Launcher(const ExecutionSpace& exec, Index width = default_width)
      : exec_(exec), width_(width) {}

  const ExecutionSpace& exec() const { return exec_; }
  Index width() const { return width_; }
  bool is_shaped_for_host() const { return runs_on_host && width_ != device_width; }

  /// The same segment width on another instance.
  Launcher on(const ExecutionSpace& exec) const { return Launcher(exec, width_); }

  /// For a kernel that reads or writes so many entries, which its grid does not tell. It gets only
  /// as many threads of a host as are worth waking.
  Launcher sized_for(Index entries) const {
    Launcher sized = *this;
    if (is_shaped_for_host()) sized.most_parts_ = std::max<Index>(entries / least_host_part, 1);
    return sized;
  }

  /// For a light loop that goes straight to Kokkos.
  Index parts_of_line(Index size) const {
    return runs_on_host ? sized_for(size).parts_of(Segments(line(size), width_)) : size;
  }

  using Policy = Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<Index>>;

  /// A GPU's reduction gives each block a range of whole chunks. Those of a warp's width keep its
  /// accesses aligned.
  Policy policy_for(Index parts) const {
    return runs_on_host ? Policy(exec_, 0, parts) : Policy(exec_, 0, parts, Kokkos::ChunkSize(32));
  }

  /// Whether the caller runs the parts of a launch itself: if there is one, or the threads are
  /// paused. It then goes through Kokkos only for the sake of a profiling tool, with the same
  /// result.
  static bool runs_in_place(Index parts) {
    return launches_block && !Kokkos::Tools::profileLibraryLoaded() &&
           (parts <= 1 || ThreadGauge::of_this_thread().is_paused(ThreadGauge::now()));
  }

  /// Calls kernel(segment) for every segment. Does not wait.
  template <class Kernel>
  void run(Grid grid, const Kernel& kernel) const {
    const Segments segments(grid, width_);
    const Index parts = parts_of(segments);
    if (runs_in_place(parts)) {
      const ForParts<Kernel> functor{segments, parts, kernel};
      for (Index part = 0; part < parts; ++part) functor(part);
      return;
    }
    launch(parts, [&](const Policy& all, ThreadGauge::PartTime* times) {
      Kokkos::parallel_for(label<Kernel>(), all, ForParts<Kernel>{segments, parts, kernel, times});
    });
  }

  /// run(), for a kernel that a GPU build need not compile. Only if is_shaped_for_host().
  template <class Kernel>
  void run_on_host([[maybe_unused]] Grid grid, [[maybe_unused]] const Kernel& kernel) const {
    if constexpr (runs_on_host) run(grid, kernel);
  }

  /// Calls kernel(segment, totals), which adds to Kernel::sums totals, and waits for them. All
  /// earlier work on the instance has then ended too.
  template <class Kernel>
  std::array<double, Kernel::sums> sum(Grid grid, const Kernel& kernel) const {
    using Totals = Kokkos::View<double*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;
    std::array<double, Kernel::sums> totals{};
    const bool is_complete = start_sum(grid, kernel, Totals(totals.data(), totals.size()));
    if (!is_complete) fence(exec_, label<Kernel>());
    return totals;
  }

  /// The same into a View that the host can write. For one in PinnedSpace it does not wait. Returns
  /// whether one in HostSpace is complete.
  template <class Kernel, class Totals>
  bool start_sum(Grid grid, const Kernel& kernel, const Totals& totals) const {
    const Segments segments(grid, width_);
    const Index parts = parts_of(segments);
    if (runs_in_place(parts)) {
      const ForParts<Kernel> functor{segments, parts, kernel};
      // As OpenMP's threads do, each part starts from zero, and they are added in order.
      std::fill_n(totals.data(), Kernel::sums, 0.0);
      for (Index part = 0; part < parts; ++part) {
        std::array<double, Kernel::sums> own{};
        functor.run(part, own.data());
        for (std::size_t k = 0; k < own.size(); ++k) totals.data()[k] += own[k];
      }
      return true;
    }
    launch(parts, [&](const Policy& all, ThreadGauge::PartTime* times) {
      Kokkos::parallel_reduce(label<Kernel>(), all,
                              SumOverParts<Kernel>{{segments, parts, kernel, times}}, totals);
    });
    return reductions_wait && segments.count() > 0;
  }

  /// Kokkos takes a std::string, which would otherwise be allocated for every launch.
  template <class Kernel>
  static const std::string& label() {
    static const std::string text = Kernel::label;
    return text;
  }

 private:
  Index parts_of(const Segments& segments) const {
    const Index count = segments.count();
    if (!runs_on_host || count <= 1) return count;
    return std::min({count, most_parts_, Index{concurrency_of(exec_)}});
  }

  /// Calls through_kokkos(policy, times). On a host's threads, the parts write their times there.
  template <class Call>
  void launch(Index parts, const Call& through_kokkos) const {
    const Policy policy = policy_for(parts);
    if (!launches_block || parts <= 1) return through_kokkos(policy, nullptr);
    ThreadGauge& gauge = ThreadGauge::of_this_thread();
    const double start = ThreadGauge::now();
    through_kokkos(policy, gauge.part_times(parts));
    gauge.record(start, ThreadGauge::now());
  }

  ExecutionSpace exec_;
  Index width_;
  Index most_parts_ = std::numeric_limits<Index>::max();
};

}  // namespace acgm::detail
