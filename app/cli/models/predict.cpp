#include "app/cli/models/predict.hpp"

#include <acgm/linear_model.hpp>

#include "app/cli/arguments/own_files.hpp"
#include "app/cli/models/model_summary.hpp"
#include "app/cli/models/prediction_file.hpp"
#include "app/cli/runtime/report.hpp"
#include "app/data/load.hpp"
#include "app/data/text/text.hpp"
#include "app/io/errors.hpp"
#include "app/model/model_file.hpp"
#include "problems/operators/indicators.hpp"

#include <algorithm>
#include <cmath>
#include <iostream>
#include <stdexcept>

namespace acgm::app {
namespace {

const StoredModel& chosen_model(const ModelFile& file, const PredictArguments& arguments) {
  if (!arguments.point) return file.model;
  if (*arguments.point > file.path.size()) {
    throw InputError(arguments.model, "--point " + std::to_string(*arguments.point) +
                                          " is beyond its path of " +
                                          std::to_string(file.path.size()) + " models");
  }
  return file.path[*arguments.point - 1];
}

/// On the host and in double, so that predicting starts no Kokkos. A row with a gap that no mean
/// fills is not complete, and its scores are NaN.
std::vector<double> scores_of(const Dataset<double>& data, const LinearModel& model,
                              std::vector<bool>& is_complete) {
  const std::size_t outputs = std::max<std::size_t>(model.class_intercepts.size(), 1);
  std::vector<double> scores(data.features.rows * outputs);
  const auto add = [&](std::size_t i, std::size_t j, double value) {
    if (std::isnan(value) && !model.column_means.empty()) value = model.column_means[j];
    if (std::isnan(value)) is_complete[i] = false;
    for (std::size_t k = 0; k < outputs; ++k)
      scores[i * outputs + k] += value * model.coefficients[j * outputs + k];
  };
  const std::vector<int> levels = data.schema.level_counts();
  levels.empty() ? data.features.view().for_each_entry(add)
                 : detail::for_each_expanded_entry(data.features.view(), levels, add);
  for (std::size_t i = 0; i < data.features.rows; ++i) {
    const double offset = data.offsets.empty() ? 0 : data.offsets[i];
    if (std::isnan(offset)) is_complete[i] = false;
    for (std::size_t k = 0; k < outputs; ++k)
      scores[i * outputs + k] +=
          (outputs > 1 ? model.class_intercepts[k] : model.intercept) + offset;
  }
  return scores;
}

/// Over the complete rows whose target the model knows. Empty if there are none.
std::string score_against(const Dataset<double>& data, const LinearModel& model,
                          const Predictions& predictions, const std::vector<bool>& is_complete) {
  Outcomes outcomes;
  for (std::size_t i = 0; i < data.targets.size(); ++i) {
    const bool counts = is_complete[i] && !std::isnan(data.targets[i]);
    outcomes.targets.push_back(counts ? data.targets[i] : 1);
    outcomes.weights.push_back(counts ? 1 : 0);
  }
  outcomes.offsets = data.offsets;
  const auto rows = std::count(outcomes.weights.begin(), outcomes.weights.end(), 1.0);
  if (rows == 0) return "";
  std::ostringstream text;
  try {
    const Score score = model.score(predictions, outcomes);
    const std::string figures = describe_score(score);
    text << "Against the targets of " << counted(rows, "row") << ": " << figures
         << (figures.empty() ? "" : ", ") << "mean loss " << score.loss << ".\n";
  } catch (const std::invalid_argument& error) {
    text << "They have no score, since " << error.what() << ".\n";
  }
  return text.str();
}

}  // namespace

void predict(const PredictArguments& arguments, bool quiet) {
  std::vector<std::string> taken{arguments.model, arguments.data};
  claim_file(arguments.output, "predictions", taken);
  const ModelFile file = read_model(arguments.model);
  const StoredModel& chosen = chosen_model(file, arguments);
  LinearModel model{LossFunction::named(file.loss, file.loss_parameter), chosen.coefficients,
                    chosen.intercept, file.schema.classes};
  model.class_intercepts = chosen.class_intercepts;
  if (arguments.hints.missing.value_or(file.schema.missing) == Missing::mean) {
    if (file.means.empty())
      throw InputError(arguments.model,
                       "it has no means, so --missing mean needs a model that was fitted with it");
    model.column_means = file.means;
  }
  const Dataset<double> data =
      load_for_predicting(arguments.data, arguments.hints, file.schema, file.features(),
                          quiet ? std::nullopt : std::optional(model.loss.targets()));
  for (const std::string& warning : data.warnings) print_warning(warning);

  std::vector<bool> is_complete(data.features.rows, true);
  const Predictions predictions = model.predict(scores_of(data, model, is_complete));
  const std::vector<double>& values = data.features.values;
  const auto gaps =
      std::count_if(values.begin(), values.end(), [](double value) { return std::isnan(value); });
  if (gaps > 0 && !model.column_means.empty())
    print_warning(arguments.data + ": filled in " + counted(gaps, "missing value") +
                  " with the model's means");
  if (const auto rows = std::count(is_complete.begin(), is_complete.end(), false); rows > 0)
    print_warning(arguments.data + ": the prediction is NaN in " + counted(rows, "row") +
                  " with missing values");
  const std::vector<double>& numbers =
      predictions.means.empty() ? predictions.probabilities : predictions.means;
  for (std::size_t e = 0; e < numbers.size(); ++e) {
    if (std::isfinite(numbers[e]) || !is_complete[e / file.outputs()]) continue;
    print_warning("some predictions are too large for double precision");
    break;
  }

  write_predictions(arguments.output, model.classes, predictions, is_complete);
  if (quiet) return;
  // On standard error, since the predictions themselves may go to standard output.
  std::cerr << "Wrote " << data.features.rows << " predictions to " << arguments.output << ".\n"
            << score_against(data, model, predictions, is_complete);
}

}  // namespace acgm::app
