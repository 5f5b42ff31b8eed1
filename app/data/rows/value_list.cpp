#include "app/data/rows/value_list.hpp"

#include "app/data/text/encoding.hpp"
#include "app/data/text/numbers.hpp"
#include "app/data/text/text.hpp"
#include "app/io/errors.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace acgm::app {

std::size_t place_of_class(const std::vector<ClassLabel>& classes, const ClassLabel& label) {
  const auto is_same = [&](const ClassLabel& other) {
    return other.number == label.number && other.text == label.text;
  };
  return std::find_if(classes.begin(), classes.end(), is_same) - classes.begin();
}

void ValueList::add(double value) {
  if (allows_missing_ && std::isnan(value)) return values_.push_back(value);
  if (kind_ != ValueKind::real_or_infinite || !std::isinf(value)) narrowed<double>(value);
  if (takes_words()) {
    for (std::size_t i = 0; i < classes_.size(); ++i) {
      if (classes_[i].number == value) return values_.push_back(static_cast<double>(i));
    }
    return add_class({number_text(value), value});
  }
  if (value < 0 && kind_ == ValueKind::weight) {
    throw BadValue("the weight " + number_text(value) + " is negative");
  }
  if (value < 0 && kind_ == ValueKind::non_negative) {
    throw BadValue("the target " + number_text(value) + " is negative, which this loss forbids");
  }
  if (value <= 0 && kind_ == ValueKind::positive) {
    throw BadValue("the target " + number_text(value) +
                   " is not positive, which this loss forbids" +
                   (value == 0 ? "; --loss tweedie takes zeros" : ""));
  }
  if (value <= 0 && kind_ == ValueKind::exposure)
    throw BadValue("the exposure " + number_text(value) + " is not positive");
  values_.push_back(single_precision_ ? narrowed<float>(value) : value);
}

bool ValueList::add_if_word(std::string_view text) {
  if (allows_missing_ && is_missing(text)) {
    values_.push_back(std::nan(""));
    return true;
  }
  if (!takes_words()) return false;
  for (std::size_t i = 0; i < classes_.size(); ++i) {
    if (classes_[i].number || classes_[i].text != text) continue;
    values_.push_back(static_cast<double>(i));
    return true;
  }
  const Cell cell = classify(text);
  if (cell != Cell::word && cell != Cell::truth) return false;
  add_class({std::string(text), std::nullopt});
  return true;
}

void ValueList::add_class(ClassLabel label) {
  if (classes_.size() == detail::most_classes)
    throw BadValue(excerpt(label.text) + " is one class too many: the limit is " +
                   std::to_string(detail::most_classes));
  if (classes_.size() == class_limit()) {
    throw BadValue(excerpt(label.text) + " is a third class, after " + excerpt(classes_[0].text) +
                   " and " + excerpt(classes_[1].text) +
                   ", but this loss needs exactly two classes; for more, pass --loss multinomial");
  }
  values_.push_back(static_cast<double>(classes_.size()));
  classes_.push_back(std::move(label));
}

void ValueList::restart(const std::vector<ClassLabel>& classes) {
  values_.clear();
  classes_ = classes;
}

void ValueList::adopt(const std::vector<ClassLabel>& classes) {
  std::vector<double> places;
  for (const ClassLabel& label : classes_)
    places.push_back(static_cast<double>(place_of_class(classes, label)));
  for (double& value : values_) {
    if (takes_words() && !std::isnan(value)) value = places[static_cast<std::size_t>(value)];
  }
  classes_ = classes;
}

void ValueList::keep(const std::vector<bool>& is_kept, const detail::Ranks& ranks) {
  std::size_t count = 0;
  std::vector<double> is_used(classes_.size());
  for (std::size_t i = 0; i < values_.size(); ++i) {
    if (!is_kept[i]) continue;
    values_[count++] = values_[i];
    if (takes_words()) is_used[static_cast<std::size_t>(values_[i])] = 1;
  }
  values_.resize(count);
  ranks.max_each(is_used);
  std::vector<ClassLabel> used;
  for (std::size_t k = 0; k < classes_.size(); ++k) {
    if (is_used[k] > 0) used.push_back(classes_[k]);
  }
  adopt(used);
}

void ValueList::order_classes(const std::string& path, std::vector<std::string>& warnings) {
  if (classes_.size() < 2) {
    throw InputError(path, "every target is " + excerpt(classes_.at(0).text) +
                               ": that is one class, but this loss needs two classes");
  }
  const bool numeric = std::all_of(classes_.begin(), classes_.end(),
                                   [](const ClassLabel& label) { return label.number; });
  for (ClassLabel& label : classes_) {
    make_utf8(label.text, path, warnings);
    if (!numeric) label.number.reset();
  }
  for (std::size_t k = 0; k < classes_.size(); ++k) {
    if (place_of_class(classes_, classes_[k]) < k)
      throw InputError(path, "the class " + excerpt(classes_[k].text) + " is in two encodings");
  }
  std::vector<ClassLabel> rising = classes_;
  detail::sort_classes(rising);
  adopt(rising);
}

std::vector<double> ValueList::finish(const std::string& path, std::vector<std::string>& warnings,
                                      const detail::Ranks& ranks) {
  const auto counts = [](double weight) { return weight != 0; };
  if (kind_ == ValueKind::weight &&
      !ranks.any(std::any_of(values_.begin(), values_.end(), counts))) {
    throw InputError(path, "all weights are zero");
  }
  if (takes_words()) order_classes(path, warnings);
  if (kind_ == ValueKind::two_classes) {
    for (double& value : values_) value = 2 * value - 1;
  }
  return std::move(values_);
}

}  // namespace acgm::app
