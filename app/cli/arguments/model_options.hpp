// The options of `fit` and `predict`. A header, so that CLI11 is compiled only once.
#pragma once

#include "app/cli/arguments/model_arguments.hpp"
#include "app/cli/arguments/option_kinds.hpp"
#include "app/data/text/numbers.hpp"
#include "app/model/model_file.hpp"
#include "problems/penalties/catalogue.hpp"

#include <CLI/CLI.hpp>

#include <map>
#include <string>
#include <string_view>

namespace acgm::app {

template <class Enumeration, class Names>
Choices<Enumeration> choices_in_order(const Names& names) {
  Choices<Enumeration> choices;
  for (const std::string_view name : names)
    choices.emplace_back(name, static_cast<Enumeration>(choices.size()));
  return choices;
}

inline void add_reading_options(CLI::App& app, ReadingHints& hints) {
  app.option_defaults()->group("Reading (detected unless given)");
  app.add_option("--drop", hints.drop,
                 "A column to leave out, by name or by place from 1; repeatable")
      ->allow_extra_args(false)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
      ->type_name("COLUMN");
  add_choice<DataFormat>(app, "--format", hints.format,
                         {{"table", DataFormat::table},
                          {"libsvm", DataFormat::libsvm},
                          {"matrix-market", DataFormat::matrix_market},
                          {"npy", DataFormat::npy}},
                         "The data's format");
  add_choice<bool>(app, "--header", hints.header, {{"yes", true}, {"no", false}},
                   "Whether a table names its columns");
  const auto delimit = [&hints](const std::string& text) {
    const bool is_tab = text == "tab" || text == "\\t";
    if (!is_tab && text != "space" && text.size() != 1) {
      throw InputError("--delimiter must be one character, tab or space, but is '" + text + "'");
    }
    hints.delimiter = is_tab ? '\t' : text == "space" ? ' ' : text[0];
  };
  app.add_option_function<std::string>("--delimiter", delimit,
                                       "What parts a table's fields: a character, tab or space")
      ->type_name("CHAR");
  add_choice<char>(app, "--decimal", hints.decimal_mark, {{"point", '.'}, {"comma", ','}},
                   "A table's decimal mark");
  add_text(app, "--encoding", hints.encoding, "NAME", "A text's encoding, as iconv names it");
  add_choice<int>(app, "--index-base", hints.index_base, {{"0", 0}, {"1", 1}},
                  "A LIBSVM file's first index");
  add_choice<DateOrder>(app, "--date-order", hints.date_order,
                        choices_in_order<DateOrder>(date_order_names),
                        "Of a date such as 01/02/2020");
  add_choice<Missing>(app, "--missing", hints.missing, choices_in_order<Missing>(missing_names),
                      "What to do about a missing value [refuse]");
}

inline void add_loss_options(CLI::App& app, FitArguments& fit) {
  Choices<detail::ListedLoss> losses;
  for (const detail::ListedLoss& loss : detail::listed_losses())
    losses.emplace_back(loss.name, loss);
  add_choice(app, "--loss", fit.loss, losses, "Loss [" + losses.front().first + "]");
  std::map<std::string, std::string> helps;  // Losses may share an option.
  for (const detail::ListedLoss& loss : detail::listed_losses()) {
    if (!loss.parameter) continue;
    std::string& help = helps[std::string(loss.parameter->name)];
    help += (help.empty() ? "" : "; ") + std::string(loss.parameter->help) + " [" +
            number_text(loss.parameter->default_value) + "]";
  }
  for (const auto& [name, help] : helps)
    add_number<double>(app, "--" + name, fit.loss_parameters[name], Sign::positive, help);
}

inline void add_penalty_options(CLI::App& app, FitArguments& fit) {
  app.option_defaults()->group(
      "Penalty (a LIST is one number, one for each column with commas, or a file)");
  const auto add = [&](std::string_view option, const std::string& kind, std::string_view help) {
    const std::string name(option);
    app.add_option_function<std::string>(
           "--" + name, [&fit, name](const std::string& text) { fit.terms[name] = text; },
           std::string(help))
        ->type_name(kind);
  };
  app.add_flag("--standardize", fit.standardize,
               "Penalise each coefficient times its column's standard deviation");
  add("l1", "X", "Lasso: X |x|_1 [0]");
  add("l2", "X", "Ridge: (X / 2) |x|^2 [0]");
  add("l1-weights", "LIST", "Each column's multiple of --l1 [1]");
  app.add_flag_callback(
      "--nonneg", [&fit] { fit.terms["nonneg"] = ""; }, "No negative coefficients");
  add("lower", "LIST", "Lower bounds on the coefficients");
  add("upper", "LIST", "Upper bounds on the coefficients");
  for (const detail::ListedPenalty& penalty : detail::listed_penalties()) {
    add(penalty.name, "X", penalty.help);
    if (penalty.list) add(penalty.list->name, "LIST", penalty.list->help);
  }
  app.add_option("--block", fit.blocks,
                 "Other terms for some columns, such as --block 1:4 'l2=1 nonneg'; repeatable")
      ->allow_extra_args(false)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
      ->type_name("FIRST:LAST TERMS");

  app.option_defaults()->group("Path");
  add_number<int>(app, "--path", fit.points, Sign::positive,
                  "Fit N values of l1, down from the smallest that gives all zeros", 1e6);
  add_number<double>(app, "--path-ratio", fit.ratio, Sign::positive,
                     "The last l1 over the first [0.001, and 1e-6 for a ridge]");
  add_text(app, "--path-values", fit.path_values, "X,X,...", "Fit these values instead");
  add_number<double>(app, "--l1-ratio", fit.l1_ratio, Sign::non_negative,
                     "Vary the elastic net, with this share of l1; 0 is the ridge alone", 1);
  add_text(app, "--path-over", fit.path_over, "TERM",
           "Vary this term, such as group-lasso, in place of l1");
  add_number<int>(app, "--cv", fit.folds, Sign::positive,
                  "Choose l1 by N-fold cross-validation; implies --path 100", 1e9);
  add_text(app, "--cv-column", fit.files.fold_column, "COLUMN",
           "The same, with each row's fold from a column");
  add_number<std::uint64_t>(app, "--seed", fit.seed, Sign::non_negative,
                            "Shuffles the rows into folds [0]", 9e15);
}

inline void add_fit_options(CLI::App& app, FitArguments& fit) {
  TrainingFiles& files = fit.files;
  app.add_option("DATA", files.data, "A table, or a LIBSVM, Matrix Market or .npy file")
      ->required()
      ->type_name("");
  app.add_option("-o,--output", fit.output, "The model")->required()->type_name("FILE.json");
  add_text(app, "--target", files.target, "COLUMN", "By name, or by place from 1 [the last]");
  add_text(app, "--target-file", files.target_file, "FILE", "A target for each row");
  add_text(app, "--weights", files.weights, "FILE|COLUMN", "A weight for each row");
  add_text(app, "--offset", files.offset, "COLUMN",
           "Added to each row's prediction, and not fitted");
  add_text(app, "--exposure", files.exposure, "COLUMN", "The same with its logarithm");
  app.add_option("--categorical", files.categorical,
                 "Columns of numbers to take as categories, with commas between")
      ->allow_extra_args(false)
      ->multi_option_policy(CLI::MultiOptionPolicy::TakeAll)
      ->type_name("COLUMNS");
  add_loss_options(app, fit);
  app.add_flag("--no-intercept", fit.no_intercept, "Fit without a constant term");
  add_penalty_options(app, fit);
  add_reading_options(app, files.hints);
}

inline void add_predict_options(CLI::App& app, PredictArguments& predict) {
  app.add_option("MODEL", predict.model, "A model from acgm fit")->required()->type_name("");
  app.add_option("DATA", predict.data, "In any format that acgm fit reads")
      ->required()
      ->type_name("");
  app.add_option("-o,--output", predict.output, "The predictions: .npy, .tsv, or else CSV")
      ->required()
      ->type_name("FILE");
  add_number<std::size_t>(app, "--point", predict.point, Sign::positive,
                          "Use this model of a path, counted from 1", 1e9);
  add_reading_options(app, predict.hints);
  app.option_defaults()->group("Options");
}

}  // namespace acgm::app
