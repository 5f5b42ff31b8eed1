// One level of the two-dimensional Haar transform, for any size.
//
// A level turns each 2 x 2 cell into one average and three details. Where a side is no multiple of
// 2^levels, the last sample covers fewer pixels than its partner, or has no partner. Its rotation
// is then weighted by the pixels covered (the unbalanced Haar transform), so the transform stays
// orthonormal and a constant image still has no details.
#pragma once

#include <acgm/detail/kokkos_compat.hpp>
#include <acgm/detail/launcher.hpp>

#include <cstdint>
#include <cstring>
#include <type_traits>

namespace acgm::detail {

/// (a, b) -> (c a + s b, s a - c b), which is its own inverse.
template <class Scalar>
struct Butterfly {
  Scalar c;
  Scalar s;

  static KOKKOS_FUNCTION Butterfly balanced() {
    return {Scalar(0.70710678118654752), Scalar(0.70710678118654752)};
  }

  KOKKOS_FORCEINLINE_FUNCTION void operator()(Scalar& a, Scalar& b) const {
    const Scalar sum = c * a + s * b;
    b = s * a - c * b;
    a = sum;
  }
};

/// One row of a cell. A GPU moves it in one access where it is aligned, since two accesses would
/// each use only half of their sectors.
template <class Scalar>
struct alignas(2 * sizeof(Scalar)) CellRow {
  Scalar left;
  Scalar right;

  static KOKKOS_FORCEINLINE_FUNCTION bool moves_whole(const Scalar* at) {
    return !runs_on_host && reinterpret_cast<std::uintptr_t>(at) % sizeof(CellRow) == 0;
  }

  template <bool TwoColumns>
  static KOKKOS_FORCEINLINE_FUNCTION void load(const Scalar* at, Scalar& a, Scalar& b) {
    if (TwoColumns && moves_whole(at)) {
      const CellRow both = *reinterpret_cast<const CellRow*>(at);
      a = both.left;
      b = both.right;
      return;
    }
    a = at[0];
    if (TwoColumns) b = at[1];
  }

  template <bool TwoColumns>
  static KOKKOS_FORCEINLINE_FUNCTION void store(Scalar* at, Scalar a, Scalar b) {
    if (TwoColumns && moves_whole(at)) {
      // nvcc splits some stores of a struct, but not those of an integer.
      using Bits = std::conditional_t<sizeof(CellRow) == 8, std::uint64_t, __uint128_t>;
      const CellRow both{a, b};
      Bits bits = 0;
      memcpy(&bits, &both, sizeof(Bits));
      *reinterpret_cast<Bits*>(at) = bits;
      return;
    }
    at[0] = a;
    if (TwoColumns) at[1] = b;
  }
};

template <class Scalar>
struct HaarLevel {
  Index planes, height, width;  ///< The shape of the finer image.
  Butterfly<Scalar> last_row, last_column;
  Index offset;  ///< Where this level's details start among the coefficients.
  Index fine_pitch = 0, coarse_pitch = 0;

  KOKKOS_FUNCTION Index coarse_height() const { return (height + 1) / 2; }
  KOKKOS_FUNCTION Index coarse_width() const { return (width + 1) / 2; }
  KOKKOS_FUNCTION Index coarse_size() const { return planes * coarse_height() * coarse_width(); }
  Grid grid() const { return {planes * coarse_height(), coarse_width()}; }

  /// The offsets of one row of 2 x 2 cells in the fine image, the coarse image and the
  /// coefficients.
  struct Row {
    bool paired;  ///< False for the single last row of an odd height.
    Butterfly<Scalar> butterfly;
    Index fine, coarse;
    Index across, down, diagonal;  ///< The three subbands of details.
  };

  KOKKOS_FUNCTION Row row(Index index) const {
    const Index plane = quotient(index, coarse_height());
    const Index i = index - plane * coarse_height();
    const Index pair = plane * (height / 2) + i;
    const Index down_band = offset + planes * coarse_height() * (width / 2);
    const Index diagonal_band = down_band + planes * (height / 2) * coarse_width();
    return {2 * i + 1 < height,
            i + 1 < coarse_height() ? Butterfly<Scalar>::balanced() : last_row,
            (plane * height + 2 * i) * fine_pitch,
            index * coarse_pitch,
            offset + index * (width / 2),
            down_band + pair * coarse_width(),
            diagonal_band + pair * (width / 2)};
  }

  /// Calls cells.transform<has two rows, has two columns>(row, horizontal butterfly, j) for each
  /// cell j of a segment.
  template <class Cells>
  KOKKOS_FORCEINLINE_FUNCTION void walk(const Cells& cells, const Row& r, Segment s) const {
    if (r.paired) {
      walk_row<true>(cells, r, s);
    } else {
      walk_row<false>(cells, r, s);
    }
  }

 private:
  template <bool Paired, class Cells>
  KOKKOS_FORCEINLINE_FUNCTION void walk_row(const Cells& cells, const Row& r, Segment s) const {
    const bool irregular = width % 2 == 1 || last_column.c != last_column.s;
    const Index end = irregular && s.end == coarse_width() ? s.end - 1 : s.end;
    const Butterfly<Scalar> balanced = Butterfly<Scalar>::balanced();
    ACGM_SIMD
    for (Index j = s.begin; j < end; ++j) cells.template transform<Paired, true>(r, balanced, j);
    if (end == s.end) return;
    if (width % 2 == 0) {
      cells.template transform<Paired, true>(r, last_column, end);
    } else {
      cells.template transform<Paired, false>(r, last_column, end);
    }
  }
};

namespace kernels {

/// One level of W^T: fine -> coarse and details. Reads and writes as many samples as `fine` has.
template <class Scalar>
struct HaarAnalysis {
  static constexpr const char* label = "acgm::haar::analyse";
  using Row = typename HaarLevel<Scalar>::Row;
  HaarLevel<Scalar> level;
  const Scalar* fine;
  Scalar *coarse, *details;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const HaarAnalysis self = *this;
    self.level.walk(self, level.row(s.row), s);
  }

  template <bool TwoRows, bool TwoColumns>
  KOKKOS_FORCEINLINE_FUNCTION void transform(const Row& r, const Butterfly<Scalar>& horizontal,
                                             Index j) const {
    const Index top = r.fine + 2 * j;
    const Index bottom = top + level.fine_pitch;
    Scalar a = 0, b = 0, c = 0, d = 0;
    CellRow<Scalar>::template load<TwoColumns>(fine + top, a, b);
    if (TwoRows) CellRow<Scalar>::template load<TwoColumns>(fine + bottom, c, d);
    if (TwoColumns) horizontal(a, b), horizontal(c, d);
    if (TwoRows) r.butterfly(a, c), r.butterfly(b, d);
    coarse[r.coarse + j] = a;
    if (TwoColumns) details[r.across + j] = b;
    if (TwoRows) details[r.down + j] = c;
    if (TwoRows && TwoColumns) details[r.diagonal + j] = d;
  }
};

/// One level of W: coarse and details -> fine. Reads and writes as many samples as `fine` has.
template <class Scalar>
struct HaarSynthesis {
  static constexpr const char* label = "acgm::haar::synthesise";
  using Row = typename HaarLevel<Scalar>::Row;
  HaarLevel<Scalar> level;
  const Scalar *coarse, *details;
  Scalar* fine;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const HaarSynthesis self = *this;
    self.level.walk(self, level.row(s.row), s);
  }

  template <bool TwoRows, bool TwoColumns>
  KOKKOS_FORCEINLINE_FUNCTION void transform(const Row& r, const Butterfly<Scalar>& horizontal,
                                             Index j) const {
    Scalar a = coarse[r.coarse + j];
    Scalar b = TwoColumns ? details[r.across + j] : Scalar(0);
    Scalar c = TwoRows ? details[r.down + j] : Scalar(0);
    Scalar d = TwoRows && TwoColumns ? details[r.diagonal + j] : Scalar(0);
    if (TwoRows) r.butterfly(a, c), r.butterfly(b, d);
    if (TwoColumns) horizontal(a, b), horizontal(c, d);
    const Index top = r.fine + 2 * j;
    const Index bottom = top + level.fine_pitch;
    CellRow<Scalar>::template store<TwoColumns>(fine + top, a, b);
    if (TwoRows) CellRow<Scalar>::template store<TwoColumns>(fine + bottom, c, d);
  }
};

}  // namespace kernels
}  // namespace acgm::detail
