#include "app/cli/models/fit.hpp"

#include <acgm/linear_model.hpp>

#include "app/cli/arguments/own_files.hpp"
#include "app/cli/arguments/path_argument.hpp"
#include "app/cli/arguments/penalty_argument.hpp"
#include "app/cli/models/device_data.hpp"
#include "app/cli/models/model_summary.hpp"
#include "app/cli/runtime/cluster.hpp"
#include "app/cli/runtime/report.hpp"
#include "app/cli/runtime/watcher.hpp"
#include "app/data/load.hpp"
#include "app/io/memory.hpp"
#include "app/model/model_file.hpp"
#include "core/util/stopwatch.hpp"

#include <cmath>
#include <utility>

namespace acgm::app {
namespace {

using detail::PenaltyBlocks;

std::optional<double> loss_parameter(const FitArguments& arguments) {
  const std::optional<detail::LossParameter>& parameter = arguments.loss.parameter;
  if (!parameter) return std::nullopt;
  return arguments.loss_parameters.at(std::string(parameter->name))
      .value_or(parameter->default_value);
}

void check_fit_options(const FitArguments& arguments, const SolverArguments& solver) {
  for (const auto& [name, value] : arguments.loss_parameters) {
    const auto takes_it = [&name = name](const detail::ListedLoss& loss) {
      return loss.parameter && loss.parameter->name == name;
    };
    if (!value || takes_it(arguments.loss)) continue;
    std::string takers;
    for (const detail::ListedLoss& loss : detail::listed_losses()) {
      if (takes_it(loss)) takers.append(takers.empty() ? "" : " or ").append(loss.name);
    }
    throw InputError(("--" + name).append(" needs --loss ").append(takers));
  }
  LossFunction::named(arguments.loss.name, loss_parameter(arguments));
  if (arguments.loss.targets == TargetKind::many_classes &&
      (arguments.files.offset || arguments.files.exposure))
    throw InputError("--loss multinomial takes no --offset or --exposure, since it would cancel");
  check_penalty_options(arguments);
  check_path_options(arguments);

  std::vector<std::string> taken = penalty_files(arguments);
  taken.push_back(arguments.files.data);
  for (const auto& file : {arguments.files.target_file, arguments.files.weights}) {
    if (file) taken.push_back(*file);
  }
  claim_file(arguments.output, "model", taken);
  claim_solver_files(solver, taken);
}

/// Moves the coefficients out of a LinearModel or a PathPoint.
template <class Fitted>
StoredModel stored(Fitted& fitted) {
  const Result& result = fitted.result;
  StoredModel model;
  model.intercept = fitted.intercept;
  model.class_intercepts = fitted.class_intercepts;
  model.coefficients = std::move(fitted.coefficients);
  model.objective = result.objective;
  model.gap = result.gap;
  model.converged = result.converged();
  model.certified = result.certified();
  model.stalled = result.status == Status::stalled;
  return model;
}

/// Moves the coefficients into the file.
void store(LinearModel& model, const PenaltyBlocks& penalties, const PathOptions& path,
           ModelFile& file) {
  file.means = model.column_means;
  if (model.path.within_one_error) file.within_one_error = *model.path.within_one_error + 1;
  for (PathPoint& point : model.path.points) {
    StoredModel& entry = file.path.emplace_back(stored(point));
    if (path.l1_ratio) entry.l2 = point.l2;
    if (path.varies == PathOptions::Strength::amount) entry.amount = point.amount;
    entry.l1 = point.l1;
    entry.cv_loss = point.held_out_loss;
    entry.cv_standard_error = point.standard_error;
  }
  if (penalties.size() == 1) file.l2 = penalties[0].penalty.l2;
  if (!file.path.empty()) {
    file.model = file.path[model.path.best.value_or(file.path.size() - 1)];
    return;
  }
  file.model = stored(model);
  if (penalties.size() == 1) file.model.l1 = penalties[0].penalty.l1;
}

/// The reader has checked the room for the file's own columns, and for one output.
template <class Scalar>
void require_room(const Dataset<Scalar>& data, std::size_t outputs, int points) {
  constexpr double solver_bytes = 150;  // For each score, and each coefficient.
  constexpr double entry_bytes = 3 * (sizeof(Scalar) + sizeof(int));
  const std::vector<int> levels = data.schema.level_counts();
  const auto coefficients =
      static_cast<double>(data.schema.source_features(data.features.columns).size() * outputs);
  const double of_path = coefficients * points * sizeof(double);
  if (of_path > available_memory()) {
    throw InputError("the path's models would take " + format_bytes(of_path) +
                     ", which is more than is free; lower --path");
  }
  if (levels.empty() && outputs == 1) return;
  double bytes =
      of_path + solver_bytes * (coefficients + static_cast<double>(data.features.rows * outputs));
  if (!levels.empty()) {
    data.features.view().for_each_entry([&](std::size_t, std::size_t j, Scalar value) {
      if (std::isnan(value)) bytes += entry_bytes * levels[j];
    });
  }
  if (bytes > available_memory()) {
    throw InputError("with its classes and indicators, the fit would take " + format_bytes(bytes) +
                     ", which is more than is free" +
                     (data.schema.missing == Missing::mean
                          ? "; a missing level fills all indicators, so try --missing drop"
                          : ""));
  }
}

/// The table's own values are released once it has been expanded.
template <class Scalar>
Operator<Scalar> matrix_for(const ExecutionSpace& exec, Dataset<Scalar>& data,
                            const detail::Ranks& ranks) {
  const std::vector<int> levels = data.schema.level_counts();
  if (levels.empty()) return operator_of(exec, data.features);
  Operator<Scalar> A =
      with_indicators(exec, operator_of(exec, data.features), levels, ranks.communicator());
  data.features.values = std::vector<Scalar>();
  return A;
}

template <class Scalar>
Outcomes outcomes_of(const Dataset<Scalar>& data) {
  return {{data.targets.begin(), data.targets.end()},
          {data.weights.begin(), data.weights.end()},
          {data.offsets.begin(), data.offsets.end()}};
}

template <class Scalar>
Exit fit_in(const detail::Ranks& ranks, const FitArguments& arguments,
            const SolverArguments& solver) {
  TrainingFiles files = arguments.files;
  files.target_kind = arguments.loss.targets;
  Dataset<Scalar> data = load_for_fitting<Scalar>(files, ranks);
  for (const std::string& warning : data.warnings) print_warning(warning);
  const std::size_t outputs =
      files.target_kind == TargetKind::many_classes ? data.schema.classes.size() : 1;
  PathOptions path = path_options(arguments);
  path.max_iterations = solver.max_iterations.value_or(path.max_iterations);
  path.fold_of_rows = std::move(data.folds);
  if (files.fold_column) path.folds = data.fold_count;
  PenaltyBlocks penalties;
  ranks.together([&] {
    require_room(data, outputs, arguments.wants_path() ? path.points : 0);
    penalties =
        penalties_of(arguments, data.schema, data.features.columns, static_cast<Index>(outputs));
  });

  ModelFile file;
  file.loss = arguments.loss.name;
  file.loss_parameter = loss_parameter(arguments);
  file.schema = data.schema;
  file.is_standardised = arguments.standardize;

  Watcher watcher(ranks, solver);
  const detail::Stopwatch stopwatch;
  const ExecutionSpace exec;
  LossOptions<Scalar> loss_options;
  loss_options.intercept = !arguments.no_intercept;
  loss_options.weights = to_device(exec, "acgm::data::weights", data.weights);
  loss_options.offsets = to_device(exec, "acgm::data::offsets", data.offsets);
  loss_options.communicator = ranks.communicator();
  loss_options.classes = data.schema.classes;
  const Operator<Scalar> A = matrix_for(exec, data, ranks);
  const LinearLoss<Scalar> f(LossFunction::named(file.loss, file.loss_parameter), A,
                             to_device(exec, "acgm::data::targets", data.targets), loss_options);
  const double transfer_seconds = stopwatch.seconds();
  const ColumnOptions columns{arguments.standardize, data.schema.missing == Missing::mean};
  LinearModel model =
      arguments.wants_path()
          ? fit_model(exec, f, penalties[0].penalty, path, watcher.options(), columns)
          : fit_model(exec, f, detail::sum_of<Scalar>(penalties), watcher.options(), columns);
  model.result.seconds += transfer_seconds;
  watcher.clear_progress_line();

  Score score;
  const bool has_model = model.result.status != Status::failed;
  if (has_model) {
    const Outcomes outcomes = outcomes_of(data);
    score = model.score(model.predict(exec, A, outcomes.offsets), outcomes, ranks.communicator());
  }
  store(model, penalties, path, file);
  if (has_model) {
    on_first(ranks, [&] {
      OutputFile output(arguments.output);
      write_model(output, file);
      output.commit();
    });
  }
  for (const Warning& warning : model.warnings)
    print_warning(describe_warning(warning, file.schema, solver.single_precision));
  watcher.commit_traces();
  const std::int64_t rows = ranks.place(static_cast<std::int64_t>(data.features.rows)).whole;
  nlohmann::ordered_json more{{"rows", rows}};
  if (score.deviance_explained) more["deviance_explained"] = *score.deviance_explained;
  if (score.accuracy) more["accuracy"] = *score.accuracy;
  return report(ranks, model.result, solver, arguments.output, describe_model(file, rows, score),
                more);
}

}  // namespace

Exit run_fit(const detail::Ranks& ranks, const FitArguments& arguments,
             const SolverArguments& solver) {
  on_first(ranks, [&] { check_fit_options(arguments, solver); });
  return solver.single_precision ? fit_in<float>(ranks, arguments, solver)
                                 : fit_in<double>(ranks, arguments, solver);
}

}  // namespace acgm::app
