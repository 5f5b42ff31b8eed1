// One pass of a blur or of its adjoint.
#pragma once

#include <acgm/detail/kokkos_compat.hpp>
#include <acgm/detail/launcher.hpp>

#include "problems/imaging/deblur/axis_links.hpp"
#include "problems/imaging/deblur/separable_row.hpp"
#include "problems/imaging/deblur/source_rows.hpp"

namespace acgm::detail::kernels {

/// target = the convolution of source, plane by plane. Reads 1 array and writes 1.
template <class Scalar>
struct Convolution {
  static constexpr const char* label = "acgm::blur::convolve";
  AxisLinks down, across;
  Index taps_across;
  const Scalar* weights;
  SourceRows<Scalar> source;
  Scalar* target;
  Index target_pitch;
  /// If its width is not zero, `both_passes` runs instead, and does both passes of a separable PSF.
  SeparableRow<Scalar> both_passes{};

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const auto [row, first, pitch] = source.find(s.row);
    const Scalar* const in = first + s.begin;
    Scalar* const out = target + s.row * target_pitch + s.begin;
    if constexpr (runs_on_host) {
      if (both_passes.width > 0)
        return both_passes.template run<1>(row, s, in, pitch, out, target_pitch);
      convolve_on_host(down.of(row), s, in, pitch, out);
    } else {
      for (Index k = 0; k < s.end - s.begin; ++k)
        convolve<1>(down.of(row), across.of(s.begin + k), in + k, pitch, out + k);
    }
  }

  /// Convolves the segment's columns in `count` consecutive rows of one plane. For hosts.
  void in_rows(Segment s, Index count) const {
    constexpr int group = SeparableRow<Scalar>::group;
    for (const Index end = s.row + count; s.row < end; ++s.row) {
      const auto [row, first, pitch] = source.find(s.row);
      if (both_passes.width > 0 && s.row + group <= end && both_passes.can_group(row, s) &&
          source.find(s.row + group - 1).samples == first + (group - 1) * pitch) {
        both_passes.template run<group>(row, s, first + s.begin, pitch,
                                        target + s.row * target_pitch + s.begin, target_pitch);
        s.row += group - 1;
      } else {
        (*this)(s);
      }
    }
  }

 private:
  /// A host accumulates outputs in registers while it loops over the taps: one SIMD register, or
  /// eight, which hide the latency of the multiply-adds.
  void convolve_on_host(Links rows, Segment s, const Scalar* in, Index pitch, Scalar* out) const {
    with_simd([&](auto simd) {
      constexpr int narrow = simd.bytes / sizeof(Scalar);
      constexpr int wide = 8 * narrow;
      const Index count = s.end - s.begin;
      const Index begin = s.begin < across.interior_begin ? across.interior_begin - s.begin : 0;
      const Index end = s.end > across.interior_end ? across.interior_end - s.begin : count;
      Index k = 0;
      if (end - begin >= narrow) {
        for (; k < begin; ++k) convolve<1>(rows, across.of(s.begin + k), in + k, pitch, out + k);
        if (end - begin >= wide) {
          convolve_interior<wide>(rows, end - begin, in + begin, pitch, out + begin);
        } else {
          convolve_interior<narrow>(rows, end - begin, in + begin, pitch, out + begin);
        }
        k = end;
      }
      for (; k < count; ++k) convolve<1>(rows, across.of(s.begin + k), in + k, pitch, out + k);
    });
  }

  /// The last block overlaps the one before it, which is cheaper than a remainder loop.
  template <int Block>
  KOKKOS_FORCEINLINE_FUNCTION void convolve_interior(Links rows, Index count, const Scalar* in,
                                                     Index pitch, Scalar* out) const {
    const Links columns = across.of(across.interior_begin);
    for (Index next = 0; next < count; next += Block) {
      const Index k = next + Block < count ? next : count - Block;
      convolve<Block>(rows, columns, in + k, pitch, out + k);
    }
  }

  /// out[k] = the sum of weight * in[k + shift] over the links, for Block adjacent outputs that
  /// have the same links.
  template <int Block>
  KOKKOS_FORCEINLINE_FUNCTION void convolve(Links rows, Links columns, const Scalar* in,
                                            Index pitch, Scalar* out) const {
    Scalar sum[Block];  // NOLINT(modernize-avoid-c-arrays)
    ACGM_SIMD
    for (int k = 0; k < Block; ++k) sum[k] = 0;
    for (const Link* row = rows.begin; row != rows.end; ++row) {
      const Scalar* const row_weights = weights + row->tap * taps_across;
      const Scalar* const row_in = in + row->shift * pitch;
      for (const Link* column = columns.begin; column != columns.end; ++column) {
        const Scalar weight = row_weights[column->tap];
        if (Block > 1 && weight == 0) continue;  // A motion blur is mostly zeros.
        const Scalar* const shifted = row_in + column->shift;
        ACGM_SIMD
        for (int k = 0; k < Block; ++k) sum[k] += weight * shifted[k];
      }
    }
    ACGM_SIMD
    for (int k = 0; k < Block; ++k) out[k] = sum[k];
  }
};

}  // namespace acgm::detail::kernels
