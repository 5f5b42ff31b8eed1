// The index arithmetic of an image and of its gradient field.
#pragma once

#include <acgm/denoise.hpp>
#include <acgm/image.hpp>

#include "core/launcher.hpp"

#include <type_traits>

namespace acgm::detail {

/// An image is `coupled` blocks of `pixels` samples, and sample i of each block enters the same
/// norm. A field is `axes` images: the differences along x, y and, in a volume, z.
struct Lattice {
  Index width;
  Index height;
  Index depth;
  Index size;
  Index coupled;
  Index pixels;
  int axes;

  Lattice(const ImageShape& shape, const DenoiseModel& model)
      : width(shape.width),
        height(shape.height),
        depth(shape.depth),
        size(shape.size()),
        coupled(model.couple_channels ? shape.channels : 1),
        pixels(size / coupled),
        axes(model.couple_slices && shape.depth > 1 ? 3 : 2) {}

  Index field_size() const { return axes * size; }
  Grid sample_grid() const { return {size / width, width}; }
  Grid pixel_grid() const { return {pixels / width, width}; }

  /// The distances to the neighbouring samples along y and z, or zero at the border.
  struct Strides {
    Index y;
    Index z;
  };

  KOKKOS_FUNCTION Strides ahead(Index row) const {
    return {modulo(row, height) + 1 < height ? width : 0,
            axes == 3 && modulo(quotient(row, height), depth) + 1 < depth ? height * width : 0};
  }

  KOKKOS_FUNCTION Strides behind(Index row) const {
    return {modulo(row, height) > 0 ? width : 0,
            axes == 3 && modulo(quotient(row, height), depth) > 0 ? height * width : 0};
  }
};

/// The template argument for a number of coupled channels that is known only at run time.
inline constexpr int any_count = 0;

/// Calls visit(axes, coupled) with integral constants. A pixel loop vectorises only if the loops
/// inside it unroll, so grey and RGB get kernels of their own.
template <class Visitor>
auto dispatch(const Lattice& lattice, const Visitor& visit) {
  const auto with_axes = [&](auto axes) {
    if (lattice.coupled == 1) return visit(axes, std::integral_constant<int, 1>{});
    if (lattice.coupled == 3) return visit(axes, std::integral_constant<int, 3>{});
    return visit(axes, std::integral_constant<int, any_count>{});
  };
  return lattice.axes == 3 ? with_axes(std::integral_constant<int, 3>{})
                           : with_axes(std::integral_constant<int, 2>{});
}

/// One number for each axis. z stays zero in two dimensions, and the compiler drops it.
template <class Scalar>
struct Triple {
  Scalar x;
  Scalar y;
  Scalar z;
};

/// The entries of a field at sample i.
template <int Axes, class Scalar>
KOKKOS_FORCEINLINE_FUNCTION Triple<Scalar> load(const Scalar* field, Index size, Index i) {
  return {field[i], field[size + i], Axes == 3 ? field[2 * size + i] : Scalar(0)};
}

template <int Axes, class Scalar>
KOKKOS_FORCEINLINE_FUNCTION Scalar dot(const Triple<Scalar>& a, const Triple<Scalar>& b) {
  const Scalar planar = a.x * b.x + a.y * b.y;
  return Axes == 3 ? planar + a.z * b.z : planar;
}

}  // namespace acgm::detail
