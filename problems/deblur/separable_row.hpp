// Both passes of a separable PSF over a segment of a row, for hosts only.
//
// The vertical pass fills a buffer on the stack, which is mirrored at the borders. So the
// horizontal pass has no border columns, stores whole aligned vectors, and reads from the
// first-level cache, unlike two passes of the portable kernel.
#pragma once

#include "core/elementwise.hpp"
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
    return runs_on_host && launcher.width() == Launcher::host_width && width >= block &&
           taps_across / 2 <= margin && taps_across < width;
  }

  /// `in` and `out` point at the segment's start, in row i of a plane.
  KOKKOS_FUNCTION void operator()(Index i, Segment s, const Scalar* in, Scalar* out) const {
    alignas(simd_bytes)
        Scalar buffer[Launcher::host_width + 2 * margin];  // NOLINT(modernize-avoid-c-arrays)
    Scalar* const row = buffer + margin;
    // Columns are counted from the segment's start.
    const Index reach = across.interior_begin;
    const Index count = s.end - s.begin;
    const Index left = -s.begin;
    const Index right = width - s.begin;
    const Index low = larger(-reach, left);
    const Index high = smaller(count + reach, right);
    filter(down.of(i), column_weights, in + low, width, high - low, row + low);
    for (Index j = -reach; j < low; ++j) row[j] = row[2 * left - 1 - j];
    for (Index j = high; j < count + reach; ++j) row[j] = row[2 * right - 1 - j];
    filter(across.of(reach), row_weights, row, 1, count, out);
    if (mirrors) return;
    const auto mend = [&](Index j) {
      filter_block<1>(across.of(s.begin + j), row_weights, row + j, 1, out + j);
    };
    for (Index j = 0; j < smaller(left + reach, count); ++j) mend(j);
    for (auto j = larger<Index>(right - reach, 0); j < count; ++j) mend(j);
  }

 private:
  KOKKOS_FORCEINLINE_FUNCTION static void filter(Links links, const Scalar* weights,
                                                 const Scalar* in, Index stride, Index count,
                                                 Scalar* out) {
    for (Index k = 0; count < block && k < count; ++k)
      filter_block<1>(links, weights, in + k, stride, out + k);
    for (Index next = 0; count >= block && next < count; next += block) {
      const Index k = smaller(next, count - block);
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
