// When a fit stops a slow run, to go on in another norm or with other data.
#pragma once

#include <acgm/options.hpp>

#include <cmath>
#include <cstdint>
#include <optional>

namespace acgm::detail {

/// It keeps no state, so a resumed run pauses where an unbroken one does.
struct Pause {
  /// The iterations between two looks at the run. They cost about three times as much as the
  /// change.
  std::optional<std::int64_t> interval;
  /// If set, a run goes on if its gap gains digits fast enough to reach this before the change
  /// would be paid for.
  std::optional<double> tolerance;

  bool is_due(Progress& progress) const {
    const std::int64_t iterations = progress.counts().iterations;
    if (!interval || iterations % *interval != 0) return false;
    const std::optional<double> gap = tolerance ? progress.gap() : std::nullopt;
    if (!tolerance || !gap) return true;
    const auto spent = static_cast<double>(iterations);
    return !(*gap <= std::pow(*tolerance, spent / (spent + static_cast<double>(*interval) / 3)));
  }
};

}  // namespace acgm::detail
