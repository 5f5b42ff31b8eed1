#include "python/bindings/solving.hpp"

#include "core/util/stopwatch.hpp"

namespace acgm::python {

Options Run::watched() const {
  constexpr double interval = 0.25;
  Options all = options;
  all.callback = [this, stopwatch = detail::Stopwatch(), next = 0.0](Progress& progress) mutable {
    if (!report.is_none() && stopwatch.seconds() >= next) {
      next = stopwatch.seconds() + interval;
      const std::optional<double> gap = progress.gap();
      const nb::gil_scoped_acquire gil;
      report(progress.counts().iterations, stopwatch.seconds(), gap);
    }
    return is_stopped ? Action::stop : Action::proceed;
  };
  return all;
}

void bind_solving(nb::module_& module) {
  nb::enum_<Method>(module, "Method")
      .value("acgm", Method::acgm)
      .value("acgm_estimate", Method::acgm_estimate)
      .value("acgm_monotone", Method::acgm_monotone)
      .value("fista", Method::fista)
      .value("amgs", Method::amgs)
      .value("fista_cp", Method::fista_cp)
      .value("fgm", Method::fgm)
      .value("scheme3", Method::scheme3)
      .value("heavy_ball", Method::heavy_ball)
      .value("ista", Method::ista)
      .value("greedy_fista", Method::greedy_fista)
      .value("pogm", Method::pogm);
  nb::enum_<Schedule>(module, "Schedule")
      .value("auto", Schedule::automatic)
      .value("sequential", Schedule::sequential)
      .value("speculative", Schedule::speculative);
  nb::enum_<Status>(module, "Status")
      .value("converged", Status::converged)
      .value("iteration_limit", Status::iteration_limit)
      .value("time_limit", Status::time_limit)
      .value("interrupted", Status::interrupted)
      .value("failed", Status::failed)
      .value("stalled", Status::stalled);

  nb::class_<Options>(module, "Options")
      .def_rw("method", &Options::method)
      .def_rw("schedule", &Options::schedule)
      .def_rw("tolerance", &Options::tolerance, nb::arg().none())
      .def_rw("max_iterations", &Options::max_iterations)
      .def_rw("max_seconds", &Options::max_seconds)
      .def_rw("L0", &Options::L0, nb::arg().none());
  nb::class_<Run>(module, "Run")
      .def(nb::init<>())
      .def_ro("options", &Run::options)
      .def_rw("report", &Run::report, nb::arg().none())
      .def("stop", [](Run& run) { run.is_stopped = true; });

  nb::class_<Counts>(module, "Counts")
      .def_ro("iterations", &Counts::iterations)
      .def_ro("values", &Counts::values)
      .def_ro("gradients", &Counts::gradients);
  nb::class_<Result>(module, "Result")
      .def_ro("status", &Result::status)
      .def_ro("counts", &Result::counts)
      .def_ro("objective", &Result::objective)
      .def_ro("gap", &Result::gap)
      .def_ro("L", &Result::L)
      .def_prop_ro("converged", &Result::converged)
      .def_prop_ro("certified", &Result::certified)
      .def_prop_ro("message", &Result::message);
}

}  // namespace acgm::python
