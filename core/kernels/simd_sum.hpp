// A sum held as one partial sum in each element of a SIMD register. In an OpenMP reduction GCC
// keeps the partial sums in memory and adds them up one by one, which costs more than a short
// segment does. A processor with narrower registers takes several of them.
#pragma once

#include <acgm/detail/kokkos_compat.hpp>
#include <acgm/detail/simd.hpp>
#include <acgm/vector.hpp>

namespace acgm::detail {

template <class Number>
struct SimdSum {
  static constexpr Index width = widest_simd_bytes / sizeof(Number);
  Number elements[width] = {};  // NOLINT(modernize-avoid-c-arrays)

  /// A pairwise horizontal sum. It overwrites the elements.
  template <Index Count = width>
  KOKKOS_FORCEINLINE_FUNCTION Number total() {
    if constexpr (Count == 1) {
      return elements[0];
    } else {
      ACGM_SIMD
      for (Index l = 0; l < Count / 2; ++l) elements[l] += elements[l + Count / 2];
      return total<Count / 2>();
    }
  }
};

/// Calls kernel.add_terms(i, sums...) for i in [begin, end), and adds sum k to totals[k]. Each sum
/// is a SimdSum, and accumulates in that type's precision. The kernel is passed by value so that
/// its members can stay in registers.
template <class Kernel, class... Sums>
KOKKOS_FORCEINLINE_FUNCTION void sum_terms(Index begin, Index end, double* totals, Kernel kernel,
                                           Sums... sums) {
  if constexpr (runs_on_host) {
    constexpr Index width = (Sums::width | ...);
    for (; begin + width <= end; begin += width) {
      ACGM_SIMD
      for (Index l = 0; l < width; ++l) kernel.add_terms(begin + l, sums.elements[l]...);
    }
    ((sums.elements[0] = sums.total()), ...);
  }
  for (; begin < end; ++begin) kernel.add_terms(begin, sums.elements[0]...);
  ((*totals++ += sums.elements[0]), ...);
}

}  // namespace acgm::detail
