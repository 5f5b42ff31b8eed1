#include "problems/imaging/noise/noise_curve.hpp"

#include "problems/imaging/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <iterator>
#include <vector>

namespace acgm::detail {
namespace {

constexpr std::size_t most_even_groups = 8;
constexpr std::size_t smallest_group = 40;
constexpr double flat_share = 0.3;

/// The share of a picture's power in one band that it is taken to have in the next higher.
constexpr double leakage = 0.15;
constexpr double leakage_within_high = 0.5;

struct Measurement {
  double signal;
  double variance;
  double error;  ///< Of the variance.
};

using BlockIterator = std::vector<BlockPowers>::iterator;

Measurement measure_group(BlockIterator first, BlockIterator last, double pixels,
                          bool is_correlated) {
  std::stable_sort(first, last, [](const auto& a, const auto& b) { return a.low < b.low; });
  const double count = std::ceil(flat_share * static_cast<double>(last - first));
  BlockPowers mean{};
  std::for_each(first, first + static_cast<std::ptrdiff_t>(count), [&](const BlockPowers& block) {
    mean.mean += block.mean / count;
    mean.low += block.low / count;
    mean.middle += block.middle / count;
    mean.high += block.high / count;
    mean.highest += block.highest / count;
  });
  // A third of a block's coefficients are in the high band, and about three blocks share a pixel.
  const double sampling = std::sqrt(2 / (count * pixels / 9));
  const auto measured = [&](double band, double texture, double floor, double relative_error) {
    texture = std::max(texture, 0.0);
    return Measurement{mean.mean, std::max(band - texture, floor * band),
                       std::hypot(relative_error * band, texture)};
  };
  if (is_correlated)
    return measured(mean.middle, leakage * (mean.low - mean.middle), 0.125, 2 * sampling);
  // The highest band has half as many coefficients, but bright, blurred structure hardly reaches
  // it.
  const Measurement wide = measured(mean.high, leakage * (mean.middle - mean.high), 0.5, sampling);
  const Measurement narrow =
      measured(mean.highest, leakage_within_high * (mean.high - mean.highest), 0.5,
               std::sqrt(2.0) * sampling);
  return wide.error <= 1.5 * narrow.error ? wide : narrow;
}

/// Groups of equal size. The brightest is halved again and again, since a few stars may hold all
/// that shows the slope.
std::vector<Measurement> measure_groups(BlockSample sample, bool is_correlated) {
  std::vector<BlockPowers>& blocks = sample.blocks;
  std::stable_sort(blocks.begin(), blocks.end(),
                   [](const auto& a, const auto& b) { return a.mean < b.mean; });
  const std::size_t even = std::max(blocks.size() / most_even_groups, 2 * smallest_group);
  std::vector<Measurement> groups;
  for (auto first = blocks.begin(); first != blocks.end();) {
    const auto left = static_cast<std::size_t>(blocks.end() - first);
    const std::size_t size = left < 2 * smallest_group ? left : std::min(even, left / 2);
    const auto last = first + static_cast<std::ptrdiff_t>(size);
    groups.push_back(measure_group(first, last, sample.pixels, is_correlated));
    first = last;
  }
  return groups;
}

struct LineFit {
  double signal = 0;    ///< The weighted mean.
  double variance = 0;  ///< The weighted mean.
  double slope = 0;
  double slope_error = 0;  ///< Raised by the scatter around the line.

  double at(double level) const { return variance + slope * (level - signal); }
};

/// Weighted least squares. `least_error` keeps a group without noise from taking all the weight.
LineFit fit_line(const std::vector<Measurement>& groups, double least_error) {
  const auto weighted_sum = [&](const auto& term) {
    double sum = 0;
    for (const Measurement& group : groups)
      sum += term(group) * std::pow(least_error / std::max(group.error, least_error), 2);
    return sum;
  };
  LineFit fit;
  const double total = weighted_sum([](const Measurement&) { return 1.0; });
  fit.signal = weighted_sum([](const Measurement& m) { return m.signal; }) / total;
  fit.variance = weighted_sum([](const Measurement& m) { return m.variance; }) / total;
  const auto from_mean = [&](const Measurement& m) { return m.signal - fit.signal; };
  const double spread =
      weighted_sum([&](const Measurement& m) { return from_mean(m) * from_mean(m); });
  if (groups.size() < 3 || !(spread > 0)) return fit;
  fit.slope =
      weighted_sum([&](const Measurement& m) { return from_mean(m) * m.variance; }) / spread;
  const double scatter = weighted_sum(
      [&](const Measurement& m) { return std::pow(m.variance - fit.at(m.signal), 2); });
  fit.slope_error =
      std::max(least_error, std::sqrt(scatter / static_cast<double>(groups.size() - 2))) /
      std::sqrt(spread);
  return fit;
}

/// Sharp edges have a flat spectrum, as noise has. They can only raise a measurement, so one that
/// lies far above the line loses weight.
LineFit fit_lower_line(const std::vector<Measurement>& groups, double least_error) {
  LineFit fit = fit_line(groups, least_error);
  for (int round = 0; round < 3; ++round) {
    std::vector<Measurement> doubted = groups;
    for (Measurement& m : doubted) {
      const double excess = m.variance - fit.at(m.signal);
      if (excess > 2 * m.error) m.error = excess;
    }
    fit = fit_line(doubted, least_error);
  }
  return fit;
}

bool rises(const LineFit& fit, const std::vector<Measurement>& groups) {
  return fit.slope > 4 * fit.slope_error &&
         fit.at(groups.back().signal) > 1.3 * fit.at(groups.front().signal);
}

/// Whether the variance is that of plain counts of this quantum, and the slope allows it. A flat
/// sky with a few stars shows no more than that.
bool fits_counts(const LineFit& fit, double quantum) {
  return std::abs(fit.variance - quantum * fit.signal) < 0.1 * fit.variance &&
         std::abs(fit.slope - quantum) < 3 * fit.slope_error;
}

/// Clipping at black narrows the noise of the darkest groups, so their variance rises as that of
/// counts does. This leaves them out if the others rule out that rise.
std::vector<Measurement> without_clipped(const std::vector<Measurement>& groups, double black,
                                         double least_error) {
  constexpr double reach_of_clipping = 2;  // In standard deviations.
  std::vector<Measurement> clear;
  std::copy_if(groups.begin(), groups.end(), std::back_inserter(clear), [&](const Measurement& m) {
    return m.signal - black > reach_of_clipping * std::sqrt(m.variance);
  });
  if (clear.size() < 3) return groups;
  const LineFit of_clear = fit_lower_line(clear, least_error);
  const double excess = fit_lower_line(groups, least_error).slope - of_clear.slope;
  return !rises(of_clear, clear) && excess > 2 * of_clear.slope_error ? clear : groups;
}

}  // namespace

NoiseCurve fit_noise_curve(const BlockSample& sample, Noise kind, bool is_correlated) {
  std::vector<Measurement> groups = measure_groups(sample, is_correlated);
  std::vector<double> errors;
  errors.reserve(groups.size());
  for (const Measurement& group : groups) errors.push_back(group.error);
  const double typical_error = errors.empty() ? 0 : median(errors);
  if (typical_error == 0) return {};

  const double least_error = typical_error / 4;
  if (kind != Noise::poisson) groups = without_clipped(groups, sample.lowest, least_error);
  const LineFit fit = fit_lower_line(groups, least_error);
  if (kind != Noise::gaussian && rises(fit, groups)) return {fit.slope, fit.at(0)};
  const bool are_counts =
      kind == Noise::poisson || (kind == Noise::automatic && fits_counts(fit, sample.quantum));
  if (are_counts && fit.signal > 0) return {fit.variance / fit.signal, 0};
  return {0, fit.variance};
}

}  // namespace acgm::detail
