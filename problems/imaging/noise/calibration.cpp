#include "problems/imaging/noise/calibration.hpp"

#include "problems/imaging/noise/texture.hpp"
#include "problems/imaging/statistics.hpp"

#include <algorithm>
#include <cmath>
#include <stdexcept>
#include <string>

namespace acgm::detail {
namespace {

constexpr Index most_blocks = 6000;

/// Of the finite samples below a limit.
struct SampleRange {
  double count = 0;
  double mean = 0;
  double lowest = infinity;
  double highest = -infinity;
  double ties = 0;  ///< With the highest.
};

/// Collective. The sum of term(sample) over the finite samples below the limit.
template <class Value, class Term>
double sum_below(const HostImage<Value>& image, Index stack, double limit, const Term& term) {
  const Value* const samples = image.stack(stack);
  double sum = 0;
  ACGM_SIMD_SUM(sum)
  for (Index i = 0; i < image.stack_size(); ++i)
    sum += samples[i] > -infinity && samples[i] < limit ? term(double{samples[i]}) : 0.0;
  return image.ranks.sum(sum);
}

template <class Value>
SampleRange range_below(const HostImage<Value>& image, Index stack, double limit) {
  SampleRange range;
  std::for_each(image.stack(stack), image.stack(stack + 1), [&](double sample) {
    if (!(sample > -infinity && sample < limit)) return;
    ++range.count;
    range.mean += sample;
    range.lowest = std::min(range.lowest, sample);
    range.highest = std::max(range.highest, sample);
  });
  const Ranks& ranks = image.ranks;
  range = {ranks.sum(range.count), ranks.sum(range.mean), -ranks.max(-range.lowest),
           ranks.max(range.highest)};
  range.mean /= range.count;
  range.ties =
      sum_below(image, stack, limit, [&](double v) { return v == range.highest ? 1.0 : 0.0; });
  return range;
}

/// The level of a flat sky: a third of the picture lies at it, and nothing below it.
std::optional<double> sky_level(const BlockSample& sample, const NoiseCurve& curve, double lowest) {
  std::vector<double> means;
  for (const BlockPowers& block : sample.blocks) means.push_back(block.mean);
  if (means.empty()) return std::nullopt;
  double level = quantile(means, 0.15);
  const double deviation = std::sqrt(std::max(curve.at(level), 0.0));
  const double error = deviation / std::sqrt(sample.pixels);
  std::vector<double> near;
  for (int round = 0; round < 5; ++round) {
    near.clear();
    std::copy_if(means.begin(), means.end(), std::back_inserter(near),
                 [&](double mean) { return std::abs(mean - level) <= 2 * error; });
    if (!near.empty()) level = median(near);
  }
  const bool is_sky = 3 * near.size() >= means.size() && quantile(means, 0) >= level - 5 * error &&
                      lowest >= level - 6.5 * deviation;
  return is_sky ? std::optional(level) : std::nullopt;
}

double background_of(const BlockSample& sample, const NoiseCurve& curve, const SampleRange& range,
                     const RestoreModel& model) {
  if (model.background) return *model.background;
  if (model.is_rgb) return -infinity;
  const std::optional<double> sky = sky_level(sample, curve, range.lowest);
  if (sky && (model.psf || model.prior == Prior::points)) return *sky;
  if (model.prior == Prior::edges) return range.lowest >= 0 ? 0 : -infinity;
  std::vector<double> means{range.lowest};
  for (const BlockPowers& block : sample.blocks) means.push_back(block.mean);
  return quantile(means, 0.25);
}

}  // namespace

template <class Value>
Calibration calibrate(const HostImage<Value>& image, Index stack, const RestoreModel& model) {
  const SampleRange all = range_below(image, stack, infinity);
  if (all.count == 0) {
    throw std::invalid_argument(
        "every sample" + (image.grid.stacks > 1 ? " of channel " + std::to_string(stack + 1) : "") +
        " is missing");
  }
  // Clipping piles samples up on the highest value.
  const double level = model.saturation.value_or(all.highest);
  const SampleRange rest = range_below(image, stack, level);
  const bool is_clipped =
      rest.count > 0 && rest.count < all.count && (model.saturation || all.ties > 2 + rest.ties);
  const SampleRange& range = is_clipped ? rest : all;

  Calibration found;
  if (is_clipped) found.saturation = level;
  found.mean = range.mean;
  found.range = range.highest - range.lowest;
  found.contrast = sum_below(image, stack, found.saturation,
                             [mean = range.mean](double v) { return std::abs(v - mean); }) /
                   range.count;
  const BlockSample sample = sample_blocks(image, stack, found.saturation, most_blocks);
  const NoiseCurve curve = fit_noise_curve(sample, model.noise, model.has_correlated_noise);
  // In doubt, denoising does least harm with too little noise, and deblurring with too much.
  const double share = model.psf || model.has_correlated_noise ? 1 : share_of_noise(sample, curve);
  found.curve = {share * curve.gain, share * curve.intercept};
  const double measured = found.curve.at(range.mean);
  found.are_saturated_defects = is_clipped && measured > 0 &&
                                10 * (all.count - rest.count) < all.count &&
                                level - rest.highest > (rest.highest - rest.lowest) / 4;

  // Rounding to the file's levels is noise too. A picture without any still needs a scale.
  const double least = std::max({sample.quantum / std::sqrt(12.0), 1e-3 * found.contrast,
                                 found.contrast == 0 ? 1e-4 * (all.highest - all.lowest) : 0});
  if (!(measured > least * least)) found.curve = {0, least * least};
  found.noise = std::sqrt(found.curve.at(range.mean));
  found.background = background_of(sample, found.curve, range, model);
  return found;
}

template Calibration calibrate(const HostImage<double>&, Index, const RestoreModel&);
template Calibration calibrate(const HostImage<float>&, Index, const RestoreModel&);

}  // namespace acgm::detail
