#include "app/cli/arguments/penalty_argument.hpp"

#include "app/cli/arguments/number_argument.hpp"
#include "app/data/load.hpp"
#include "app/data/text/text.hpp"
#include "app/io/errors.hpp"
#include "problems/operators/blocks/block_operator.hpp"
#include "problems/penalties/catalogue.hpp"
#include "problems/penalties/description.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <optional>
#include <sstream>
#include <utility>

namespace acgm::app {
namespace {

bool takes_a_list(const std::string& name) {
  const std::vector<detail::ListedPenalty> functions = detail::listed_penalties();
  return name == "l1-weights" || name == "lower" || name == "upper" ||
         std::any_of(functions.begin(), functions.end(), [&](const auto& function) {
           return function.list && function.list->name == name;
         });
}

/// The penalty function among the terms, if there is one.
std::optional<detail::ListedPenalty> function_in(const PenaltyTerms& terms) {
  const auto has = [&](std::string_view name) { return terms.count(std::string(name)) > 0; };
  const auto flag = [](std::string_view name) { return "--" + std::string(name); };
  std::optional<detail::ListedPenalty> found;
  for (const detail::ListedPenalty& function : detail::listed_penalties()) {
    if (has(function.name) && found) {
      throw InputError("only one of " + flag(found->name) + " and " + flag(function.name) +
                       " can apply to a column");
    }
    if (has(function.name)) found = function;
    if (function.list && has(function.list->name) && !has(function.name)) {
      throw InputError(flag(function.list->name) + " needs " + flag(function.name));
    }
  }
  return found;
}

bool has_groups(const Penalty& penalty) {
  const detail::PenaltyDefinition* const function = detail::chosen_function(penalty);
  return function != nullptr && function->properties.sparsity == detail::Sparsity::groups;
}

PenaltyTerms terms_in(const std::string& text) {
  PenaltyTerms terms;
  std::istringstream words(text);
  for (std::string word; words >> word;) {
    const std::size_t equals = word.find('=');
    terms[word.substr(0, equals)] = equals == std::string::npos ? "" : word.substr(equals + 1);
  }
  return terms;
}

/// All but the lists.
Penalty amounts_of(const PenaltyTerms& terms) {
  Penalty penalty;
  const std::optional<detail::ListedPenalty> function = function_in(terms);
  for (const auto& [name, text] : terms) {
    if (name == "l1" || name == "l2") {
      (name == "l1" ? penalty.l1 : penalty.l2) = parse_number("--" + name, text);
    } else if (function && name == function->name) {
      penalty.function = PenaltyFunction::named(name);
      // A constraint checks its own amount, which may be negative.
      const bool is_constraint = detail::chosen_function(penalty)->properties.is_constraint;
      penalty.amount =
          parse_number("--" + name, text, {is_constraint ? Sign::any : Sign::non_negative});
    } else if (!takes_a_list(name) && (name != "nonneg" || !text.empty())) {
      throw InputError("--block has the term '" + name + (text.empty() ? "" : "=" + text) +
                       "'; write the penalty's options without dashes, such as 'l1=0.1 nonneg'");
    }
  }
  detail::validate(penalty);
  return penalty;
}

/// For each of some columns, the feature that it comes from.
using SourceFeatures = std::vector<std::size_t>;

/// One value, or one for each column. The text may also have one for each feature, which the
/// indicators of a category then share.
std::vector<double> list_of(const std::string& name, const std::string& text,
                            const SourceFeatures& sources) {
  const std::size_t count = sources.size();
  const std::size_t features = sources.back() - sources.front() + 1;
  std::vector<double> values;
  std::istringstream fields(text + ',');
  for (std::string field; std::getline(fields, field, ',');) {
    const std::optional<double> value = as_number(field);
    if (value) {
      values.push_back(*value);
      continue;
    }
    const auto load = [&](std::size_t size) {
      return load_numbers(text, size, "column", name == "lower" || name == "upper");
    };
    try {
      values = load(count);
    } catch (const InputError&) {
      values = load(features);
    }
    break;
  }
  if (values.size() == 1 || values.size() == count) return values;
  if (values.size() != features) {
    throw InputError(
        "--" + name + " has " + std::to_string(values.size()) + " values for " +
        std::to_string(features) + " columns" +
        (count != features ? ", or " + std::to_string(count) + " with their indicators" : ""));
  }
  std::vector<double> shared;
  for (const std::size_t feature : sources) shared.push_back(values[feature - sources.front()]);
  return shared;
}

std::vector<Index> groups_from(const std::string& name, const std::vector<double>& numbers,
                               std::size_t count) {
  std::vector<Index> groups;
  for (const double group : numbers) {
    if (!(std::abs(group) < 1e15) || group != std::floor(group)) {
      throw InputError("--" + name + " must be whole numbers, but has " + std::to_string(group));
    }
    groups.push_back(static_cast<Index>(group));
  }
  if (groups.size() == 1) groups.resize(count, groups[0]);
  return groups;
}

Penalty penalty_of(const PenaltyTerms& terms, const SourceFeatures& sources) {
  const std::size_t count = sources.size();
  const auto list = [&](const std::string& name) {
    return terms.count(name) > 0 ? list_of(name, terms.at(name), sources) : std::vector<double>();
  };
  Penalty penalty = amounts_of(terms);
  penalty.l1_weights = list("l1-weights");
  penalty.lower = list("lower");
  penalty.upper = list("upper");
  if (terms.count("nonneg") > 0) {
    if (penalty.lower.empty()) penalty.lower = {0};
    for (double& lower : penalty.lower) lower = std::max(lower, 0.0);
  }
  if (const auto function = function_in(terms); function && function->list) {
    const std::string name(function->list->name);
    if (has_groups(penalty)) {
      penalty.groups = terms.count(name) > 0 ? groups_from(name, list(name), count)
                                             : std::vector<Index>(sources.begin(), sources.end());
    } else {
      penalty.parameters = list(name);
    }
  }
  detail::validate(penalty, static_cast<Index>(count));
  return penalty;
}

using Range = std::pair<std::size_t, std::size_t>;

/// A column by its name or its place, or all the indicators of a category.
std::optional<Range> find_columns(const std::string& text, const Schema& schema,
                                  const SourceFeatures& sources) {
  const auto place_in = [&](const std::vector<std::string>& names) -> std::optional<std::size_t> {
    const auto named = std::find(names.begin(), names.end(), unquoted_name(text));
    return named != names.end() ? std::optional(named - names.begin()) : std::nullopt;
  };
  if (const auto j = place_in(schema.expanded_names())) return Range{*j, *j + 1};
  if (const auto feature = place_in(schema.column_names)) {
    const auto [first, last] = std::equal_range(sources.begin(), sources.end(), *feature);
    if (first != last) return Range{first - sources.begin(), last - sources.begin()};
  }
  const double place = as_number(text).value_or(0);
  if (place >= 1 && place <= static_cast<double>(sources.size()) && place == std::floor(place))
    return Range{static_cast<std::size_t>(place) - 1, static_cast<std::size_t>(place)};
  return std::nullopt;
}

/// The first column, and the one after the last. A name may itself hold a colon.
Range range_of(const std::string& text, const Schema& schema, const SourceFeatures& sources) {
  if (const auto only = find_columns(text, schema, sources)) return *only;
  for (std::size_t at = text.find(':'); at != std::string::npos; at = text.find(':', at + 1)) {
    const auto first = find_columns(text.substr(0, at), schema, sources);
    const auto last = find_columns(text.substr(at + 1), schema, sources);
    if (first && last && first->first < last->second) return {first->first, last->second};
  }
  throw InputError("--block needs FIRST:LAST, as names or as places among the " +
                   std::to_string(sources.size()) + " fitted columns, but has '" + text + "'");
}

/// The terms of all columns. One whose amount a path varies need not be among the options.
PenaltyTerms common_terms(const FitArguments& arguments) {
  PenaltyTerms terms = arguments.terms;
  if (arguments.path_over) terms.emplace(*arguments.path_over, "0");
  return terms;
}

/// Each class of a column gets the column's terms, and all are in its group.
detail::PenaltyBlock for_each_class(detail::PenaltyBlock block, Index classes) {
  if (classes == 1) return block;
  const detail::PenaltyDefinition* const function = detail::chosen_function(block.penalty);
  if (function != nullptr && function->properties.flatness != detail::Flatness::none)
    throw InputError("--" + std::string(function->properties.name) +
                     " does not apply to --loss multinomial");
  std::vector<Index> columns(block.size);
  std::iota(columns.begin(), columns.end(), 0);
  Penalty penalty = detail::restricted(block.penalty, detail::for_each_output(columns, classes));
  penalty.groups = detail::for_each_output(block.penalty.groups, classes);
  return {block.size * classes, penalty};
}

}  // namespace

void check_penalty_options(const FitArguments& arguments) {
  const Penalty penalty = amounts_of(common_terms(arguments));
  for (const auto& block : arguments.blocks) {
    const PenaltyTerms terms = terms_in(block.second);
    amounts_of(terms);
    if (terms.count("l1-weights") > terms.count("l1")) {
      throw InputError(
          "a --block has only its own terms, so its l1-weights need an l1 beside them");
    }
  }
  const detail::PenaltyDefinition* const function = detail::chosen_function(penalty);
  if (!arguments.blocks.empty() && function != nullptr && !function->properties.is_separable) {
    throw InputError("with --block, a term that ties columns together must stand in a block");
  }
}

std::vector<std::string> penalty_files(const FitArguments& arguments) {
  std::vector<std::string> files;
  const auto collect = [&](const PenaltyTerms& terms) {
    for (const auto& [name, text] : terms) {
      if (takes_a_list(name)) files.push_back(text);
    }
  };
  collect(arguments.terms);
  for (const auto& block : arguments.blocks) collect(terms_in(block.second));
  return files;
}

detail::PenaltyBlocks penalties_of(const FitArguments& arguments, const Schema& schema,
                                   std::size_t features, Index outputs) {
  const SourceFeatures sources = schema.source_features(features);
  const std::size_t columns = sources.size();
  const Penalty common = penalty_of(common_terms(arguments), sources);
  if (arguments.blocks.empty())
    return {for_each_class({static_cast<Index>(columns), common}, outputs)};

  std::multimap<Range, std::string> blocks;
  for (const auto& [range, terms] : arguments.blocks) {
    blocks.emplace(range_of(range, schema, sources), terms);
  }
  detail::PenaltyBlocks runs;
  std::size_t done = 0;
  const auto fill_up_to = [&](std::size_t end) {
    if (end < done) throw InputError("two of the --block ranges overlap");
    std::vector<Index> others(end - done);
    std::iota(others.begin(), others.end(), static_cast<Index>(done));
    if (!others.empty())
      runs.push_back({static_cast<Index>(others.size()), detail::restricted(common, others)});
  };
  for (const auto& [range, terms] : blocks) {
    fill_up_to(range.first);
    done = range.second;
    runs.push_back(
        {static_cast<Index>(done - range.first),
         penalty_of(terms_in(terms), {sources.data() + range.first, sources.data() + done})});
  }
  fill_up_to(columns);
  for (detail::PenaltyBlock& run : runs) run = for_each_class(run, outputs);
  return runs;
}

}  // namespace acgm::app
