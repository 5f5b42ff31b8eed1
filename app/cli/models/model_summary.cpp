#include "app/cli/models/model_summary.hpp"

#include "app/cli/runtime/report.hpp"
#include "app/data/text/text.hpp"

#include <algorithm>
#include <cmath>
#include <iomanip>
#include <sstream>
#include <vector>

namespace acgm::app {
namespace {

/// What a path varies, with its value at a point.
std::string strengths_of(const StoredModel& point) {
  std::ostringstream out;
  if (point.amount) {
    out << "amount = " << *point.amount;
  } else if (point.l2 > 0) {
    if (point.l1 > 0) out << "l1 = " << *point.l1 << " and ";
    out << "l2 = " << *point.l2;
  } else {
    out << "l1 = " << point.l1.value_or(0);
  }
  return out.str();
}

void describe_path(std::ostream& out, const ModelFile& file) {
  const auto describe_point = [&](const StoredModel& point) {
    out << strengths_of(point) << ", with a held-out loss of " << point.cv_loss.value_or(0)
        << " +- " << point.cv_standard_error.value_or(0);
  };
  out << "  path       " << counted(file.path.size(), "model") << ", from "
      << strengths_of(file.path.front()) << " to " << strengths_of(file.path.back()) << '\n';
  if (!file.within_one_error) {
    out << "  below      the last of them\n";
    return;
  }
  out << "  chosen     ";
  describe_point(file.model);
  out << "\n  1-SE rule  ";
  describe_point(file.path[*file.within_one_error - 1]);
  out << " (predict --point " << *file.within_one_error << ")\n";
}

/// As the data file has it: a name, an index or a place.
std::string feature_name(const Schema& schema, std::size_t j) {
  if (!schema.column_names.empty()) return schema.column_names[j];
  if (schema.index_base) return "index " + std::to_string(j + *schema.index_base);
  std::size_t place = j + 1;
  for (const std::size_t unfitted : schema.unfitted_columns) place += unfitted <= place ? 1 : 0;
  return "column " + std::to_string(place);
}

/// Of these columns of the matrix with its indicators.
std::vector<std::string> column_names(const Schema& schema,
                                      const std::vector<std::size_t>& columns) {
  std::vector<std::string> features(schema.codings.size());
  for (std::size_t j = 0; j < features.size(); ++j) features[j] = feature_name(schema, j);
  const std::vector<std::string> expanded = schema.expanded_names(features);
  std::vector<std::string> names;
  names.reserve(columns.size());
  for (const std::size_t j : columns)
    names.push_back(printable(expanded.empty() ? feature_name(schema, j) : expanded[j]));
  return names;
}

void describe_coefficients(std::ostream& out, const ModelFile& file) {
  constexpr std::size_t most_shown = 40;
  const std::vector<double>& x = file.model.coefficients;
  const std::size_t outputs = file.outputs();
  const auto for_class = [&](std::size_t k) {
    return outputs > 1 ? " for " + printable(file.schema.classes[k].text) : "";
  };
  std::vector<std::string> intercepts;
  for (std::size_t k = 0; k < outputs; ++k) {
    std::ostringstream text;
    text << (outputs > 1 ? file.model.class_intercepts[k] : file.model.intercept) << for_class(k);
    intercepts.push_back(text.str());
  }
  std::vector<std::size_t> used;
  for (std::size_t j = 0; j < x.size(); ++j) {
    if (x[j] != 0 && !std::isnan(x[j])) used.push_back(j);
  }
  out << "  intercept  " << enumerated(first_few(intercepts), "and") << '\n'
      << "  non-zero   " << used.size() << " of " << x.size() << " coefficients"
      << (used.size() > most_shown ? ", the largest of them:"
          : used.empty()           ? ""
                                   : ":")
      << '\n';
  std::stable_sort(used.begin(), used.end(),
                   [&](std::size_t a, std::size_t b) { return std::abs(x[a]) > std::abs(x[b]); });
  used.resize(std::min(used.size(), most_shown));
  std::sort(used.begin(), used.end());
  std::vector<std::size_t> columns = used;
  for (std::size_t& j : columns) j /= outputs;
  const std::vector<std::string> names = column_names(file.schema, columns);
  for (std::size_t k = 0; k < used.size(); ++k)
    out << "    " << std::setw(13) << x[used[k]] << "  " << names[k] << for_class(used[k] % outputs)
        << '\n';
}

/// What to do about it, in the command's terms.
std::string advice_on(const Warning& warning, bool is_single) {
  using Kind = Warning::Kind;
  const std::string them = warning.columns.size() > 1 ? "them" : "it";
  switch (warning.kind) {
    case Kind::column_separates_classes:
    case Kind::column_separates_zero_counts:
      return "; give " + them + " a penalty with --l1 or --l2";
    case Kind::classes_are_separable: return "; add --l1 or --l2";
    case Kind::column_has_large_offset:
      return is_single ? "; subtract its mean, or use --precision double" : "; subtract its mean";
    case Kind::cross_validation_chose_last: return "; a lower --path-ratio may do better";
    case Kind::column_is_aliased: return is_single ? "; --precision double may resolve it" : "";
    case Kind::cross_validation_chose_first: return "; the columns may not predict the target";
    case Kind::columns_differ_in_scale: return "; pass --standardize";
    case Kind::cross_validation_unfinished: break;
  }
  return "";
}

}  // namespace

std::string describe_warning(const Warning& warning, const Schema& schema, bool is_single) {
  const std::vector<std::string> names = column_names(schema, warning.columns);
  return warning.message(enumerated(first_few(names), "and")) + advice_on(warning, is_single);
}

std::string describe_score(const Score& score) {
  std::ostringstream out;
  out << std::setprecision(4);
  if (score.deviance_explained) out << "deviance explained " << *score.deviance_explained;
  if (score.accuracy)
    out << (score.deviance_explained ? ", " : "") << "accuracy " << *score.accuracy;
  return out.str();
}

std::string describe_model(const ModelFile& file, std::size_t rows, const Score& score) {
  const Schema& schema = file.schema;
  std::ostringstream out;
  out << "  data       " << rows << " x " << file.columns();
  if (schema.target_name) out << ", with the target '" << printable(*schema.target_name) << "'";
  if (file.outputs() > 1) {
    out << "; " << schema.classes.size() << " classes";
  } else if (!schema.classes.empty()) {
    out << "; class " << printable(schema.classes[1].text) << " against "
        << printable(schema.classes[0].text);
  }
  out << '\n';
  if (!file.path.empty()) describe_path(out, file);
  if (const std::string text = describe_score(score); !text.empty())
    out << "  these rows " << text << '\n';
  describe_coefficients(out, file);
  return out.str();
}

}  // namespace acgm::app
