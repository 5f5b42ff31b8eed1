// Validates and stores one value for each row or column, and encodes class labels.
#pragma once

#include "app/data/rows/dataset.hpp"
#include "core/util/ranks.hpp"

#include <cstddef>
#include <string>
#include <string_view>
#include <vector>

namespace acgm::app {

enum class ValueKind {
  real,
  real_or_infinite,
  non_negative,
  positive,
  two_classes,
  many_classes,
  weight,
  exposure
};

/// The index of the label in `classes`, or classes.size() if it is absent.
std::size_t place_of_class(const std::vector<ClassLabel>& classes, const ClassLabel& label);

/// Collects and checks a rank's targets, weights and the like. An invalid value throws BadValue.
class ValueList {
 public:
  explicit ValueList(ValueKind kind, bool single_precision = false, bool allows_missing = false)
      : kind_(kind), single_precision_(single_precision), allows_missing_(allows_missing) {}

  void reserve(std::size_t count) { values_.reserve(count); }
  void add(double value);
  /// If the text is a class label that is not a number, or an allowed missing value, adds it and
  /// returns true. A missing value is NaN.
  bool add_if_word(std::string_view text);
  bool takes_words() const { return class_limit() > 0; }
  std::size_t class_limit() const {
    return kind_ == ValueKind::two_classes    ? 2
           : kind_ == ValueKind::many_classes ? detail::most_classes
                                              : 0;
  }
  /// For classes, indices into classes() until finish().
  const std::vector<double>& values() const { return values_; }
  /// Keeps the values whose flag is set, and the classes that any rank still has. Collective.
  void keep(const std::vector<bool>& is_kept, const detail::Ranks& ranks);
  /// For a value that was added only to be checked. Its class stays known.
  void drop_last() { values_.pop_back(); }

  /// Drops all values, and continues with these classes as the ones seen so far.
  void restart(const std::vector<ClassLabel>& classes);
  /// Switches to the classes of the whole file, which include this list's own.
  void adopt(const std::vector<ClassLabel>& classes);

  /// Makes the checks that need all values, and numbers the classes as a loss takes them. Throws
  /// InputError. Collective, and all ranks must have the same classes.
  std::vector<double> finish(const std::string& path, std::vector<std::string>& warnings,
                             const detail::Ranks& ranks = {});
  /// After finish(), in rising order.
  const std::vector<ClassLabel>& classes() const { return classes_; }

 private:
  void add_class(ClassLabel label);
  void order_classes(const std::string& path, std::vector<std::string>& warnings);

  ValueKind kind_;
  bool single_precision_;
  bool allows_missing_;
  std::vector<double> values_;
  std::vector<ClassLabel> classes_;
};

}  // namespace acgm::app
