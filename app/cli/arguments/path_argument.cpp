#include "app/cli/arguments/path_argument.hpp"

#include "app/cli/arguments/number_argument.hpp"
#include "app/io/errors.hpp"
#include "problems/penalties/catalogue.hpp"

#include <algorithm>
#include <sstream>

namespace acgm::app {

void check_path_options(const FitArguments& arguments) {
  const auto refuse_if = [](bool condition, const char* message) {
    if (condition) throw InputError(message);
  };
  const auto has = [&](const char* term) { return arguments.terms.count(term) > 0; };
  const bool is_path = arguments.wants_path();
  refuse_if(arguments.ratio && !is_path, "--path-ratio needs --path");
  refuse_if(arguments.seed && !arguments.folds, "--seed needs --cv");
  refuse_if(arguments.l1_ratio && !is_path,
            "--l1-ratio needs --path or --cv; for one fit, give --l1 and --l2");
  refuse_if(arguments.path_over && !is_path, "--path-over needs --path or --cv");
  refuse_if(arguments.path_over && arguments.l1_ratio, "give --path-over or --l1-ratio, not both");
  refuse_if(arguments.folds && arguments.files.fold_column, "give --cv or --cv-column, not both");
  refuse_if(arguments.path_values && (arguments.points || arguments.ratio),
            "--path-values takes the place of --path and --path-ratio");
  refuse_if(is_path && !arguments.blocks.empty(),
            "--path and --cv vary one l1 for all columns, so they take no --block");
  refuse_if(is_path && !arguments.path_over && has("l1"),
            "--path and --cv choose l1 themselves, so they take no --l1");
  refuse_if(arguments.l1_ratio && has("l2"),
            "a path with --l1-ratio chooses l2 itself, so it takes no --l2");
  refuse_if((!is_path || arguments.path_over) && has("l1-weights") && !has("l1"),
            "--l1-weights multiplies l1, so it needs --l1 or --path");
  const std::vector<detail::ListedPenalty> functions = detail::listed_penalties();
  const auto is_named = [&](const detail::ListedPenalty& function) {
    return function.name == arguments.path_over;
  };
  refuse_if(arguments.path_over && std::none_of(functions.begin(), functions.end(), is_named),
            "--path-over takes a term such as group-lasso; for the ridge, pass --l1-ratio 0");
  path_options(arguments);
}

PathOptions path_options(const FitArguments& arguments) {
  constexpr double ratio_of_a_ridge = 1e-6;
  PathOptions path;
  path.points = arguments.points.value_or(path.points);
  path.ratio = arguments.ratio.value_or(arguments.l1_ratio == 0.0 ? ratio_of_a_ridge : path.ratio);
  path.folds = arguments.folds.value_or(path.folds);
  path.seed = arguments.seed.value_or(path.seed);
  path.l1_ratio = arguments.l1_ratio;
  if (arguments.path_over) path.varies = PathOptions::Strength::amount;
  if (!arguments.path_values) return path;
  std::istringstream values(*arguments.path_values + ',');
  for (std::string value; std::getline(values, value, ',');)
    path.strengths.push_back(parse_number("--path-values", value, {Sign::non_negative}));
  path.points = static_cast<int>(path.strengths.size());
  return path;
}

}  // namespace acgm::app
