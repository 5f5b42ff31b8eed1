#include "app/data/columns/category_column.hpp"

#include "app/data/rows/together.hpp"
#include "app/data/text/encoding.hpp"
#include "app/data/text/numbers.hpp"
#include "app/data/text/text.hpp"
#include "app/io/errors.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <optional>
#include <sstream>

namespace acgm::app {
namespace {

/// Nothing for a long code, which a double may not tell from another.
std::optional<double> value_of(const std::string& text) {
  double value = 0;
  const bool is_number = parse_number(text, value) || parse_number(text, value, ',');
  return is_number && std::abs(value) < 1e15 ? std::optional(value) : std::nullopt;
}

/// Each value's first place. Empty unless all the texts are numbers.
std::map<double, std::size_t> places_by_value(const std::vector<std::string>& texts) {
  std::map<double, std::size_t> places;
  for (std::size_t k = 0; k < texts.size(); ++k) {
    const std::optional<double> value = value_of(texts[k]);
    if (!value) return {};
    places.emplace(*value, k);
  }
  return places;
}

}  // namespace

void CategoryColumn::restart() {
  numbers_.clear();
  labels_.clear();
}

void CategoryColumn::refuse_too_many() const {
  throw InputError(outline_.path,
                   outline_.describe(column_) + " has over " + std::to_string(most_levels) +
                       " different labels, which is the limit; if it is an identifier, pass " +
                       outline_.option_for("--drop", column_));
}

double CategoryColumn::read(const Cell& cell) {
  auto found = numbers_.find(cell.text);
  if (found == numbers_.end()) {
    if (labels_.size() == most_levels) refuse_too_many();
    labels_.push_back({std::string(cell.text), cell.line});
    found = numbers_.emplace(labels_.back().text, labels_.size() - 1).first;
  }
  labels_[found->second].paddings |= 1U << cell.padding;
  return static_cast<double>(found->second);
}

std::vector<Label> CategoryColumn::all_labels(std::vector<std::string>& warnings,
                                              const detail::Ranks& ranks) const {
  std::string own;
  for (const Label& label : labels_) {
    if (label.count == 0) continue;
    for (const std::size_t number :
         {label.first_line, label.count, std::size_t{label.paddings}, label.text.size()})
      own += std::to_string(number) + ' ';
    own += label.text;
  }
  std::map<std::string, Label> merged;
  for (const std::string& part : gather_texts(ranks, std::move(own))) {
    std::istringstream in(part);
    Label label;
    for (std::size_t size = 0; in >> label.first_line >> label.count >> label.paddings >> size;) {
      label.text.resize(size);
      in.ignore().read(label.text.data(), static_cast<std::streamsize>(size));
      make_utf8(label.text, outline_.path, warnings);
      Label& whole =
          merged.try_emplace(label.text, Label{label.text, label.first_line}).first->second;
      whole.count += label.count;
      whole.paddings |= label.paddings;
    }
  }
  if (merged.size() > most_levels) refuse_too_many();
  std::vector<Label> labels;
  labels.reserve(merged.size());
  for (auto& entry : merged) labels.push_back(std::move(entry.second));
  return labels;
}

std::vector<int> CategoryColumn::places_among(const std::vector<std::string>& levels,
                                              std::vector<std::string>& warnings) const {
  const std::map<double, std::size_t> by_value = places_by_value(levels);
  std::unordered_map<std::string_view, std::size_t> by_text;
  for (std::size_t k = 0; k < levels.size(); ++k) by_text.emplace(levels[k], k);
  std::vector<int> places;
  std::vector<std::string> unseen;
  std::size_t rows = 0;
  for (const Label& label : labels_) {
    const auto exact = by_text.find(as_utf8(label.text));
    const auto equal = value_of(label.text) ? by_value.find(*value_of(label.text)) : by_value.end();
    places.push_back(static_cast<int>(exact != by_text.end()    ? exact->second
                                      : equal != by_value.end() ? equal->second
                                                                : 0));
    if (exact != by_text.end() || equal != by_value.end() || label.count == 0) continue;
    unseen.push_back(excerpt(label.text));
    rows += label.count;
  }
  if (rows == 0) return places;
  warnings.push_back(outline_.path + ": " + outline_.describe(column_) +
                     ": the model has not seen " + enumerated(first_few(unseen), "or") +
                     ", so it takes the baseline " + excerpt(levels.front()) + " in " +
                     counted(rows, "row"));
  return places;
}

std::vector<std::string> levels_of(const std::vector<Label>& labels) {
  std::vector<std::string> texts;
  texts.reserve(labels.size());
  for (const Label& label : labels) texts.push_back(label.text);
  std::vector<std::string> by_value;
  for (const auto& entry : places_by_value(texts)) by_value.push_back(texts[entry.second]);
  return by_value.empty() ? texts : by_value;
}

}  // namespace acgm::app
