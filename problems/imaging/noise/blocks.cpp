#include "problems/imaging/noise/blocks.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <limits>

namespace acgm::detail {
namespace {

constexpr std::size_t enough_blocks = 100;
constexpr Index longest_side = 8;

/// On a grid of half a block, or a share of those. The offset keeps them off a JPEG's own blocks.
std::vector<Index3> corners_for(const Index3& extents, const Index3& block, Index most_blocks) {
  Index3 stride;
  Index3 counts;
  Index3 offset;
  for (int axis = 0; axis < 3; ++axis) {
    const Index room = extents[axis] - block[axis];
    stride[axis] = std::max<Index>(block[axis] / 2, 1);
    offset[axis] = std::min(stride[axis] / 2, room);
    counts[axis] = (room - offset[axis]) / stride[axis] + 1;
  }
  const Index wanted = std::min(counts.size(), most_blocks);
  const double spacing = static_cast<double>(counts.size()) / static_cast<double>(wanted);
  std::vector<Index3> corners;
  for (Index k = 0; k < wanted; ++k) {
    constexpr double golden_ratio = 0.6180339887498949;  // Spreads the jitter evenly.
    const double jitter = std::fmod(static_cast<double>(k) * golden_ratio, 1.0);
    const Index3 at =
        counts.position_of(static_cast<Index>((static_cast<double>(k) + jitter) * spacing));
    corners.push_back(offset + Index3{at.z * stride.z, at.y * stride.y, at.x * stride.x});
  }
  return corners;
}

class BlockTransform {
 public:
  explicit BlockTransform(const Index3& block)
      : block_(block), down_(basis(block.y)), across_(basis(block.x)) {}

  BlockPowers operator()(const double* values) const {
    std::array<double, longest_side * longest_side> rows{};
    for (Index y = 0; y < block_.y; ++y) {
      for (Index j = 0; j < block_.x; ++j) {
        for (Index x = 0; x < block_.x; ++x)
          rows[y * block_.x + j] += across_[j * block_.x + x] * values[y * block_.x + x];
      }
    }
    std::array<std::array<Sum, 2>, 5> sums{};  // By band and half.
    for_each_position(block_, [&](const Index3& k) {
      double coefficient = 0;
      for (Index y = 0; y < block_.y; ++y)
        coefficient += down_[k.y * block_.y + y] * rows[y * block_.x + k.x];
      const int band = band_of(k);
      Sum& sum = sums[band][(block_.y > 1 ? k.y : k.x) % 2];
      sum = sum + Sum{band == 0 ? coefficient : coefficient * coefficient, 1};
    });
    // A tiny block lacks some bands, and the next higher one stands in.
    const auto whole = [&](int band) { return sums[band][0] + sums[band][1]; };
    BlockPowers powers{};
    powers.mean = whole(0).total / std::sqrt(static_cast<double>(block_.size()));
    powers.highest = whole(4).mean_or(0);
    powers.high = (whole(3) + whole(4)).mean_or(0);
    powers.middle = whole(2).mean_or(powers.high);
    powers.low = whole(1).mean_or(powers.middle);
    for (const int half : {0, 1}) {
      const double high = (sums[3][half] + sums[4][half]).mean_or(powers.high);
      powers.halves[half] = {sums[2][half].mean_or(high), high};
    }
    return powers;
  }

 private:
  struct Sum {
    double total;
    int count;

    Sum operator+(const Sum& other) const { return {total + other.total, count + other.count}; }
    double mean_or(double otherwise) const { return count > 0 ? total / count : otherwise; }
  };

  static std::vector<double> basis(Index side) {
    const auto n = static_cast<double>(side);
    std::vector<double> rows;
    for_each_position({1, side, side}, [&](const Index3& at) {
      const auto k = static_cast<double>(at.y);
      rows.push_back(std::sqrt((at.y == 0 ? 1 : 2) / n) *
                     std::cos(M_PI * k * (static_cast<double>(at.x) + 0.5) / n));
    });
    return rows;
  }

  /// 0 for the mean, and then 1 to 4.
  int band_of(const Index3& k) const {
    const double frequency =
        static_cast<double>(k.y + k.x) / static_cast<double>(block_.y + block_.x - 2);
    if (frequency == 0) return 0;
    return frequency < 0.3 || (block_.size() <= 4 && frequency < 1) ? 1
           : frequency < 0.6                                        ? 2
           : frequency < 0.75                                       ? 3
                                                                    : 4;
  }

  Index3 block_;
  std::vector<double> down_;
  std::vector<double> across_;
};

/// Drawings have edges between runs of equal values, and no noise. Sparse counts have such runs
/// too, but their spectrum is flat.
bool is_drawn(const double* values, Index size, const BlockPowers& powers) {
  Index repeats = 0;
  for (Index i = 1; i < size; ++i) repeats += values[i] == values[i - 1] ? 1 : 0;
  return 2 * repeats > size && powers.low > 4 * powers.high;
}

double quantum_of(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  double least = std::numeric_limits<double>::infinity();
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] > values[i - 1]) least = std::min(least, values[i] - values[i - 1]);
  }
  constexpr double fewest_levels = 15.5;
  return !values.empty() && fewest_levels * least <= values.back() - values.front() ? least : 0;
}

BlockSample powers_of(const std::vector<double>& values, const Index3& block, double limit) {
  const BlockTransform transform(block);
  BlockSample sample;
  sample.pixels = static_cast<double>(block.size());
  sample.lowest = std::numeric_limits<double>::infinity();
  std::vector<double> levels;
  for (const double* first = values.data(); first != values.data() + values.size();
       first += block.size()) {
    const double* const last = first + block.size();
    if (std::any_of(first, last, [=](double v) { return !std::isfinite(v) || v >= limit; }) ||
        std::all_of(first, last, [=](double v) { return v == *first; })) {
      continue;
    }
    BlockPowers powers = transform(first);
    if (is_drawn(first, block.size(), powers)) powers = {powers.mean, 0, 0, 0, 0};
    sample.blocks.push_back(powers);
    sample.lowest = std::min(sample.lowest, *std::min_element(first, last));
    levels.insert(levels.end(), {first[0], first[1], last[-1]});
  }
  sample.quantum = quantum_of(levels);
  return sample;
}

}  // namespace

template <class Value>
BlockSample sample_blocks(const HostImage<Value>& image, Index stack, double limit,
                          Index most_blocks) {
  const Index3 extents = image.extents();
  BlockSample best;
  for (Index side = longest_side; side >= 2 && extents.y * extents.x > 1; side /= 2) {
    const Index3 block{1, std::min(side, extents.y), std::min(side, extents.x)};
    const std::vector<Index3> corners = corners_for(extents, block, most_blocks);
    const BlockSample sample = powers_of(image.gather(stack, corners, block), block, limit);
    if (sample.blocks.size() > best.blocks.size()) best = sample;
    if (best.blocks.size() >= std::min(enough_blocks, (corners.size() + 1) / 2)) break;
  }
  return best;
}

template BlockSample sample_blocks(const HostImage<double>&, Index, double, Index);
template BlockSample sample_blocks(const HostImage<float>&, Index, double, Index);

}  // namespace acgm::detail
