// One pass of a blur or of its adjoint.
#pragma once

#include "core/kokkos_compat.hpp"
#include "core/launcher.hpp"
#include "problems/deblur/axis_links.hpp"

namespace acgm::detail::kernels {

/// out = the convolution of in, plane by plane. Reads 1 array and writes 1.
template <class Scalar>
struct Convolution {
  static constexpr const char* label = "acgm::blur::convolve";
  Index height, width;
  AxisLinks down, across;
  Index taps_across;
  const Scalar* weights;
  const Scalar* in;
  Scalar* out;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const Links rows = down.of(s.row % height);
    const Index first = s.row * width;
    Index column = s.begin;
    if constexpr (runs_on_host) {
      const Index begin = s.begin > across.interior_begin ? s.begin : across.interior_begin;
      const Index end = s.end < across.interior_end ? s.end : across.interior_end;
      if (end - begin >= block) {
        for (; column < begin; ++column) convolve<1>(rows, across.of(column), first + column);
        const Links columns = across.of(begin);
        for (; column + block < end; column += block)
          convolve<block>(rows, columns, first + column);
        // The last block overlaps the one before it, which is cheaper than a remainder loop.
        convolve<block>(rows, columns, first + end - block);
        column = end;
      }
    }
    for (; column < s.end; ++column) convolve<1>(rows, across.of(column), first + column);
  }

 private:
  /// The outputs that a host keeps in registers while it runs through the taps.
  static constexpr int block = 256 / sizeof(Scalar);

  /// Computes the outputs from i to i + Count, which share their links.
  template <int Count>
  KOKKOS_FORCEINLINE_FUNCTION void convolve(Links rows, Links columns, Index i) const {
    Scalar sum[Count] = {};  // NOLINT(modernize-avoid-c-arrays)
    for (const Link* row = rows.begin; row != rows.end; ++row) {
      const Scalar* const row_weights = weights + row->tap * taps_across;
      const Scalar* const row_in = in + i + row->shift * width;
      for (const Link* column = columns.begin; column != columns.end; ++column) {
        const Scalar weight = row_weights[column->tap];
        if (Count > 1 && weight == 0) continue;  // A motion blur is mostly zeros.
        ACGM_SIMD
        for (int k = 0; k < Count; ++k) sum[k] += weight * row_in[column->shift + k];
      }
    }
    Scalar* const target = out + i;
    ACGM_SIMD
    for (int k = 0; k < Count; ++k) target[k] = sum[k];
  }
};

}  // namespace acgm::detail::kernels
