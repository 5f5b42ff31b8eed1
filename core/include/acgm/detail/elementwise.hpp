// Launches an Element: a small functor with a `label`, which gives one number for each index.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/vector.hpp>

#include <limits>

namespace acgm::detail {

inline constexpr double infinity = std::numeric_limits<double>::infinity();

template <class Number>
KOKKOS_FORCEINLINE_FUNCTION Number larger(Number a, Number b) {
  return a > b ? a : b;
}

template <class Number>
KOKKOS_FORCEINLINE_FUNCTION Number smaller(Number a, Number b) {
  return a < b ? a : b;
}

template <class Number>
KOKKOS_FORCEINLINE_FUNCTION Number clip(Number x, Number low, Number high) {
  return larger(smaller(x, high), low);
}

/// Zero at x = 0.
KOKKOS_INLINE_FUNCTION double x_log_x(double x) { return x * math::log(x > 0 ? x : 1); }

/// The prox of threshold |x|.
template <class Number>
KOKKOS_FORCEINLINE_FUNCTION Number soft_threshold(Number x, Number threshold) {
  return x - clip(x, -threshold, threshold);
}

namespace kernels {

template <class Scalar, class Element>
struct Assign {
  static constexpr const char* label = Element::label;
  Element element;
  Scalar* out;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const Assign self = *this;
    ACGM_SIMD
    for (Index i = s.begin; i < s.end; ++i) self.out[i] = static_cast<Scalar>(self.element(i));
  }
};

template <class Element>
struct Total {
  static constexpr const char* label = Element::label;
  static constexpr int sums = 1;
  Element element;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    const Element own = element;
    double total = 0;
    ACGM_SIMD_SUM(total)
    for (Index i = s.begin; i < s.end; ++i) total += own(i);
    totals[0] += total;
  }
};

/// Its index is a part: an element on a GPU, and one thread's share of them on a host.
template <class Element>
struct Largest {
  Element element;
  Index size;
  Index parts;

  KOKKOS_FUNCTION void operator()(Index part, double& largest) const {
    if constexpr (runs_on_host) {
      with_simd([&](auto /*simd*/) {
        const Element own = element;
        const Index begin = quotient(size * part, parts);
        const Index end = quotient(size * (part + 1), parts);
        double most = largest;
        ACGM_SIMD_MAX(most)
        for (Index i = begin; i < end; ++i) most = larger<double>(own(i), most);
        largest = most;
      });
    } else {
      largest = larger<double>(element(part), largest);
    }
  }
};

}  // namespace kernels

/// The kernel of assign(), for a caller that fuses it with others.
template <class Scalar, class Element>
kernels::Assign<Scalar, Element> assignment(const Vector<Scalar>& out, const Element& element) {
  return {element, out.data()};
}

/// out[i] = element(i)
template <class Scalar, class Element>
void assign(const Launcher& launcher, const Vector<Scalar>& out, const Element& element) {
  launcher.run(line(static_cast<Index>(out.extent(0))), assignment(out, element));
}

template <class Element>
double total(const Launcher& launcher, Index size, const Element& element) {
  return launcher.sum(line(size), kernels::Total<Element>{element})[0];
}

/// Passes over NaNs. Of no elements, it is the lowest double. Kokkos waits for a scalar result.
template <class Element>
double largest(const Launcher& launcher, Index size, const Element& element) {
  const Index parts = launcher.parts_of_line(size);
  const kernels::Largest<Element> functor{element, size, parts};
  double result = std::numeric_limits<double>::lowest();
  if (Launcher::runs_in_place(parts)) {
    for (Index part = 0; part < parts; ++part) functor(part, result);
    return result;
  }
  Kokkos::parallel_reduce(Launcher::label<Element>(), launcher.policy_for(parts), functor,
                          Kokkos::Max<double, Kokkos::HostSpace>(result));
  return result;
}

}  // namespace acgm::detail
