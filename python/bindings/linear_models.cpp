// Losses, penalties, fits and paths.
#include <acgm/linear_model.hpp>

#include "problems/losses/catalogue.hpp"
#include "python/bindings/linear_loss.hpp"
#include "python/bindings/solving.hpp"
#include "python/bindings/threads.hpp"

#include <nanobind/stl/map.h>

#include <array>
#include <cmath>
#include <functional>
#include <map>
#include <optional>
#include <string>

namespace acgm::python {
namespace {

template <class Scalar>
LinearModel fit_from(const LossArrays& loss, const Penalty& penalty, const ColumnOptions& columns,
                     const ConstDoubles& start, const Run& run) {
  const ExecutionSpace& exec = instance();
  return fit_model(exec, loss.term<Scalar>(exec), PenaltyTerm<Scalar>(penalty), run.watched(),
                   columns, from_numpy(start));
}

/// The members of all points, one point after another. Python would take longer to collect them
/// than a small path takes to fit.
std::map<std::string, Doubles> arrays_of(const Path& path) {
  std::map<std::string, Doubles> arrays;
  const auto collect = [&](const char* name, const auto& values_of) {
    std::vector<double> all;
    for (const PathPoint& point : path.points) {
      const auto& values = values_of(point);
      all.insert(all.end(), values.begin(), values.end());
    }
    arrays.emplace(name, to_numpy(std::move(all)));
  };
  const auto collect_one = [&](const char* name, const auto& member) {
    collect(name, [&](const PathPoint& point) {
      return std::array{std::optional<double>(std::invoke(member, point)).value_or(NAN)};
    });
  };
  collect("coefficients", std::mem_fn(&PathPoint::coefficients));
  collect("class_intercepts", std::mem_fn(&PathPoint::class_intercepts));
  collect_one("intercept", &PathPoint::intercept);
  collect_one("l1", &PathPoint::l1);
  collect_one("l2", &PathPoint::l2);
  collect_one("amount", &PathPoint::amount);
  collect_one("held_out_loss", &PathPoint::held_out_loss);
  collect_one("standard_error", &PathPoint::standard_error);
  collect_one("iterations", [](const PathPoint& point) { return point.result.counts.iterations; });
  collect_one("gap", [](const PathPoint& point) { return point.result.gap; });
  collect_one("certified", [](const PathPoint& point) { return point.result.certified(); });
  return arrays;
}

template <class Scalar>
Path fit_path_of(const LossArrays& loss, const Penalty& penalty, const ColumnOptions& columns,
                 const PathOptions& path, const Run& run) {
  const ExecutionSpace& exec = instance();
  return fit_path(exec, loss.term<Scalar>(exec), penalty, path, run.watched(), columns);
}

void bind_terms(nb::module_& module) {
  nb::enum_<TargetKind>(module, "TargetKind")
      .value("real", TargetKind::real)
      .value("non_negative", TargetKind::non_negative)
      .value("two_classes", TargetKind::two_classes)
      .value("positive", TargetKind::positive)
      .value("many_classes", TargetKind::many_classes);
  module.def("targets_of",
             [](const std::string& loss) { return LossFunction::named(loss).targets(); });
  module.def("parameter_name", [](const std::string& loss) -> std::optional<std::string> {
    const auto parameter = detail::find_loss(loss).value().parameter;
    return parameter ? std::optional<std::string>(parameter->name) : std::nullopt;
  });
  module.def("means", [](const std::string& loss, const ConstDoubles& scores) {
    return to_numpy(LinearModel{LossFunction::named(loss)}.predict(from_numpy(scores)).means);
  });

  nb::class_<LossArrays>(module, "LossArrays")
      .def(nb::init<std::string, std::optional<double>, bool, Array, Array, Array, Index>(),
           nb::arg(), nb::arg().none(), nb::arg(), nb::arg(), nb::arg(), nb::arg(), nb::arg())
      .def("set_dense", [](LossArrays& self, const Array& values) { self.values = values; })
      .def("set_sparse",
           [](LossArrays& self, const Array& values, const Array& entries, const Array& row_map) {
             self.values = values;
             self.entries = entries;
             self.row_map = row_map;
           })
      .def("set_functions", [](LossArrays& self, nb::object apply, nb::object apply_adjoint) {
        self.apply = std::move(apply);
        self.apply_adjoint = std::move(apply_adjoint);
      });

  nb::class_<Penalty>(module, "Penalty")
      .def(nb::init<>())
      .def_rw("l1", &Penalty::l1)
      .def_rw("l1_weights", &Penalty::l1_weights)
      .def_rw("l2", &Penalty::l2)
      .def_rw("lower", &Penalty::lower)
      .def_rw("upper", &Penalty::upper)
      .def_rw("amount", &Penalty::amount)
      .def_rw("groups", &Penalty::groups)
      .def_rw("parameters", &Penalty::parameters)
      .def("set_function", [](Penalty& self, const std::string& name) {
        self.function = PenaltyFunction::named(name);
      });
}

void bind_fits(nb::module_& module) {
  nb::class_<ColumnOptions>(module, "ColumnOptions").def(nb::init<bool, bool>());
  nb::class_<Warning>(module, "Warning")
      .def_ro("columns", &Warning::columns)
      .def("message", &Warning::message)
      .def_prop_ro("is_about_scales", [](const Warning& warning) {
        return warning.kind == Warning::Kind::columns_differ_in_scale;
      });
  nb::class_<LinearModel> model(module, "LinearModel");
  model.def_ro("intercept", &LinearModel::intercept)
      .def_ro("result", &LinearModel::result)
      .def_ro("warnings", &LinearModel::warnings);
  def_array(model, "coefficients", &LinearModel::coefficients);
  def_array(model, "class_intercepts", &LinearModel::class_intercepts);
  def_array(model, "column_means", &LinearModel::column_means);
  module.def("fit", [](const LossArrays& loss, const Penalty& penalty, const ColumnOptions& columns,
                       const ConstDoubles& start, const Run& run) {
    const nb::gil_scoped_release released;
    return (is_single(loss.targets) ? fit_from<float> : fit_from<double>)(loss, penalty, columns,
                                                                          start, run);
  });
}

void bind_paths(nb::module_& module) {
  nb::enum_<PathOptions::Strength>(module, "Strength")
      .value("l1", PathOptions::Strength::l1)
      .value("amount", PathOptions::Strength::amount);
  nb::class_<PathOptions>(module, "PathOptions")
      .def(nb::init<>())
      .def_rw("points", &PathOptions::points)
      .def_rw("ratio", &PathOptions::ratio)
      .def_rw("folds", &PathOptions::folds)
      .def_rw("seed", &PathOptions::seed)
      .def_rw("varies", &PathOptions::varies)
      .def_rw("l1_ratio", &PathOptions::l1_ratio, nb::arg().none())
      .def_rw("strengths", &PathOptions::strengths)
      .def_rw("fold_of_rows", &PathOptions::fold_of_rows);
  nb::class_<PathPoint> point(module, "PathPoint");
  point.def_ro("l1", &PathPoint::l1)
      .def_ro("intercept", &PathPoint::intercept)
      .def_ro("result", &PathPoint::result);
  def_array(point, "coefficients", &PathPoint::coefficients);
  def_array(point, "class_intercepts", &PathPoint::class_intercepts);
  nb::class_<Path>(module, "Path")
      .def_ro("points", &Path::points)
      .def("arrays", arrays_of)
      .def_ro("result", &Path::result)
      .def_ro("best", &Path::best)
      .def_ro("within_one_error", &Path::within_one_error);
  module.def("fit_path", [](const LossArrays& loss, const Penalty& penalty,
                            const ColumnOptions& columns, const PathOptions& path, const Run& run) {
    const nb::gil_scoped_release released;
    return (is_single(loss.targets) ? fit_path_of<float> : fit_path_of<double>)(loss, penalty,
                                                                                columns, path, run);
  });
}

}  // namespace

void bind_linear_models(nb::module_& module) {
  bind_terms(module);
  bind_fits(module);
  bind_paths(module);
}

}  // namespace acgm::python
