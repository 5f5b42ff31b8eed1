// The module itself, and the start and the end of Kokkos.
#include "python/bindings/module.hpp"

#include <acgm/version.hpp>

#include "python/bindings/threads.hpp"

NB_MODULE(_core, module) {  // NOLINT(performance-unnecessary-value-param)
  using namespace acgm::python;
  // Objects that a daemon thread holds outlive the interpreter, which is no leak.
  nb::set_leak_warnings(false);
  module.attr("version") = acgm::version();
  module.attr("runs_on_host") = acgm::detail::runs_on_host;
  module.def("thread_limit", acgm::detail::default_threads);  // threadpoolctl sets it.
  module.def("start", start_kokkos);
  module.def("concurrency", [] { return acgm::detail::concurrency_of(instance()); });
  module.def("finish", finish_kokkos);
  bind_solving(module);
  bind_linear_models(module);
  bind_minimize(module);
  bind_imaging(module);
}
