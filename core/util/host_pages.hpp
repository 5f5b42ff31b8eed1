// Advice to the system on the pages of large host arrays.
#pragma once

#include <cstddef>
#include <cstdint>

#ifdef __GLIBC__
#include <malloc.h>
#endif
#ifdef __linux__
#include <sys/mman.h>
#endif

namespace acgm::detail {

/// Call this before the memory is first touched. Many systems give huge pages only on request, and
/// the page faults of small pages cost more than a pass over the memory does.
inline void ask_for_huge_pages([[maybe_unused]] void* data, [[maybe_unused]] std::size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr std::size_t huge = std::size_t{2} << 20U;
  if (bytes < 2 * huge) return;
  const std::size_t skipped = (huge - reinterpret_cast<std::uintptr_t>(data) % huge) % huge;
  madvise(static_cast<char*>(data) + skipped, (bytes - skipped) / huge * huge, MADV_HUGEPAGE);
#endif
}

/// glibc keeps the pages of freed arrays of up to 32 MB, and cannot reuse them for larger ones.
inline void release_freed_pages() {
#ifdef __GLIBC__
  malloc_trim(0);
#endif
}

}  // namespace acgm::detail
