/// @file
/// The targets of a linear model, and the labels of its classes. This header needs no Kokkos.
#pragma once

#include <algorithm>
#include <optional>
#include <string>
#include <vector>

namespace acgm {

/// The targets that a loss takes.
enum class TargetKind {
  real,          ///< Any finite number.
  non_negative,  ///< Counts or rates.
  two_classes,   ///< -1 and +1, or 0 and 1. A target above zero is the positive class.
  positive,      ///< Amounts above zero.
  many_classes,  ///< The classes' numbers 0, 1, 2, ... The model has a score for each class.
};

/// A class as the data spells it.
struct ClassLabel {
  std::string text;
  std::optional<double> number{};  ///< If the labels of all classes are numbers.
};

/// Labelled rows, as a loss takes them.
struct EncodedClasses {
  std::vector<ClassLabel> classes;  ///< In rising order, so the negative class comes first.
  std::vector<double> targets;  ///< For each row: -1 or +1, or the number of one of many classes.
};

/// Takes a label for each row. Throws std::invalid_argument unless there are two classes, or from 2
/// to 1,000 for TargetKind::many_classes.
EncodedClasses encode_classes(const std::vector<ClassLabel>& labels,
                              TargetKind kind = TargetKind::two_classes);

namespace detail {

inline constexpr int most_classes = 1000;

inline bool has_classes(TargetKind kind) {
  return kind == TargetKind::two_classes || kind == TargetKind::many_classes;
}

/// Numbers are compared as numbers, so 1 and 1.0 are one class.
inline bool is_same_class(const ClassLabel& a, const ClassLabel& b) {
  return a.number && b.number ? a.number == b.number : a.text == b.text;
}

/// Into rising order: as numbers if all are numbers, and otherwise as text.
inline void sort_classes(std::vector<ClassLabel>& classes) {
  const bool are_numbers = std::all_of(classes.begin(), classes.end(),
                                       [](const ClassLabel& label) { return label.number; });
  std::sort(classes.begin(), classes.end(), [&](const ClassLabel& a, const ClassLabel& b) {
    return are_numbers ? a.number < b.number : a.text < b.text;
  });
}

}  // namespace detail
}  // namespace acgm
