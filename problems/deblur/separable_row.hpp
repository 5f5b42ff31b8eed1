// Both passes of a separable PSF over one whole row, for hosts only.
//
// The vertical pass fills a buffer on the stack, whose ends are then mirrored. So the horizontal
// pass has no border columns, stores whole aligned vectors, and reads from the first-level cache.
// docs/performance.md has the gain over two passes of the portable kernel.
#pragma once

#include "core/kokkos_compat.hpp"
#include "core/launcher.hpp"
#include "problems/deblur/axis_links.hpp"

namespace acgm::detail {

template <class Scalar>
struct SeparableRow {
  static constexpr int block = 8 * (simd_bytes / sizeof(Scalar));
  static constexpr Index margin = 64;

  Index width;
  AxisLinks down, across;
  const Scalar *column_weights, *row_weights;
  /// Whether the links at the borders amount to mirroring the input. They do in a blur, and in
  /// its adjoint if the weights are symmetric.
  bool mirrors;

  static bool fits(const Launcher& launcher, Index width, Index taps_across) {
    return runs_on_host && launcher.takes_whole_rows(width) && width >= block &&
           taps_across / 2 <= margin && taps_across < width;
  }

  /// `in` and `out` point at the start of row i of a plane.
  KOKKOS_FUNCTION void operator()(Index i, const Scalar* in, Scalar* out) const {
    alignas(simd_bytes)
        Scalar buffer[Launcher::host_width + 2 * margin];  // NOLINT(modernize-avoid-c-arrays)
    Scalar* const row = buffer + margin;
    filter(down.of(i), column_weights, in, width, row);
    for (Index j = 0; j < across.interior_begin; ++j) {
      row[-1 - j] = row[j];
      row[width + j] = row[width - 1 - j];
    }
    filter(across.of(across.interior_begin), row_weights, row, 1, out);
    if (mirrors) return;
    for (Index j = 0; j < across.interior_begin; ++j) {
      filter_block<1>(across.of(j), row_weights, row + j, 1, out + j);
      const Index k = across.interior_end + j;
      filter_block<1>(across.of(k), row_weights, row + k, 1, out + k);
    }
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION void filter(Links links, const Scalar* weights, const Scalar* in,
                                          Index stride, Scalar* out) const {
    for (Index next = 0; next < width; next += block) {
      const Index k = next + block < width ? next : width - block;
      filter_block<block>(links, weights, in + k, stride, out + k);
    }
  }

  template <int Block>
  static KOKKOS_FORCEINLINE_FUNCTION void filter_block(Links links, const Scalar* weights,
                                                       const Scalar* in, Index stride,
                                                       Scalar* out) {
    Scalar sum[Block];  // NOLINT(modernize-avoid-c-arrays)
    ACGM_SIMD
    for (int k = 0; k < Block; ++k) sum[k] = 0;
    for (const Link* link = links.begin; link != links.end; ++link) {
      const Scalar weight = weights[link->tap];
      // The branch also keeps GCC from jamming two taps into one loop, which it does not vectorise.
      if (weight == 0) continue;
      const Scalar* const shifted = in + link->shift * stride;
      ACGM_SIMD
      for (int k = 0; k < Block; ++k) sum[k] += weight * shifted[k];
    }
    ACGM_SIMD
    for (int k = 0; k < Block; ++k) out[k] = sum[k];
  }
};

}  // namespace acgm::detail
