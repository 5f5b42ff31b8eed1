// Argument checks with one wording.
#pragma once

#include <cmath>
#include <sstream>
#include <stdexcept>

namespace acgm::detail {

/// Throws "<name> must be <expectation>, but is <value>" unless the condition holds.
template <class Value>
void require(bool condition, const char* name, const char* expectation, const Value& value) {
  if (condition) return;
  std::ostringstream text;
  text << name << " must be " << expectation << ", but is " << value;
  throw std::invalid_argument(text.str());
}

inline void require_non_negative(const char* name, double value) {
  require(std::isfinite(value) && value >= 0, name, "finite and not negative", value);
}

inline void require_positive(const char* name, double value) {
  require(std::isfinite(value) && value > 0, name, "finite and positive", value);
}

}  // namespace acgm::detail
