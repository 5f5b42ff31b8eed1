// The parts of acgm._core. Its functions run on the thread that _runtime.py gives to Kokkos.
#pragma once

#include <nanobind/nanobind.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/vector.h>

namespace acgm::python {

namespace nb = nanobind;

void bind_solving(nb::module_& module);
void bind_linear_models(nb::module_& module);
void bind_minimize(nb::module_& module);
void bind_imaging(nb::module_& module);

}  // namespace acgm::python
