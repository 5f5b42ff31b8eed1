#include "problems/imaging/noise/suitability.hpp"

#include <acgm/detail/elementwise.hpp>

#include "core/kernels/transfer.hpp"
#include "problems/imaging/image_input.hpp"
#include "problems/imaging/noise/noise_curve.hpp"
#include "problems/imaging/statistics.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <sstream>

namespace acgm::detail {
namespace {

constexpr Index least_side = 48;
constexpr Index border_band = 5;

/// Empty if lambda lies within these factors of the one that suits the noise.
std::vector<std::string> compare_lambda(double lambda, double suitable, double below, double above,
                                        double noise) {
  if (!(suitable > 0) || lambda == 0 || (lambda >= suitable / below && lambda <= suitable * above))
    return {};
  std::ostringstream text;
  text.precision(2);
  text << "lambda " << lambda << " is too " << (lambda < suitable ? "small" : "large")
       << " for noise of " << noise << ", which about " << suitable << " would suit";
  return {text.str()};
}

}  // namespace

template <class Scalar>
Suitability<Scalar>::Suitability(const ExecutionSpace& exec, const Ranks& ranks,
                                 const ImageShape& shape, const ConstVector<Scalar>& picture)
    : exec_(exec), ranks_(ranks), grid_(SlabGrid::of(slabs_of(shape, ranks), shape.depth)) {
  if (grid_.height < least_side || grid_.width < least_side) return;
  const auto host = on_host(exec, picture);
  constexpr Index blocks = 600;
  const BlockSample sample =
      sample_blocks(HostImage<Scalar>{ranks, grid_, host.data()}, 0, infinity, blocks);
  if (sample.blocks.empty()) return;
  std::vector<double> means;
  for (const BlockPowers& block : sample.blocks) means.push_back(block.mean);
  const double variance = fit_noise_curve(sample, Noise::automatic, false).at(median(means));
  noise_ = std::sqrt(std::max(variance, sample.quantum * sample.quantum / 12));
  magnitude_ = quantile(means, 0.98) - quantile(means, 0.02);
}

template <class Scalar>
Vector<Scalar> Suitability<Scalar>::copy_first_plane(const ConstVector<Scalar>& picture) const {
  const Index size = (grid_.end - grid_.begin) * grid_.width;
  Vector<Scalar> plane = allocate<Scalar>("acgm::suitability::plane", size);
  VectorOps<Scalar>::copy(Launcher(exec_), slice(picture, 0, size), plane);
  return plane;
}

template <class Scalar>
std::vector<std::string> Suitability<Scalar>::warnings(const DenoiseModel& model) const {
  return compare_lambda(model.lambda, 0.7 * noise_, 4, 4, noise_);
}

// The weight of an L1 prior is the noise's variance over the scale of the coefficients.
template <class Scalar>
std::vector<std::string> Suitability<Scalar>::warnings(const DeblurModel& model,
                                                       const ConstVector<Scalar>& first_plane,
                                                       const ConstVector<Scalar>& result) const {
  if (noise_ == 0) return {};
  std::vector<std::string> found =
      compare_lambda(model.lambda, 20 * noise_ * noise_ / magnitude_, 5, 30, noise_);
  if (change_at_borders(first_plane, result) > 1.6)
    found.emplace_back(
        "the borders seem to ring, as they do where the scene beyond them is not the picture's "
        "mirror image");
  return found;
}

template <class Scalar>
double Suitability<Scalar>::change_at_borders(const ConstVector<Scalar>& first_plane,
                                              const ConstVector<Scalar>& result) const {
  const auto before = on_host(exec_, first_plane);
  const auto after = on_host(exec_, result);

  // For each of the four borders, and then for the rest.
  std::vector<double> squares(5);
  std::vector<double> counts(5);
  for (Index i = 0; i < size_of(before); ++i) {
    const Index y = grid_.begin + i / grid_.width;
    const Index x = i % grid_.width;
    const std::array<Index, 5> distances{y, grid_.height - 1 - y, x, grid_.width - 1 - x,
                                         border_band};
    const auto nearest = std::min_element(distances.begin(), distances.end()) - distances.begin();
    squares[nearest] += std::pow(after(i) - before(i), 2);
    ++counts[nearest];
  }
  ranks_.sum_each(squares);
  ranks_.sum_each(counts);
  for (std::size_t k = 0; k < squares.size(); ++k) squares[k] /= counts[k];
  return std::sqrt(*std::max_element(squares.begin(), squares.end() - 1) /
                   std::max(squares.back(), noise_ * noise_));
}

template class Suitability<double>;
template class Suitability<float>;

}  // namespace acgm::detail
