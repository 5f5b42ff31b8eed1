/// @file
/// Linear operators. Each keeps the Views that it is given, whose entries must not change later.
#pragma once

#include <acgm/communicator.hpp>
#include <acgm/deblur.hpp>
#include <acgm/image.hpp>
#include <acgm/oracles.hpp>
#include <acgm/vector.hpp>

#include <cstddef>
#include <functional>
#include <memory>
#include <type_traits>
#include <vector>

namespace acgm {

template <class Scalar>
using Operator = std::shared_ptr<const LinearOperator<Scalar>>;

/// Writes the image of `in` to `out`, with kernels on `exec`.
template <class Scalar>
using LinearMap =
    std::function<void(const ExecutionSpace& exec, ConstVector<Scalar> in, Vector<Scalar> out)>;

namespace detail {

template <class Scalar>
struct DenseStorage {
  const Scalar* data;
  Index rows;
  Index columns;
  bool is_row_major;
  Index pitch;  ///< From one row to the next, or one column to the next.
  std::shared_ptr<const void> owner;
};

template <class Scalar>
struct SparseStorage {
  Index rows;
  Index columns;
  /// Writes the row map, whose own type may be any integer.
  std::function<void(const ExecutionSpace&, const Vector<std::size_t>&)> copy_row_map;
  ConstVector<int> entries;
  ConstVector<Scalar> values;
  bool wants_transpose = false;  ///< As a GPU does. For tests and benchmarks.
};

template <class Scalar>
Operator<Scalar> make_dense(const DenseStorage<Scalar>& storage);

template <class Scalar>
Operator<Scalar> make_sparse(const SparseStorage<Scalar>& storage);

}  // namespace detail

/// A rank-2 View of double or float, in LayoutLeft or LayoutRight. It is not copied.
template <class View>
Operator<typename View::non_const_value_type> dense(const View& A) {
  using Scalar = typename View::non_const_value_type;
  constexpr bool row_major = std::is_same_v<typename View::array_layout, Kokkos::LayoutRight>;
  static_assert(
      static_cast<int>(View::rank) == 2 && detail::is_scalar<Scalar> &&
          (row_major || std::is_same_v<typename View::array_layout, Kokkos::LayoutLeft>)&&Kokkos::
              SpaceAccessibility<MemorySpace, typename View::memory_space>::assignable,
      "acgm::dense: A must be a rank-2 Kokkos::View of double or float in acgm::MemorySpace, in "
      "LayoutLeft or LayoutRight");
  return detail::make_dense<Scalar>(
      {A.data(), static_cast<Index>(A.extent(0)), static_cast<Index>(A.extent(1)), row_major,
       static_cast<Index>(A.stride(row_major ? 0 : 1)), std::make_shared<View>(A)});
}

/// Compressed rows: row i has `values` at the columns `entries`, from row_map(i) up to
/// row_map(i + 1). They need not be sorted, but a row may not repeat a column. The first use checks
/// them. On a GPU, or where a host has many threads for few entries, it also stores the transpose.
template <class RowMap, class Entries, class Values>
Operator<typename Values::non_const_value_type> sparse(Index columns, const RowMap& row_map,
                                                       const Entries& entries,
                                                       const Values& values) {
  using Scalar = typename Values::non_const_value_type;
  static_assert(detail::fits<Values, ConstVector<Scalar>>() &&
                    std::is_same_v<typename Entries::non_const_data_type, int*> &&
                    std::is_integral_v<typename RowMap::value_type>,
                "acgm::sparse: the values must be double or float, the entries int, and the row "
                "map integers, each a rank-1 Kokkos::View in acgm::MemorySpace");
  const auto copy_row_map = [row_map](const ExecutionSpace& exec, const Vector<std::size_t>& out) {
    Kokkos::deep_copy(exec, out, row_map);
  };
  return detail::make_sparse<Scalar>(
      {static_cast<Index>(row_map.extent(0)) - 1, columns, copy_row_map, entries, values});
}

/// A KokkosSparse::CrsMatrix.
template <class CrsMatrix>
Operator<typename CrsMatrix::non_const_value_type> sparse(const CrsMatrix& A) {
  return sparse(A.numCols(), A.graph.row_map, A.graph.entries, A.values);
}

/// A copy of a dense table, with each category replaced by an indicator for each level but the
/// first. `levels` has the number of each column's levels, or 0 if it holds numbers. A category
/// holds 0, 1, 2, ..., or NaN, which makes all its indicators NaN. With many levels the result is
/// sparse. If the rows are split over ranks, all must call this.
template <class Scalar>
Operator<Scalar> with_indicators(const ExecutionSpace& exec, const Operator<Scalar>& table,
                                 const std::vector<int>& levels,
                                 const Communicator& communicator = {});

/// A pair of functions for A x and A^T y. check_adjoint() tells whether they match.
template <class Scalar = double>
Operator<Scalar> matrix_free(Index rows, Index columns,
                             LinearMap<typename LinearOperator<Scalar>::scalar_type> apply,
                             LinearMap<typename LinearOperator<Scalar>::scalar_type> apply_adjoint);

/// x -> A (B x)
template <class Scalar>
Operator<Scalar> compose(const Operator<Scalar>& A, const Operator<Scalar>& B);

/// Convolution of each plane of an image, with reflexive borders.
template <class Scalar = double>
Operator<Scalar> blur(const ExecutionSpace& exec, const ImageShape& shape, const Psf& psf);

/// From a scene to a picture of this shape, by convolution of each channel. Along each axis the
/// scene is larger by the PSF's side less 1, so no border is assumed. Large PSFs take an FFT.
template <class Scalar = double>
Operator<Scalar> convolution(const ExecutionSpace& exec, const ImageShape& picture, const Psf& psf);

/// From orthonormal Haar coefficients to an image.
template <class Scalar = double>
Operator<Scalar> inverse_haar(const ImageShape& shape, int levels);

/// From an image to its forward differences along x, then y, then z if it has several slices.
template <class Scalar = double>
Operator<Scalar> differences(const ImageShape& shape);

}  // namespace acgm
