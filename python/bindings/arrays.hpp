// NumPy arrays as Views, and back.
#pragma once

#include <acgm/vector.hpp>

#include "core/kernels/transfer.hpp"
#include "python/bindings/module.hpp"

#include <nanobind/ndarray.h>

#include <memory>
#include <stdexcept>
#include <utility>
#include <vector>

namespace acgm::python {

using Array = nb::ndarray<nb::ro, nb::device::cpu>;
using Doubles = nb::ndarray<nb::numpy, double, nb::ndim<1>, nb::c_contig>;
using ConstDoubles = nb::ndarray<const double, nb::ndim<1>, nb::c_contig, nb::device::cpu>;

inline bool is_single(const Array& array) { return array.dtype() == nb::dtype<float>(); }

/// The entries of a contiguous array, in the order in which they are stored. Only a GPU copies
/// them.
template <class Value>
ConstVector<Value> view_of(const ExecutionSpace& exec, const Array& array) {
  if (array.size() == 0) return {};
  if (array.dtype() != nb::dtype<Value>()) throw std::logic_error("an array has the wrong type");
  const auto* const data = static_cast<const Value*>(array.data());
  if constexpr (detail::runs_on_host) {
    return ConstVector<Value>(data, array.size());
  } else {
    const auto copy = detail::allocate<Value>("acgm::python::array", array.size());
    Kokkos::deep_copy(exec, copy, detail::HostSpan<const Value>(data, array.size()));
    return copy;
  }
}

/// Needs the GIL.
inline Doubles to_numpy(std::vector<double> values) {
  auto owned = std::make_unique<std::vector<double>>(std::move(values));
  const nb::capsule owner(
      owned.get(), [](void* vector) noexcept { delete static_cast<std::vector<double>*>(vector); });
  std::vector<double>* const held = owned.release();
  return {held->data(), {held->size()}, owner};
}

inline std::vector<double> from_numpy(const ConstDoubles& array) {
  return {array.data(), array.data() + array.size()};
}

/// Binds a member as a read-only property that gives a NumPy array.
template <class Class>
void def_array(nb::class_<Class>& bound, const char* name, std::vector<double> Class::*member) {
  bound.def_prop_ro(
      name, [member](const Class& self) { return to_numpy(self.*member); }, nb::rv_policy::move);
}

/// function(x, rest...), with a copy of x. Needs the GIL.
template <class Scalar, class... Rest>
nb::object call(nb::handle function, const ExecutionSpace& exec, const ConstVector<Scalar>& x,
                Rest... rest) {
  return function(to_numpy(detail::download(exec, x)), rest...);
}

template <class Scalar>
void assign(const ExecutionSpace& exec, nb::handle array, const Vector<Scalar>& out) {
  const std::vector<double> values = from_numpy(nb::cast<ConstDoubles>(array));
  if (values.size() != out.size()) throw std::logic_error("an array has the wrong size");
  detail::upload_into(exec, values, out);
}

}  // namespace acgm::python
