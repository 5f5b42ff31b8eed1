// The built-in losses, as the command, the model file and the tests see them. It needs no Kokkos.
#pragma once

#include <acgm/targets.hpp>

#include <limits>
#include <optional>
#include <sstream>
#include <string>
#include <string_view>
#include <vector>

namespace acgm::detail {

/// A loss with `static constexpr LossParameter parameter` has one data member: a positive number.
struct LossParameter {
  std::string_view name;  ///< Of the command's option, and of the model file's key.
  double default_value;
  std::string_view help;
  double least = 0;
  double most = std::numeric_limits<double>::max();

  bool admits(double value) const { return value > 0 && value >= least && value <= most; }
  /// What admits() asks for, in words.
  std::string range() const {
    std::ostringstream text;
    text << "from " << least << " to " << most;
    return least > 0 ? text.str() : "positive";
  }
};

struct ListedLoss {
  std::string_view name;
  TargetKind targets;
  std::optional<LossParameter> parameter;
};

std::vector<ListedLoss> listed_losses();

inline std::optional<ListedLoss> find_loss(std::string_view name) {
  for (const ListedLoss& loss : listed_losses()) {
    if (loss.name == name) return loss;
  }
  return std::nullopt;
}

}  // namespace acgm::detail
