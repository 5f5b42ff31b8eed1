#include <acgm/targets.hpp>

#include <algorithm>
#include <stdexcept>

namespace acgm {

EncodedClasses encode_classes(const std::vector<ClassLabel>& labels, TargetKind kind) {
  const bool has_two = kind != TargetKind::many_classes;
  const std::string rule = has_two ? "the labels must have two classes, but "
                                   : "the labels must have from 2 to " +
                                         std::to_string(detail::most_classes) + " classes, but ";
  EncodedClasses encoded;
  std::vector<ClassLabel>& classes = encoded.classes;
  const auto place_of = [&](const ClassLabel& label) {
    const auto is_same = [&](const ClassLabel& known) {
      return detail::is_same_class(known, label);
    };
    return std::find_if(classes.begin(), classes.end(), is_same) - classes.begin();
  };
  for (const ClassLabel& label : labels) {
    const auto count = static_cast<int>(classes.size());
    if (place_of(label) < count) continue;
    if (count == (has_two ? 2 : detail::most_classes))
      throw std::invalid_argument(rule + '\'' + label.text +
                                  (has_two ? "' is a third" : "' is one more"));
    classes.push_back(label);
  }
  if (classes.size() < 2)
    throw std::invalid_argument(rule + "have " + std::to_string(classes.size()));

  detail::sort_classes(classes);
  for (const ClassLabel& label : labels) {
    const auto place = static_cast<double>(place_of(label));
    encoded.targets.push_back(has_two ? 2 * place - 1 : place);
  }
  return encoded;
}

}  // namespace acgm
