// What every solve takes from Python: its options, and the means to watch and to stop it.
#pragma once

#include <acgm/options.hpp>

#include "python/bindings/module.hpp"

#include <atomic>

namespace acgm::python {

struct Run {
  Options options;
  /// Any thread may set it.
  std::atomic<bool> is_stopped{false};
  /// None, or called a few times a second with the iterations, the seconds and the gap.
  nb::object report = nb::none();

  /// The options with a callback that serves both. It takes the GIL only to report.
  Options watched() const;
};

}  // namespace acgm::python
