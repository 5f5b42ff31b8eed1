// Estimates how far a restoration's prediction is from the picture without its noise.
//
// By Stein's lemma, that error is the misfit plus twice the covariance of the prediction with the
// noise, less a constant. The covariance is measured as Ramani, Blu and Unser do: the picture is
// restored once more with a little known noise added. All of this is done on a few tiles.
#pragma once

#include "problems/imaging/host_image.hpp"
#include "problems/imaging/restore/problem.hpp"
#include "problems/imaging/restore/tiles.hpp"

#include <optional>
#include <vector>

namespace acgm::detail {

/// One grey or RGB picture of an Observation, which is on the host.
template <class Scalar>
struct RiskData {
  HostImage<Scalar> values;
  HostImage<float> weights;
  std::vector<Index> stacks;
  std::vector<double> floors;  ///< Of those.
  bool has_correlated_noise;
};

template <class Scalar>
class RiskEstimator {
 public:
  /// Collective. Every rank then holds all tiles.
  RiskEstimator(const Launcher& launcher, const RestoreSetting& setting,
                const RiskData<Scalar>& data);

  /// Takes and returns one value for grey, and those of luma and chroma for RGB. Each call starts
  /// from the last one's solution.
  std::vector<double> operator()(const std::vector<double>& lambdas);

  /// The root mean square of the residual, in units of the noise: the least of all calls so far.
  double least_misfit() const { return least_misfit_; }

 private:
  std::vector<double> risks_of(const std::vector<double>& prediction);

  Launcher launcher_;
  TileSample tiles_;
  Index colours_;
  // For each colour: the tiles, and then the tiles with the added noise.
  std::vector<double> values_;
  std::vector<double> weights_;
  std::optional<RestoreProblem<Scalar>> problem_;
  Vector<Scalar> scene_;
  Vector<Scalar> prediction_;
  double least_misfit_ = infinity;
};

extern template class RiskEstimator<double>;
extern template class RiskEstimator<float>;

}  // namespace acgm::detail
