#include "problems/imaging/noise/texture.hpp"

#include <algorithm>
#include <cstddef>
#include <utility>
#include <vector>

namespace acgm::detail {
namespace {

using Half = BlockPowers::Half;

constexpr std::size_t fewest_blocks = 30;

/// The blocks with the least power in the low band, in units of the curve's variance. The others
/// hold edges, whose spectrum falls faster than that of texture.
std::vector<BlockPowers> blocks_without_edges(const BlockSample& sample, const NoiseCurve& curve) {
  std::vector<BlockPowers> blocks;
  for (BlockPowers block : sample.blocks) {
    const double variance = curve.at(block.mean);
    if (!(variance > 0)) continue;
    for (double* const power : {&block.low, &block.middle, &block.high, &block.highest})
      *power /= variance;
    for (Half& half : block.halves) half = {half.middle / variance, half.high / variance};
    blocks.push_back(block);
  }
  std::stable_sort(blocks.begin(), blocks.end(),
                   [](const auto& a, const auto& b) { return a.low < b.low; });
  blocks.resize(blocks.size() * 3 / 5);
  return blocks;
}

/// Of the first `count` blocks, which are the flattest.
double mean_of(const std::vector<BlockPowers>& blocks, std::size_t count,
               double BlockPowers::*band) {
  double sum = 0;
  for (std::size_t k = 0; k < count; ++k) sum += blocks[k].*band;
  return sum / static_cast<double>(count);
}

/// Whether the flattest blocks have a level spectrum.
bool has_flat_areas(const std::vector<BlockPowers>& blocks) {
  const std::size_t count = std::max(blocks.size() / 10, fewest_blocks);
  return mean_of(blocks, count, &BlockPowers::middle) <=
         1.3 * mean_of(blocks, count, &BlockPowers::high);
}

/// The mean powers of the calmest third of the blocks, and of the rest. One half of the
/// coefficients ranks the blocks and the other is measured, so the ranking favours no weak noise.
std::pair<Half, Half> calm_and_busy(std::vector<BlockPowers> blocks) {
  Half calm{};
  Half busy{};
  const std::size_t third = blocks.size() / 3;
  for (const int ranking : {0, 1}) {
    const auto power = [&](const BlockPowers& block) {
      return block.halves[ranking].middle + block.halves[ranking].high;
    };
    std::stable_sort(blocks.begin(), blocks.end(),
                     [&](const auto& a, const auto& b) { return power(a) < power(b); });
    for (std::size_t k = 0; k < blocks.size(); ++k) {
      Half& mean = k < third ? calm : busy;
      const auto count = static_cast<double>(2 * (k < third ? third : blocks.size() - third));
      mean.middle += blocks[k].halves[1 - ranking].middle / count;
      mean.high += blocks[k].halves[1 - ranking].high / count;
    }
  }
  return {calm, busy};
}

/// Texture that is alike in all blocks shows only in a spectrum that falls to its end. This is the
/// power that the flatter half has left once that fall has gone on for three times as far.
double end_of_spectrum(const std::vector<BlockPowers>& blocks) {
  const double highest = mean_of(blocks, blocks.size() / 2, &BlockPowers::highest);
  return highest - 3 * (mean_of(blocks, blocks.size() / 2, &BlockPowers::high) - highest);
}

}  // namespace

// The constants were chosen by image quality. Denoising does harm if it assumes over twice the true
// variance, and loses little at two thirds of it.
double share_of_noise(const BlockSample& sample, const NoiseCurve& curve) {
  constexpr double steepest = 0.6;
  constexpr double doubt = 0.3;  // The line's error, as a share of the high band.
  constexpr double least_share = 0.003;
  const std::vector<BlockPowers> blocks = blocks_without_edges(sample, curve);
  if (blocks.size() < fewest_blocks || has_flat_areas(blocks)) return 1;

  const auto [calm, busy] = calm_and_busy(blocks);
  const double run = busy.middle - calm.middle;
  const double slope =
      run > 0 ? std::clamp((busy.high - calm.high) / run, 0.0, steepest) : steepest;
  const double noise = (calm.high - slope * calm.middle) / (1 - slope);
  const double sure = std::min(noise - doubt * calm.high, end_of_spectrum(blocks));
  // The more of it is sure, the less harm the rest can do.
  return sure > least_share ? std::min(sure * (1 + 1.5 * sure), 1.0) : least_share;
}

}  // namespace acgm::detail
