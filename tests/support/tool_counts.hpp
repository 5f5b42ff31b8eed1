// Counts what Kokkos does, through the callbacks of Kokkos Tools.
#pragma once

#include <Kokkos_Core.hpp>

#include <atomic>
#include <cstdint>
#include <cstring>

namespace acgm::test {

struct ToolCounts {
  std::uint64_t kernels;
  std::uint64_t fences;  ///< Kokkos reports them from 3.5 on.
  std::uint64_t copies;
  std::uint64_t allocations;
  std::uint64_t own_bytes;  ///< Allocated for the library's Views.
};

/// Counts from zero, for as long as it lives.
class ToolCounter {
 public:
  /// Kernels count only if their label starts with `prefix`.
  explicit ToolCounter(const char* prefix = "") {
    prefix_ = prefix;
    namespace tools = Kokkos::Tools::Experimental;
    using Space = Kokkos::Tools::SpaceHandle;
    kernels_ = fences_ = copies_ = allocations_ = own_bytes_ = 0;
    const auto count_kernel = [](const char* label, std::uint32_t, std::uint64_t*) {
      if (std::strncmp(label, prefix_, std::strlen(prefix_)) == 0) ++kernels_;
    };
    tools::set_begin_parallel_for_callback(count_kernel);
    tools::set_begin_parallel_scan_callback(count_kernel);
    tools::set_begin_parallel_reduce_callback(count_kernel);
    tools::set_begin_fence_callback([](const char* label, std::uint32_t, std::uint64_t*) {
      // Kokkos itself fences before it calls a tool.
      if (std::strstr(label, "Tool") == nullptr) ++fences_;
    });
    tools::set_begin_deep_copy_callback([](Space, const char*, const void*, Space, const char*,
                                           const void*, std::uint64_t) { ++copies_; });
    tools::set_allocate_data_callback(
        [](Space, const char* label, const void*, std::uint64_t size) {
          if (size > 0) ++allocations_;  // Kokkos 5 reports an empty one for each launch of teams.
          if (std::strncmp(label, "acgm::", 6) == 0) own_bytes_ += size;
        });
  }

  ~ToolCounter() { Kokkos::Tools::Experimental::set_callbacks(before_); }
  ToolCounter(const ToolCounter&) = delete;
  ToolCounter& operator=(const ToolCounter&) = delete;

  ToolCounts now() const { return {kernels_, fences_, copies_, allocations_, own_bytes_}; }

 private:
  static inline const char* prefix_ = "";
  static inline std::atomic<std::uint64_t> kernels_, fences_, copies_, allocations_, own_bytes_;
  Kokkos::Tools::Experimental::EventSet before_ = Kokkos::Tools::Experimental::get_callbacks();
};

}  // namespace acgm::test
