#include "problems/imaging/restore/risk.hpp"

#include "core/kernels/transfer.hpp"
#include "core/methods/solve.hpp"
#include "problems/imaging/restore/run.hpp"

#include <algorithm>
#include <cmath>
#include <random>

namespace acgm::detail {
namespace {

/// The added noise, in units of the picture's own.
constexpr double probe_size = 0.2;

constexpr std::int64_t most_iterations = 400;

/// Signs at random. For correlated noise they are smoothed, and keep their power in the middle
/// band.
std::vector<double> probe_noise(std::size_t size, Index width, bool is_correlated,
                                std::mt19937& generator) {
  std::vector<double> noise(size + width + 1);
  for (double& value : noise) value = generator() % 2 == 0 ? -1 : 1;
  for (std::size_t i = 0; is_correlated && i < size; ++i)
    noise[i] = (noise[i] + noise[i + 1] + noise[i + width] + noise[i + width + 1]) / 2;
  return noise;
}

}  // namespace

template <class Scalar>
RiskEstimator<Scalar>::RiskEstimator(const Launcher& launcher, const RestoreSetting& setting,
                                     const RiskData<Scalar>& data)
    : launcher_(launcher),
      tiles_(choose_tiles(data.values, data.stacks, setting.psf_box())),
      colours_(static_cast<Index>(data.stacks.size())) {
  const Index3& box = tiles_.box;
  const auto copies = static_cast<Index>(2 * tiles_.corners.size());
  std::mt19937 generator;
  std::vector<double> floors;
  for (Index c = 0; c < colours_; ++c) {
    // A JPEG keeps little of the noise in chroma, so the rest is the same in all colours.
    if (data.has_correlated_noise) generator = std::mt19937();
    const std::vector<double> values = data.values.gather(data.stacks[c], tiles_.corners, box);
    const std::vector<double> weights = data.weights.gather(data.stacks[c], tiles_.corners, box);
    const std::vector<double> noise =
        probe_noise(values.size(), box.x, data.has_correlated_noise, generator);
    values_.insert(values_.end(), values.begin(), values.end());
    for (std::size_t i = 0; i < values.size(); ++i)
      values_.push_back(values[i] +
                        (weights[i] > 0 ? probe_size * noise[i] / std::sqrt(weights[i]) : 0));
    for (int copy = 0; copy < 2; ++copy)
      weights_.insert(weights_.end(), weights.begin(), weights.end());
    floors.insert(floors.end(), copies, data.floors[c]);
  }
  const Framing framing = Framing::of({box.y, box.x, colours_ * copies, box.z}, setting.psf_box());
  const Observation<Scalar> observation{
      upload_as<Scalar>(launcher.exec(), "acgm::restore::tiles", values_),
      upload_as<float>(launcher.exec(), "acgm::restore::tiles", weights_)};
  problem_.emplace(launcher, setting, framing, observation, floors);
  scene_ = allocate<Scalar>("acgm::restore::tiles", framing.scene.size());
  prediction_ = allocate<Scalar>("acgm::restore::tiles", framing.picture.size());
  problem_->write_start(launcher, scene_);
}

template <class Scalar>
std::vector<double> RiskEstimator<Scalar>::operator()(const std::vector<double>& lambdas) {
  RestoreProblem<Scalar>& problem = *problem_;
  std::vector<double> of_stacks(problem.framing().scene.stacks, lambdas.back());
  std::fill_n(of_stacks.begin(), 2 * tiles_.corners.size(), lambdas.front());
  problem.set_lambdas(launcher_, of_stacks);

  Options options = rough_options({}, problem.framing(), std::min(lambdas.front(), lambdas.back()));
  options.max_iterations = most_iterations;
  Job job(launcher_.exec(), {}, options, rules_of(options), "", epsilon_of<Scalar>);
  const auto store = [this](const Launcher& on, const ConstVector<Scalar>& u) {
    VectorOps<Scalar>::copy(on, u, scene_);
  };
  VectorOps<Scalar>::copy(launcher_, scene_, problem.y());
  run_restoration<Scalar>(launcher_, problem, {false, store}, options, job);
  problem.predict(launcher_, scene_, prediction_);
  return risks_of(download(launcher_.exec(), prediction_));
}

// Luma is the part of the whitened errors that the colours have in common, and chroma is the rest.
template <class Scalar>
std::vector<double> RiskEstimator<Scalar>::risks_of(const std::vector<double>& prediction) {
  const Index tile_size = tiles_.box.size();
  const Index size = static_cast<Index>(tiles_.corners.size()) * tile_size;
  const double factor = 2 / (probe_size * probe_size);
  double whole = 0;
  double luma = 0;
  double samples = 0;
  double squared_misfits = 0;
  for (Index i = 0; i < size; ++i) {
    const double share = tiles_.weights[i / tile_size];
    double misfits = 0;
    double probes = 0;
    double responses = 0;
    for (Index k = i; k < 2 * colours_ * size; k += 2 * size) {
      if (!(weights_[k] > 0) || std::isnan(values_[k])) continue;
      const double root = std::sqrt(weights_[k]);
      const double misfit = root * (prediction[k] - values_[k]);
      const double probe = root * (values_[k + size] - values_[k]);
      const double response = root * (prediction[k + size] - prediction[k]);
      whole += share * (misfit * misfit + factor * probe * response);
      samples += share;
      squared_misfits += share * misfit * misfit;
      misfits += misfit;
      probes += probe;
      responses += response;
    }
    luma +=
        share * (misfits * misfits + factor * probes * responses) / static_cast<double>(colours_);
  }
  least_misfit_ = std::min(least_misfit_, samples > 0 ? std::sqrt(squared_misfits / samples) : 0);
  return colours_ == 1 ? std::vector{whole} : std::vector{luma, whole - luma};
}

template class RiskEstimator<double>;
template class RiskEstimator<float>;

}  // namespace acgm::detail
