// Element-wise operations and reductions over one rank's entries. Every sum is accumulated in
// double.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/vector.hpp>

#include "core/util/host_pages.hpp"
#include "core/util/layout.hpp"

#include <cstdint>
#include <limits>
#include <string>

namespace acgm::detail {

template <class Scalar>
inline constexpr double epsilon_of = std::numeric_limits<Scalar>::epsilon();

template <class View>
Index size_of(const View& view) {
  return static_cast<Index>(view.extent(0));
}

/// Not initialised, so that the first kernel to write the vector decides each page's NUMA node
/// (first touch).
template <class Scalar>
Vector<Scalar> allocate(const std::string& label, Index size) {
  Vector<Scalar> vector(Kokkos::view_alloc(Kokkos::WithoutInitializing, label),
                        static_cast<std::size_t>(size));
  if (runs_on_host) ask_for_huge_pages(vector.data(), vector.size() * sizeof(Scalar));
  return vector;
}

/// Reallocates a scratch vector with the same size and label, so that it no longer shares memory
/// with its copies.
template <class Scalar>
void renew(Vector<Scalar>& scratch) {
  if (scratch.size() > 0) scratch = allocate<Scalar>(scratch.label(), size_of(scratch));
}

template <class View>
View slice(const View& view, Index begin, Index size) {
  return Kokkos::subview(view, Kokkos::make_pair(begin, begin + size));
}

/// An output may be the same vector as an input.
template <class Scalar>
struct VectorOps {
  using In = const ConstVector<Scalar>&;
  using Out = const Vector<Scalar>&;

  static void fill(const Launcher& launcher, double value, Out out);
  /// Uniform in [-1, 1). A value depends only on the seed and on its global index.
  static void fill_random(const Launcher& launcher, std::uint64_t seed, Out out,
                          const Layout& layout = {});
  static void copy(const Launcher& launcher, In x, Out out);
  /// out = a x + b y
  static void combine(const Launcher& launcher, double a, In x, double b, In y, Out out);
  /// out[i] = x[i] y[i]
  static void multiply(const Launcher& launcher, In x, In y, Out out);
  /// out = x + beta (x - w)
  static void extrapolate(const Launcher& launcher, In x, double beta, In w, Out out);
  /// w = x + a (w - x) + b (z - x)
  static void mix(const Launcher& launcher, In x, double a, Out w, double b, In z);

  static double dot(const Launcher& launcher, In x, In y);
  static double norm(const Launcher& launcher, In x);
  static double norm1(const Launcher& launcher, In x);
  static double norm_inf(const Launcher& launcher, In x);
  /// <a - b, c - d>
  static double dot_of_differences(const Launcher& launcher, In a, In b, In c, In d);
};

extern template struct VectorOps<double>;
extern template struct VectorOps<float>;

}  // namespace acgm::detail
