// The element-wise parts of a fused deblurring trial. Each runs on a segment that a transform has
// just written, while that is still in the first-level cache.
#pragma once

#include "core/elementwise.hpp"
#include "core/kokkos_compat.hpp"
#include "core/launcher.hpp"
#include "problems/deblur/convolution.hpp"
#include "problems/deblur/haar_level.hpp"
#include "problems/deblur/problem.hpp"
#include "problems/fused_stepper.hpp"

namespace acgm::detail::kernels {

/// Turns z = A^T r_y into z = prox(y - 2 tau A^T r_y), and sums the inner products of Step.
template <class Scalar>
struct Shrink {
  static constexpr const char* label = "acgm::deblur::shrink";
  static constexpr int sums = 4;
  Scalar two_tau, threshold;
  Extrapolant<Scalar> y;
  Scalar* z;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const { over(s.begin, s.end, totals); }

  KOKKOS_FUNCTION void over(Index begin, Index end, double* totals) const {
    const Shrink self = *this;
    double length2 = 0;
    double motion2 = 0;
    double uphill = 0;
    double y2 = 0;
    ACGM_SIMD_SUM(length2, motion2, uphill, y2)
    for (Index i = begin; i < end; ++i) {
      const Scalar from = self.y[i];
      const Scalar next = soft_threshold(from - self.two_tau * self.z[i], self.threshold);
      const Scalar step = next - from;
      const Scalar motion = next - self.y.x[i];
      self.z[i] = next;
      length2 += step * step;
      motion2 += motion * motion;
      uphill -= step * motion;
      y2 += from * from;
    }
    totals[0] += length2;
    totals[1] += motion2;
    totals[2] += uphill;
    totals[3] += y2;
  }
};

/// One level of W^T, and Shrink on the details that it yields.
template <class Scalar>
struct AnalyseAndShrink {
  static constexpr const char* label = "acgm::deblur::step";
  static constexpr int sums = Shrink<Scalar>::sums;
  HaarAnalysis<Scalar> analysis;
  Shrink<Scalar> shrink;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    analysis(s);
    const auto row = analysis.level.row(s.row);
    const Index pairs = analysis.level.width / 2;
    const Index paired_end = s.end < pairs ? s.end : pairs;
    shrink.over(row.across + s.begin, row.across + paired_end, totals);
    if (!row.paired) return;
    shrink.over(row.down + s.begin, row.down + s.end, totals);
    shrink.over(row.diagonal + s.begin, row.diagonal + paired_end, totals);
  }
};

/// The last pass of R, then r_z = R W z - b, |r_z - r_y|^2 for (91), and |r_y|^2.
template <class Scalar>
struct BlurAndTest {
  static constexpr const char* label = "acgm::deblur::test";
  static constexpr int sums = 2;
  Convolution<Scalar> blur;
  const Scalar* b;
  Extrapolant<Scalar> r_y;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    blur(s);
    const Scalar* const data = b;
    const Extrapolant<Scalar> before = r_y;
    Scalar* const r_z = blur.target;
    const Index first = s.row * blur.width;
    double change2 = 0;
    double f_y = 0;
    ACGM_SIMD_SUM(change2, f_y)
    for (Index i = first + s.begin; i < first + s.end; ++i) {
      const Scalar residual = r_z[i] - data[i];
      const Scalar previous = before[i];
      r_z[i] = residual;
      change2 += (residual - previous) * (residual - previous);
      f_y += previous * previous;
    }
    totals[0] += change2;
    totals[1] += f_y;
  }
};

}  // namespace acgm::detail::kernels
