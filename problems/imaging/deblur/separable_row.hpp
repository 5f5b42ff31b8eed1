// Both passes of a separable PSF over a segment of a row, for hosts only.
//
// The vertical pass fills a buffer on the stack, which is then mirrored at the borders. So, unlike
// in two passes of the portable kernel, the horizontal pass needs no special border columns, stores
// whole aligned SIMD vectors, and reads from the L1 cache.
#pragma once

#include <acgm/detail/elementwise.hpp>
#include <acgm/detail/kokkos_compat.hpp>
#include <acgm/detail/launcher.hpp>

#include "problems/imaging/deblur/axis_links.hpp"

#include <cstring>

namespace acgm::detail {

template <class Scalar>
struct SeparableRow {
  /// So many registers of sums hide the latency of the multiply-adds.
  static constexpr int block_registers = 8;
  static constexpr Index margin = 64;
  /// This many rows share the loads of their vertical pass.
  static constexpr int group = 4;

  Index width;
  AxisLinks down, across;
  const Scalar *column_weights, *row_weights;
  /// Whether the links at the borders amount to mirroring the input. That holds for a blur, and for
  /// its adjoint if the weights are symmetric.
  bool mirrors;

  static Index block() { return block_registers * (simd_bytes() / Index{sizeof(Scalar)}); }

  static bool fits(const Launcher& launcher, Index width, Index taps_across) {
    return runs_on_host && launcher.width() == Launcher::host_width && width >= block() &&
           taps_across / 2 <= margin && taps_across < width;
  }

  /// Whether rows i to i + group - 1 of a plane can run as a group, which must be in the interior.
  bool can_group(Index i, Segment s) const {
    return i >= down.interior_begin && i + group <= down.interior_end &&
           down.interior_begin <= margin && s.end - s.begin >= block();
  }

  /// Blurs one row, or a group of rows. `in` and `out` point at the segment's start, in row i of a
  /// plane.
  template <int Rows>
  void run(Index i, Segment s, const Scalar* in, Index in_pitch, Scalar* out,
           Index out_pitch) const {
    with_simd([&](auto simd) { run_with<Rows, simd.bytes>(i, s, in, in_pitch, out, out_pitch); });
  }

 private:
  static constexpr Index buffer_pitch = Launcher::host_width + 2 * margin;

  template <int Rows, int Bytes>
  void run_with(Index i, Segment s, const Scalar* in, Index in_pitch, Scalar* out,
                Index out_pitch) const {
    constexpr int simd_width = Bytes / sizeof(Scalar);
    alignas(Bytes) Scalar buffer[Rows * buffer_pitch];  // NOLINT(modernize-avoid-c-arrays)
    Scalar* const first = buffer + margin;
    // Columns are counted from the segment's start.
    const Index radius = across.interior_begin;
    const Index count = s.end - s.begin;
    const Index left = -s.begin;
    const Index right = width - s.begin;
    // The overhang is rounded up to whole SIMD vectors, which keeps the loads aligned.
    const Index overhang = (radius + simd_width - 1) / simd_width * simd_width;
    const Index low = larger(-overhang, left);
    const Index high = smaller(count + overhang, right);
    if constexpr (Rows == 1) {
      filter<Bytes>(down.of(i), column_weights, in + low, in_pitch, high - low, first + low);
    } else {
      filter_down<Bytes>(down.of(i), in + low, in_pitch, high - low, first + low);
    }
    for (Scalar* row = first; row < buffer + Rows * buffer_pitch;
         row += buffer_pitch, out += out_pitch) {
      for (Index j = -radius; j < low; ++j) row[j] = row[2 * left - 1 - j];
      for (Index j = high; j < count + radius; ++j) row[j] = row[2 * right - 1 - j];
      filter<Bytes>(across.of(radius), row_weights, row, 1, count, out);
      if (mirrors) continue;
      const auto redo_border = [&](Index j) {
        out[j] = filter_one(across.of(s.begin + j), row_weights, row + j, 1);
      };
      for (Index j = 0; j < smaller(left + radius, count); ++j) redo_border(j);
      for (auto j = larger<Index>(right - radius, 0); j < count; ++j) redo_border(j);
    }
  }

  /// Accumulators for adjacent outputs, in SIMD registers. GCC would keep an array of scalars in
  /// memory.
  template <int Count, int Bytes>
  struct Sums {
    using Register ACGM_REGISTER_WIDE(Bytes) = Scalar;
    static constexpr int simd_width = sizeof(Register) / sizeof(Scalar);
    static constexpr Index width = Index{Count} * simd_width;
    Register parts[Count] = {};  // NOLINT(modernize-avoid-c-arrays)

    KOKKOS_FORCEINLINE_FUNCTION void add(Scalar weight, const Scalar* in) {
      ACGM_UNROLL_FULLY
      for (int k = 0; k < Count; ++k) {
        Register samples;
        memcpy(&samples, in + k * simd_width, sizeof(Register));
        parts[k] += weight * samples;
      }
    }

    KOKKOS_FORCEINLINE_FUNCTION void store(Scalar* out) const {
      ACGM_UNROLL_FULLY
      for (int k = 0; k < Count; ++k) {
        const Register part = parts[k];
        memcpy(out + k * simd_width, &part, sizeof(Register));
      }
    }
  };

  /// The vertical pass for a group of rows. Each input row is loaded once for the whole group.
  template <int Bytes>
  KOKKOS_FORCEINLINE_FUNCTION void filter_down(Links links, const Scalar* in, Index in_pitch,
                                               Index count, Scalar* out) const {
    using RowSums = Sums<Bytes == 64 ? 4 : 2, Bytes>;  // A group's take half of the registers.
    constexpr Index step = RowSums::width;
    const Index radius = down.interior_begin;
    Scalar padded[2 * (margin + group)];  // NOLINT(modernize-avoid-c-arrays)
    Scalar* const by_shift = padded + margin + group;
    for (Index shift = -radius - group; shift < radius + group; ++shift) by_shift[shift] = 0;
    for (const Link* link = links.begin; link != links.end; ++link)
      by_shift[link->shift] = column_weights[link->tap];

    for (Index next = 0; next < count; next += step) {
      const Index k = smaller(next, count - step);
      RowSums a, b, c, d;
      for (Index shift = -radius; shift < radius + group; ++shift) {
        const Scalar* const row = in + shift * in_pitch + k;
        a.add(by_shift[shift], row);
        b.add(by_shift[shift - 1], row);
        c.add(by_shift[shift - 2], row);
        d.add(by_shift[shift - 3], row);
      }
      a.store(out + k);
      b.store(out + buffer_pitch + k);
      c.store(out + 2 * buffer_pitch + k);
      d.store(out + 3 * buffer_pitch + k);
    }
  }

  /// out[k] = the sum of weights[tap] * in[k + shift * stride] over the links. The last block
  /// overlaps the one before it, which is cheaper than a remainder loop.
  template <int Bytes>
  KOKKOS_FORCEINLINE_FUNCTION static void filter(Links links, const Scalar* weights,
                                                 const Scalar* in, Index stride, Index count,
                                                 Scalar* out) {
    constexpr Index block = Sums<block_registers, Bytes>::width;
    for (Index k = 0; count < block && k < count; ++k)
      out[k] = filter_one(links, weights, in + k, stride);
    for (Index next = 0; count >= block && next < count; next += block) {
      const Index k = smaller(next, count - block);
      Sums<block_registers, Bytes> sums;
      for (const Link* link = links.begin; link != links.end; ++link)
        sums.add(weights[link->tap], in + link->shift * stride + k);
      sums.store(out + k);
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION static Scalar filter_one(Links links, const Scalar* weights,
                                                       const Scalar* in, Index stride) {
    Scalar sum = 0;
    for (const Link* link = links.begin; link != links.end; ++link)
      sum += weights[link->tap] * in[link->shift * stride];
    return sum;
  }
};

}  // namespace acgm::detail
