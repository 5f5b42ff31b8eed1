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

/// The names of the matrix's columns, with the indicators, as the data has them.
class ColumnNames {
 public:
  explicit ColumnNames(const Schema& schema)
      : schema_(schema), owners_(schema.owners(schema.codings.size())) {}

  std::string operator()(std::size_t j) const {
    if (owners_.empty()) return of_feature(j);
    const std::size_t first =
        std::lower_bound(owners_.begin(), owners_.end(), owners_[j]) - owners_.begin();
    const std::vector<std::string>& levels = schema_.codings[owners_[j]].levels;
    return of_feature(owners_[j]) + (levels.empty() ? "" : '=' + printable(levels[j - first + 1]));
  }

 private:
  std::string of_feature(std::size_t j) const {
    if (!schema_.column_names.empty()) return printable(schema_.column_names[j]);
    if (schema_.index_base) return "index " + std::to_string(j + *schema_.index_base);
    std::size_t place = j + 1;
    for (const std::size_t unfitted : schema_.unfitted_columns) place += unfitted <= place ? 1 : 0;
    return "column " + std::to_string(place);
  }

  const Schema& schema_;
  std::vector<std::size_t> owners_;
};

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
  const ColumnNames name_of(file.schema);
  for (const std::size_t j : used)
    out << "    " << std::setw(13) << x[j] << "  " << name_of(j / outputs) << for_class(j % outputs)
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
  std::vector<std::string> names(warning.columns.size());
  std::transform(warning.columns.begin(), warning.columns.end(), names.begin(),
                 ColumnNames(schema));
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
