// The products with a dense matrix, shaped for a host's SIMD units and caches.
//
// LineDots and LineSums each read the matrix once, four lines at a time.
#pragma once

#include <acgm/detail/elementwise.hpp>
#include <acgm/detail/launcher.hpp>

#include "core/kernels/simd_sum.hpp"
#include "problems/operators/dense/lines.hpp"

namespace acgm::detail::kernels {

inline constexpr Index block_lines = 4;

KOKKOS_INLINE_FUNCTION Index blocks_of(Index lines) {
  return (lines + block_lines - 1) / block_lines;
}

/// The range of lines in part `part` of `parts` nearly equal parts, in whole blocks.
struct Part {
  Index begin;
  Index end;

  KOKKOS_FUNCTION Part(Index part, Index parts, Index lines)
      : begin(blocks_of(lines) * part / parts * block_lines),
        end(smaller(blocks_of(lines) * (part + 1) / parts * block_lines, lines)) {}
};

/// dots[i] = <line_i, v>. The grid is blocks of lines by one. Reads the matrix once, and v once for
/// each block.
template <class Matrix, class Scalar>
struct LineDots {
  static constexpr const char* label = "acgm::dense::line_dots";
  /// This many products are summed in the matrix's precision before they are added to a double.
  static constexpr Index run = 4096;
  Matrix matrix;
  const Scalar* v;
  double* dots;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const Index i = s.row * block_lines;
    double totals[block_lines] = {};  // NOLINT(modernize-avoid-c-arrays)
    const auto a = matrix[i], b = matrix[i + 1], c = matrix[i + 2], d = matrix[i + 3];
    for (Index j = add_simd_terms(i, totals); j < matrix.length; ++j) {
      totals[0] += a[j] * v[j];
      totals[1] += b[j] * v[j];
      totals[2] += c[j] * v[j];
      totals[3] += d[j] * v[j];
    }
    for (Index k = 0; k < block_lines && i + k < matrix.count; ++k) dots[i + k] = totals[k];
  }

  /// Adds the dot products of lines i to i + 3 over whole SIMD vectors. Returns the index at which
  /// the remainder starts.
  KOKKOS_FORCEINLINE_FUNCTION Index add_simd_terms(Index i, double* totals) const {
    using Sum = SimdSum<typename Matrix::Number>;
    const auto a = matrix[i], b = matrix[i + 1], c = matrix[i + 2], d = matrix[i + 3];
    const Scalar* const x = v;
    const Index simd_end = matrix.length / Sum::width * Sum::width;
    for (Index begin = 0; begin < simd_end; begin += run) {
      Sum of_a, of_b, of_c, of_d;
      for (Index j = begin; j < smaller(begin + run, simd_end); j += Sum::width) {
        ACGM_SIMD
        for (Index l = 0; l < Sum::width; ++l) {
          of_a.elements[l] += a[j + l] * x[j + l];
          of_b.elements[l] += b[j + l] * x[j + l];
          of_c.elements[l] += c[j + l] * x[j + l];
          of_d.elements[l] += d[j + l] * x[j + l];
        }
      }
      totals[0] += of_a.total();
      totals[1] += of_b.total();
      totals[2] += of_c.total();
      totals[3] += of_d.total();
    }
    return simd_end;
  }
};

/// parts[p] = the sum of v[i] line_i over the lines i of part p. The grid is parts by positions
/// within a line. Reads the matrix once, and updates parts[p] once for each block of lines.
template <class Matrix, class Scalar>
struct LineSums {
  static constexpr const char* label = "acgm::dense::line_sums";
  Matrix matrix;
  Index part_count;
  const Scalar* v;
  double* parts;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const Part part(s.row, part_count, matrix.count);
    for (Index j = s.begin; j < s.end; ++j) parts[s.row * matrix.length + j] = 0;
    // A fold's held-out rows and a sparse model's columns have a weight of zero, and are not read.
    Kokkos::Array<Index, block_lines> block;
    Index count = 0;
    for (Index i = part.begin; i < part.end; ++i) {
      block[count] = i;
      count += v[i] != 0 ? 1 : 0;
      if (count < block_lines) continue;
      add_lines(s, block[0], block[1], block[2], block[3]);
      count = 0;
    }
    for (Index k = count; k < block_lines; ++k) block[k] = matrix.count;
    if (count > 0) add_lines(s, block[0], block[1], block[2], block[3]);
  }

  /// The last three may lie beyond the matrix, and then add nothing.
  KOKKOS_FORCEINLINE_FUNCTION void add_lines(Segment s, Index i, Index k, Index l, Index m) const {
    double* const sums = parts + s.row * matrix.length;
    const auto line = [&](Index n) { return matrix[n < matrix.count ? n : i]; };
    const auto a = matrix[i], b = line(k), c = line(l), d = line(m);
    const Scalar of_a = v[i], of_b = weight(k), of_c = weight(l), of_d = weight(m);
    ACGM_SIMD
    for (Index j = s.begin; j < s.end; ++j) {
      sums[j] += (of_a * a[j] + of_b * b[j]) + (of_c * c[j] + of_d * d[j]);
    }
  }

  KOKKOS_FUNCTION Scalar weight(Index i) const { return i < matrix.count ? v[i] : Scalar(0); }
};

/// The weighted sums and sums of squares of the columns of a row-major matrix, in one pass.
template <class Matrix, class Scalar>
struct SumsAndSquares {
  static constexpr const char* label = "acgm::dense::moments";
  LineSums<PoweredLines<Matrix, 1>, Scalar> first;
  double* second;  ///< Shaped as first.parts.

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const Part part(s.row, first.part_count, first.matrix.count);
    double* const sums = first.parts + s.row * first.matrix.length;
    double* const squares = second + s.row * first.matrix.length;
    for (Index j = s.begin; j < s.end; ++j) sums[j] = squares[j] = 0;
    for (Index i = part.begin; i < part.end; i += block_lines) {
      const auto a = first.matrix[i], b = first.matrix[i + 1], c = first.matrix[i + 2],
                 d = first.matrix[i + 3];
      const double of_a = first.weight(i), of_b = first.weight(i + 1), of_c = first.weight(i + 2),
                   of_d = first.weight(i + 3);
      ACGM_SIMD
      for (Index j = s.begin; j < s.end; ++j) {
        const double p = a[j], q = b[j], r = c[j], t = d[j];
        sums[j] += (of_a * p + of_b * q) + (of_c * r + of_d * t);
        squares[j] += (of_a * (p * p) + of_b * (q * q)) + (of_c * (r * r) + of_d * (t * t));
      }
    }
  }
};

/// The weighted sums and sums of squares of the columns of a column-major matrix.
template <class Matrix, class Scalar>
struct DotsAndSquares {
  static constexpr const char* label = "acgm::dense::moments";
  LineDots<PoweredLines<Matrix, 1>, Scalar> first;
  LineDots<PoweredLines<Matrix, 2>, Scalar> second;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    first(s);
    second(s);
  }
};

}  // namespace acgm::detail::kernels
