#include "app/cli/models/prediction_file.hpp"

#include "app/data/text/numbers.hpp"
#include "app/io/errors.hpp"
#include "app/io/extension.hpp"
#include "app/io/formats.hpp"

#include <array>
#include <cmath>
#include <cstdio>
#include <string_view>

namespace acgm::app {
namespace {

std::string csv_field(const std::string& text, char delimiter) {
  if (text.find_first_of({delimiter, '"', '\n', '\r'}) == std::string::npos) return text;
  std::string field = "\"";
  for (const char c : text) field.append(c == '"' ? 2 : 1, c);
  return field + '"';
}

/// A spreadsheet runs a cell such as =A1 as a formula, unless an apostrophe comes first.
std::string as_plain_text(const std::string& label) {
  double value = 0;
  const bool is_number = parse_number(label, value) && std::isfinite(value);
  return label.find_first_of("=+-@\t\r") == 0 && !is_number ? '\'' + label : label;
}

std::string exact_text(double value) {
  if (std::isnan(value)) return "NaN";
  std::array<char, 32> text{};
  std::snprintf(text.data(), text.size(), "%.17g", value);
  return text.data();
}

void write_table(OutputFile& output, const std::vector<ClassLabel>& classes,
                 const Predictions& predictions, const std::vector<bool>& is_complete,
                 char delimiter) {
  std::string line = "prediction";
  std::vector<std::string> labels;
  for (const ClassLabel& label : classes) {
    line += delimiter + csv_field("probability_" + label.text, delimiter);
    labels.push_back(csv_field(as_plain_text(label.text), delimiter));
  }
  output.write(line + '\n');
  for (std::size_t i = 0; i < is_complete.size(); ++i) {
    line = !is_complete[i]   ? "NaN"
           : classes.empty() ? exact_text(predictions.means[i])
                             : labels[predictions.classes[i]];
    for (std::size_t k = 0; k < classes.size(); ++k)
      line += delimiter + exact_text(predictions.probabilities[i * classes.size() + k]);
    output.write(line + '\n');
  }
}

void write_array(OutputFile& output, const std::vector<ClassLabel>& classes,
                 const Predictions& predictions, const std::vector<bool>& is_complete) {
  Raster array;
  array.width = 1 + classes.size();
  array.height = is_complete.size();
  if (classes.empty()) {
    array.npy_shape = {array.height};
    array.samples = predictions.means;
  }
  for (std::size_t i = 0; i < predictions.classes.size(); ++i) {
    const ClassLabel& label = classes[predictions.classes[i]];
    if (!label.number)
      throw InputError(output.path(), "the classes are words, so write a .csv file");
    array.samples.push_back(is_complete[i] ? *label.number : std::nan(""));
    for (std::size_t k = 0; k < classes.size(); ++k)
      array.samples.push_back(predictions.probabilities[i * classes.size() + k]);
  }
  write_npy(output, array, {SampleType::Kind::floating, 64});
}

}  // namespace

void write_predictions(const std::string& path, const std::vector<ClassLabel>& classes,
                       const Predictions& predictions, const std::vector<bool>& is_complete) {
  const std::string extension = extension_of(path);
  OutputFile output(path);
  if (extension == ".npy") {
    write_array(output, classes, predictions, is_complete);
  } else {
    write_table(output, classes, predictions, is_complete, extension == ".tsv" ? '\t' : ',');
  }
  output.commit();
}

}  // namespace acgm::app
