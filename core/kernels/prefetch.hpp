// Software prefetches, for a host's loop whose scattered accesses keep the processor from running
// ahead in the arrays that it streams.
#pragma once

#include <acgm/detail/kokkos_compat.hpp>

#include <cstdint>

namespace acgm::detail {

/// For a loop that is about to read `count` entries, requests those a fixed distance further on.
/// They may lie beyond the array.
template <class Value>
KOKKOS_FORCEINLINE_FUNCTION void prefetch_beyond([[maybe_unused]] const Value* first,
                                                 [[maybe_unused]] Index count) {
#ifdef ACGM_VECTORISES_ON_HOST
  constexpr std::uintptr_t cache_line = 64;
  constexpr std::uintptr_t distance = 2048;
  const std::uintptr_t begin = reinterpret_cast<std::uintptr_t>(first) + distance;
  for (std::uintptr_t at = begin; at < begin + count * sizeof(Value); at += cache_line)
    __builtin_prefetch(reinterpret_cast<const void*>(at), 0, 2);  // NOLINT(*-no-int-to-ptr)
#endif
}

}  // namespace acgm::detail
