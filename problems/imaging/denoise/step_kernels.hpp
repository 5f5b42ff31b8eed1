// The two passes of a fused denoising trial. Each point carries its field p and v = D* p.
//
// The entries of p that D leaves zero (along x in the last column, and so on) stay zero in every
// iterate. Those zeros and the padding spare the second pass any branch at the borders.
#pragma once

#include <acgm/detail/elementwise.hpp>
#include <acgm/detail/kokkos_compat.hpp>
#include <acgm/detail/launcher.hpp>

#include "core/kernels/simd_sum.hpp"
#include "core/steppers/fused_stepper.hpp"
#include "problems/imaging/denoise/lattice.hpp"

namespace acgm::detail::kernels {

/// The inner products of Step, for all axes of a sample.
template <class Scalar, int Axes>
struct FieldProducts {
  Index size;
  Extrapolant<Scalar> y;
  const Scalar* z;

  template <class... Sums>
  KOKKOS_FORCEINLINE_FUNCTION void add_terms(Index sample, Sums&... sums) const {
    ACGM_UNROLL
    for (Index axis = 0; axis < Axes; ++axis) {
      const Index i = axis * size + sample;
      add_step_terms(y.x[i], y[i], z[i], sums...);
    }
  }
};

/// z = prox(y + tau D(b - v_y)), and the inner products of Step.
/// For a grey image it reads 7 arrays and writes 2.
template <class Scalar, int Axes, int Coupled>
struct DualStep {
  static constexpr const char* label = "acgm::denoise::step";
  static constexpr int sums = 4;
  Lattice lattice;
  Scalar tau, lambda, radius;  ///< radius = lambda (1 + tau mu)
  const Scalar* b;
  Extrapolant<Scalar> p, v;
  Scalar* z;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    const DualStep self = *this;  // A store through z cannot change a local copy.
    const Lattice::Strides ahead = lattice.ahead(s.row);
    const Index first = s.row * lattice.width;
    const Index last = first + lattice.width - 1;
    const FieldProducts<Scalar, Axes> products{lattice.size, p, z};
    const SimdSum<Scalar> zero;
    for (Index begin = first + s.begin; begin < first + s.end; begin += run_length) {
      const Index end = smaller(begin + run_length, first + s.end);
      ACGM_SIMD
      for (Index i = begin; i < end; ++i)
        self.step_pixel(i, i < last ? self.tau : Scalar(0), ahead);
      for (Index c = 0; c < channels(); ++c) {
        const Index plane = c * lattice.pixels;
        sum_terms(plane + begin, plane + end, totals, products, zero, zero, zero, zero);
      }
    }
  }

 private:
  /// The inner products are summed in a second loop over this many pixels, from the L1 cache. In
  /// one loop, their instructions would fill the core's out-of-order queues while they wait for the
  /// square root and the division.
  static constexpr Index run_length = 256;

  KOKKOS_FORCEINLINE_FUNCTION Index channels() const {
    return Coupled == any_count ? lattice.coupled : Coupled;
  }

  KOKKOS_FORCEINLINE_FUNCTION void step_pixel(Index pixel, Scalar tau_x,
                                              const Lattice::Strides& ahead) const {
    const Index count = channels();
    Scalar norm2 = 0;
    ACGM_UNROLL
    for (Index c = 0; c < count; ++c) {
      const Triple<Scalar> q = gradient_step(c * lattice.pixels + pixel, tau_x,
                                             ahead.y + c * ahead.y_per_block, ahead.z);
      norm2 += dot<Axes>(q, q);
    }
    const Scalar norm = math::sqrt(norm2);
    const Scalar factor = lambda / (norm > radius ? norm : radius);

    ACGM_UNROLL
    for (Index c = 0; c < count; ++c) {
      const Index i = c * lattice.pixels + pixel;
      const Triple<Scalar> q = gradient_step(i, tau_x, ahead.y + c * ahead.y_per_block, ahead.z);
      z[i] = factor * q.x;
      z[lattice.size + i] = factor * q.y;
      if constexpr (Axes == 3) z[2 * lattice.size + i] = factor * q.z;
    }
  }

  KOKKOS_FORCEINLINE_FUNCTION Triple<Scalar> extrapolate(Index i) const {
    return {p[i], p[lattice.size + i], Axes == 3 ? p[2 * lattice.size + i] : Scalar(0)};
  }

  /// y + tau D(b - v_y) at sample i, before the projection. tau_x is zero in the last column.
  KOKKOS_FORCEINLINE_FUNCTION Triple<Scalar> gradient_step(Index i, Scalar tau_x, Index ahead_y,
                                                           Index ahead_z) const {
    const Triple<Scalar> y = extrapolate(i);
    return {y.x + tau_x * difference(i, 1), y.y + tau * difference(i, ahead_y),
            Axes == 3 ? y.z + tau * difference(i, ahead_z) : Scalar(0)};
  }

  /// A forward difference of u = b - v. Differencing b and v separately keeps a constant offset in
  /// b from adding rounding error.
  KOKKOS_FORCEINLINE_FUNCTION Scalar difference(Index i, Index stride) const {
    return (b[i + stride] - b[i]) - (v[i + stride] - v[i]);
  }
};

/// v_z = D* z, and |v_z - v_y|^2, the left side of (91).
/// For a grey image it reads 4 arrays and writes 1.
template <class Scalar, int Axes>
struct Divergence {
  static constexpr const char* label = "acgm::denoise::test";
  static constexpr int sums = 1;
  Lattice lattice;
  const Scalar *z, *above;
  Extrapolant<Scalar> v;
  Scalar* v_z;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    const Divergence self = *this;
    const Index first = s.row * lattice.width;
    const Scalar* const before = lattice.row_before(s.row, z + lattice.size, above);
    const Scalar* const up = before != nullptr ? before : z + lattice.size + first;
    const Index behind = lattice.behind(s.row);
    const Scalar has_y = before != nullptr ? 1 : 0;
    const Scalar has_z = behind > 0 ? 1 : 0;
    Scalar curvature = 0;
    ACGM_SIMD_SUM(curvature)
    for (Index i = first + s.begin; i < first + s.end; ++i) {
      const Index j = self.lattice.size + i;
      Scalar sum = (self.z[i - 1] - self.z[i]) + (has_y * up[i - first] - self.z[j]);
      if constexpr (Axes == 3) {
        const Index k = self.lattice.size + j;
        sum += has_z * self.z[k - behind] - self.z[k];
      }
      const Scalar change = sum - self.v[i];
      self.v_z[i] = sum;
      curvature += change * change;
    }
    totals[0] += curvature;
  }
};

/// Splits the rows of a plane into `count` bands, one for each host thread.
struct Bands {
  Index count, height;

  KOKKOS_FUNCTION Index first_row(Index band) const { return height * band / count; }
};

/// DualStep and Divergence in one pass, for hosts. Divergence reads a row while it is still in the
/// cache, so for a grey image the pass reads 7 arrays and writes 3. The first row of a band depends
/// on the band above, and is left to TestFirstRows. The grid is bands by one.
template <class Step, class Test>
struct StepAndTest {
  static constexpr const char* label = "acgm::denoise::step_and_test";
  static constexpr int sums = Step::sums + Test::sums;
  Step step;
  Test test;
  Bands bands;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    const Lattice& lattice = step.lattice;
    const Index rows = lattice.pixels / lattice.width;
    for (Index plane = 0; plane < rows; plane += lattice.height) {
      const Index first = plane + bands.first_row(s.row);
      for (Index row = first; row < plane + bands.first_row(s.row + 1); ++row) {
        run_nested(step, Segment{row, 0, lattice.width}, totals);
        for (Index c = 0; row > first && c < lattice.coupled; ++c)
          run_nested(test, Segment{c * rows + row, 0, lattice.width}, totals + Step::sums);
      }
    }
  }
};

/// Divergence on the first row of each band. The grid is the bands of every plane by the width.
template <class Test>
struct TestFirstRows {
  static constexpr const char* label = Test::label;
  static constexpr int sums = Test::sums;
  Test test;
  Bands bands;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    const Index plane = s.row / bands.count;
    s.row = plane * bands.height + bands.first_row(s.row % bands.count);
    run_nested(test, s, totals);
  }
};

}  // namespace acgm::detail::kernels
