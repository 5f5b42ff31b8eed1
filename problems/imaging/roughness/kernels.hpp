// The kernels of the roughness penalty. At each sample, and along each direction d, let
//
//   p = u(+d) - u,   q = u - u(-d),   n^2 = sum_d a_d (first_d (p^2 + q^2) + second_d (p - q)^2).
//
// The penalty is the sum of lambda H(n). Its gradient is that of the quadratic sum of s n^2 / 2 at
// a fixed diffusivity s = lambda / max(n, huber), and that quadratic bounds the penalty from above.
//
// The weight a_d is zero where a neighbour along d lies outside the image. So the kernels need no
// case for borders: they read whatever lies there in a padded vector, and multiply it by zero.
#pragma once

#include <acgm/detail/elementwise.hpp>

#include "problems/imaging/slab_rows.hpp"
#include "problems/imaging/taps.hpp"

#include <cstdint>

namespace acgm::detail::kernels {

/// It is small, since CUDA's launch of a functor of over 512 bytes costs a wait.
struct StencilStep {
  std::int16_t z, y, x;
};

template <class Scalar>
struct RoughnessStencil {
  struct Direction {
    StencilStep step;
    Scalar first;
    Scalar second;
  };

  SlabGrid grid;
  int count;                ///< Of the directions.
  Direction directions[5];  // NOLINT(modernize-avoid-c-arrays)
  SlabRows<float> weights;  ///< The planes of each direction, one set after another.

  /// The row `steps` along direction d, shifted so that index x gives the neighbour of column x.
  template <class Value>
  KOKKOS_FUNCTION const Value* along(const SlabRows<Value>& rows, const SlabGrid::Place& at, int d,
                                     Index steps, Index first_plane = 0) const {
    const StencilStep& step = directions[d].step;
    const auto z = clip<Index>(at.z + steps * step.z, 0, grid.depth - 1);
    const auto y = clip<Index>(at.y + steps * step.y, 0, grid.height - 1);
    return rows.row(first_plane + at.stack * grid.depth + z, y) + steps * step.x;
  }

  KOKKOS_FUNCTION const float* weights_along(const SlabGrid::Place& at, int d, Index steps) const {
    return along(weights, at, d, steps, d * grid.stacks * grid.depth);
  }
};

template <class Scalar>
KOKKOS_FORCEINLINE_FUNCTION Scalar squared_differences(Scalar first, Scalar second, Scalar p,
                                                       Scalar q) {
  return first * (p * p + q * q) + second * (p - q) * (p - q);
}

/// One for each stack.
struct HuberStrength {
  double lambda;
  double huber;
};

/// Writes s, and sums the penalty.
template <class Scalar>
struct Diffusivity {
  static constexpr const char* label = "acgm::roughness::diffusivity";
  static constexpr int sums = 1;
  RoughnessStencil<Scalar> stencil;
  const HuberStrength* strengths;
  SlabRows<Scalar> u;
  Scalar* out;

  KOKKOS_FUNCTION void operator()(Segment segment, double* totals) const {
    const SlabGrid::Place at = stencil.grid.place(segment.row);
    const Scalar* const centre = u.row(at.plane, at.y);
    Scalar* const s = out + segment.row * stencil.grid.width;
    for (int d = 0; d < stencil.count; ++d) {
      const Scalar first = stencil.directions[d].first;
      const Scalar second = stencil.directions[d].second;
      const Scalar* const before = stencil.along(u, at, d, -1);
      const Scalar* const after = stencil.along(u, at, d, 1);
      const float* const a = stencil.weights_along(at, d, 0);
      ACGM_SIMD
      for (Index x = segment.begin; x < segment.end; ++x) {
        const Scalar so_far = s[x];
        s[x] =
            (d == 0 ? 0 : so_far) +
            a[x] * squared_differences(first, second, after[x] - centre[x], centre[x] - before[x]);
      }
    }
    const auto lambda = Scalar(strengths[at.stack].lambda);
    const auto huber = Scalar(strengths[at.stack].huber);
    double total = 0;
    ACGM_SIMD_SUM(total)
    for (Index x = segment.begin; x < segment.end; ++x) {
      const Scalar n2 = s[x];
      const auto n = larger<Scalar>(math::sqrt(n2), huber);
      s[x] = lambda / n;
      total += (s[x] * n2 + lambda * (n - huber)) / 2;
    }
    totals[0] += total;
  }
};

/// Adds the gradient to `out`.
template <class Scalar>
struct AddRoughnessGradient {
  static constexpr const char* label = "acgm::roughness::gradient";
  RoughnessStencil<Scalar> stencil;
  SlabRows<Scalar> u;
  SlabRows<Scalar> s;
  Scalar* out;

  KOKKOS_FUNCTION void operator()(Segment segment) const {
    const SlabGrid::Place at = stencil.grid.place(segment.row);
    const Scalar* const u0 = u.row(at.plane, at.y);
    const Scalar* const s0 = s.row(at.plane, at.y);
    Scalar* const gradient = out + segment.row * stencil.grid.width;
    for (int d = 0; d < stencil.count; ++d) {
      const Scalar first = stencil.directions[d].first;
      const Scalar second = stencil.directions[d].second;
      const Scalar* const u_before2 = stencil.along(u, at, d, -2);
      const Scalar* const u_before = stencil.along(u, at, d, -1);
      const Scalar* const u_after = stencil.along(u, at, d, 1);
      const Scalar* const u_after2 = stencil.along(u, at, d, 2);
      const Scalar* const s_before = stencil.along(s, at, d, -1);
      const Scalar* const s_after = stencil.along(s, at, d, 1);
      const float* const a_before = stencil.weights_along(at, d, -1);
      const float* const a = stencil.weights_along(at, d, 0);
      const float* const a_after = stencil.weights_along(at, d, 1);
      ACGM_SIMD
      for (Index x = segment.begin; x < segment.end; ++x) {
        const Scalar p = u_after[x] - u0[x];
        const Scalar q = u0[x] - u_before[x];
        const Scalar from_before = first * q + second * (q - (u_before[x] - u_before2[x]));
        const Scalar from_after = second * (u_after2[x] - u_after[x] - p) - first * p;
        gradient[x] += a_before[x] * s_before[x] * from_before +
                       a_after[x] * s_after[x] * from_after -
                       a[x] * s0[x] * (first + 2 * second) * (p - q);
      }
    }
  }
};

/// Sums s n^2 for the step z - y: a bound on the penalty's curvature that has no cancellation.
template <class Scalar>
struct RoughnessCurvature {
  static constexpr const char* label = "acgm::roughness::curvature";
  static constexpr int sums = 1;
  RoughnessStencil<Scalar> stencil;
  SlabRows<Scalar> y;
  SlabRows<Scalar> z;
  const Scalar* diffusivity;

  KOKKOS_FUNCTION void operator()(Segment segment, double* totals) const {
    const SlabGrid::Place at = stencil.grid.place(segment.row);
    const Scalar* const y0 = y.row(at.plane, at.y);
    const Scalar* const z0 = z.row(at.plane, at.y);
    const Scalar* const s = diffusivity + segment.row * stencil.grid.width;
    for (int d = 0; d < stencil.count; ++d) {
      const Scalar first = stencil.directions[d].first;
      const Scalar second = stencil.directions[d].second;
      const Scalar* const y_before = stencil.along(y, at, d, -1);
      const Scalar* const y_after = stencil.along(y, at, d, 1);
      const Scalar* const z_before = stencil.along(z, at, d, -1);
      const Scalar* const z_after = stencil.along(z, at, d, 1);
      const float* const a = stencil.weights_along(at, d, 0);
      Scalar total = 0;
      ACGM_SIMD_SUM(total)
      for (Index x = segment.begin; x < segment.end; ++x) {
        const Scalar step = z0[x] - y0[x];
        total += a[x] * s[x] *
                 squared_differences(first, second, z_after[x] - y_after[x] - step,
                                     step - (z_before[x] - y_before[x]));
      }
      totals[0] += total;
    }
  }
};

/// Sets each direction's weights to the precision, or to zero at a border. Null stands for ones.
template <class Scalar>
struct SetRoughnessWeights {
  static constexpr const char* label = "acgm::roughness::set_weights";
  RoughnessStencil<Scalar> stencil;
  const Scalar* precision;
  float* out;

  KOKKOS_FUNCTION void operator()(Segment segment) const {
    const SlabGrid& grid = stencil.grid;
    const SlabGrid::Place at = grid.place(segment.row);
    const Index row = segment.row * grid.width;
    for (int d = 0; d < stencil.count; ++d) {
      const StencilStep& step = stencil.directions[d].step;
      const bool is_inner =
          is_within(at.z, step.z, grid.depth) && is_within(at.y, step.y, grid.height);
      for (Index x = segment.begin; x < segment.end; ++x) {
        const float weight = precision == nullptr ? 1 : static_cast<float>(precision[row + x]);
        out[d * grid.size() + row + x] = is_inner && is_within(x, step.x, grid.width) ? weight : 0;
      }
    }
  }

  KOKKOS_FUNCTION static bool is_within(Index i, Index step, Index extent) {
    return step == 0 || (i > 0 && i < extent - 1);
  }
};

/// The squared slope along one direction, in units of the slope that counts as an edge.
template <class Scalar>
struct SquaredSlope {
  static constexpr const char* label = "acgm::roughness::slope";
  RoughnessStencil<Scalar> stencil;
  const HuberStrength* strengths;
  double edge_in_scales;
  double edge_in_noise;
  int d;
  SlabRows<Scalar> u;
  Scalar* out;

  KOKKOS_FUNCTION void operator()(Segment segment) const {
    const SlabGrid::Place at = stencil.grid.place(segment.row);
    const double edge = edge_in_scales / strengths[at.stack].lambda + edge_in_noise;
    const auto first = Scalar(stencil.directions[d].first / (edge * edge));
    const Scalar* const before = stencil.along(u, at, d, -1);
    const Scalar* const centre = u.row(at.plane, at.y);
    const Scalar* const after = stencil.along(u, at, d, 1);
    const float* const a = stencil.weights_along(at, d, 0);
    Scalar* const slope = out + segment.row * stencil.grid.width;
    ACGM_SIMD
    for (Index x = segment.begin; x < segment.end; ++x)
      slope[x] =
          a[x] * squared_differences<Scalar>(first, 0, after[x] - centre[x], centre[x] - before[x]);
  }
};

/// Lowers one direction's weights where the squared slope, smoothed a little, is large.
/// The planes after the first `guides` also follow the slope in one of those.
template <class Scalar>
struct RelaxAtEdges {
  static constexpr const char* label = "acgm::roughness::relax";
  SlabGrid grid;
  SlabRows<Scalar> slope;
  Index guides;
  Scalar gain;
  float* weights;

  KOKKOS_FUNCTION void operator()(Segment segment) const {
    const SlabGrid::Place at = grid.place(segment.row);
    for (Index x = segment.begin; x < segment.end; ++x) {
      Scalar steepness = smoothed(at.plane, at.y, x);
      if (at.plane >= guides) steepness += smoothed(modulo(at.plane, guides), at.y, x);
      const Scalar factor = gain / (1 + math::sqrt(steepness));
      weights[segment.row * grid.width + x] *= static_cast<float>(factor * factor);
    }
  }

  KOKKOS_FUNCTION Scalar smoothed(Index plane, Index y, Index x) const {
    const auto left = larger<Index>(x - 1, 0);
    const Index right = smaller(x + 1, grid.width - 1);
    Scalar sum = 0;
    for (Index k = -1; k <= 1; ++k) {
      const Scalar* const row = slope.row(plane, clip<Index>(y + k, 0, grid.height - 1));
      sum += row[left] + row[x] + row[right];
    }
    return Scalar(0.6) * slope.row(plane, y)[x] + Scalar(0.4) * sum / 9;
  }
};

}  // namespace acgm::detail::kernels
