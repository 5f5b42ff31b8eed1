// Tests compute on the host and copy, so that they run unchanged on a GPU.
#pragma once

#include <acgm/vector.hpp>

#include <algorithm>
#include <cmath>
#include <limits>
#include <random>
#include <vector>

namespace acgm::test {

using Values = std::vector<double>;

template <class Scalar>
inline constexpr double eps = std::numeric_limits<Scalar>::epsilon();

template <class Scalar>
double by_precision(double in_double, double in_float) {
  return std::is_same_v<Scalar, double> ? in_double : in_float;
}

template <class Scalar>
using HostSpan = Kokkos::View<Scalar*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;

template <class View>
std::vector<typename View::non_const_value_type> read(const ExecutionSpace& exec,
                                                      const View& view) {
  using Scalar = typename View::non_const_value_type;
  std::vector<Scalar> values(view.extent(0));
  Kokkos::deep_copy(exec, HostSpan<Scalar>(values.data(), values.size()), view);
  exec.fence();
  return values;
}

template <class Scalar>
void write(const ExecutionSpace& exec, const std::vector<Scalar>& values,
           const Vector<Scalar>& view) {
  Kokkos::deep_copy(exec, view, HostSpan<const Scalar>(values.data(), values.size()));
  exec.fence();
}

template <class View>
Values to_host(const View& view) {
  const auto values = read(ExecutionSpace(), view);
  return {values.begin(), values.end()};
}

template <class Scalar>
Vector<Scalar> to_device(const Values& values) {
  Vector<Scalar> view("test", values.size());
  write(ExecutionSpace(), std::vector<Scalar>(values.begin(), values.end()), view);
  return view;
}

/// Exact in float, and the same with every standard library.
class Random {
 public:
  explicit Random(unsigned seed) : engine_(seed) {}

  double uniform(double low, double high) {
    return static_cast<float>(low + (high - low) * std::ldexp(static_cast<double>(engine_()), -32));
  }

  Values values(Index size, double low = -1, double high = 1) {
    Values result(size);
    for (double& value : result) value = uniform(low, high);
    return result;
  }

 private:
  std::mt19937 engine_;
};

/// Infinite if either holds a NaN.
inline double max_difference(const Values& a, const Values& b) {
  double largest = a.size() == b.size() ? 0 : HUGE_VAL;
  for (std::size_t i = 0; i < std::min(a.size(), b.size()); ++i) {
    largest = std::max(largest, std::isnan(a[i] - b[i]) ? HUGE_VAL : std::abs(a[i] - b[i]));
  }
  return largest;
}

inline double distance2(const Values& a, const Values& b) {
  double sum = 0;
  for (std::size_t i = 0; i < a.size(); ++i) sum += (a[i] - b[i]) * (a[i] - b[i]);
  return sum;
}

}  // namespace acgm::test
