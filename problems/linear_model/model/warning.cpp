#include <acgm/linear_model.hpp>

#include <stdexcept>

namespace acgm {

std::string Warning::message(const std::string& column_name) const {
  std::string name = column_name;
  if (name.empty() && !columns.empty()) name = "column " + std::to_string(columns[0] + 1);
  const bool are_many = columns.size() > 1;
  if (column_name.empty() && kind == Kind::columns_differ_in_scale && are_many) {
    name += " and column " + std::to_string(columns[1] + 1);
  } else if (column_name.empty() && are_many) {
    name += " and " + std::to_string(columns.size() - 1) + " more";
  }
  const std::string separation =
      name +
      (are_many ? ", alone or combined, so their coefficients are" : ", so its coefficient is") +
      " not determined";
  switch (kind) {
    case Kind::column_separates_classes:
      return "the classes are separable, at least in part, by " + separation;
    case Kind::column_separates_zero_counts:
      return "some zero counts are separable by " + separation;
    case Kind::column_is_aliased:
      return name + (are_many ? " are aliased: each is" : " is aliased: it is") +
             " constant, or a combination of earlier columns, up to rounding. Its coefficient is "
             "zero";
    case Kind::classes_are_separable:
      return "the classes are separable, so the coefficients are not determined";
    case Kind::column_has_large_offset:
      return name + " varies little beside its size, which costs the fit its accuracy";
    case Kind::cross_validation_unfinished:
      return "cross-validation did not finish, so the model is just the path's last";
    case Kind::cross_validation_chose_last: return "cross-validation chose the path's last point";
    case Kind::cross_validation_chose_first: return "cross-validation chose the path's first point";
    case Kind::columns_differ_in_scale:
      return name + " differ in scale by over 100 times, so the penalty bears on them unequally";
  }
  throw std::invalid_argument("the warning's kind is not one of acgm::Warning::Kind");
}

}  // namespace acgm
