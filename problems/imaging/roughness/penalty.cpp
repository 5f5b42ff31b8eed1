#include "problems/imaging/roughness/penalty.hpp"

#include "core/kernels/transfer.hpp"
#include "core/util/require.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::detail {
namespace {

/// The first differences add up to this share of the squared gradient, and the second ones get the
/// rest. Without those, slopes would turn into staircases.
constexpr double share_of_first = 0.4;

/// Against the first estimate's, the penalty is this many times as strong in flat areas. It is half
/// of that where the slope's share of n is edge_in_scales / lambda + edge_in_noise.
constexpr double flat_gain = 2.2;
constexpr double edge_in_scales = 0.1;
constexpr double edge_in_noise = 0.02;

template <class Scalar>
kernels::RoughnessStencil<Scalar> stencil_for(const SlabGrid& grid, const Spacing& spacing) {
  kernels::RoughnessStencil<Scalar> stencil{};
  stencil.grid = grid;
  const double finest = std::min({spacing.x, spacing.y, grid.depth > 1 ? spacing.z : spacing.x});
  using Step = kernels::StencilStep;
  for (const Step& step :
       {Step{0, 0, 1}, Step{0, 1, 0}, Step{0, 1, 1}, Step{0, 1, -1}, Step{1, 0, 0}}) {
    if (step.z != 0 && grid.depth == 1) continue;
    const double length =
        std::hypot(static_cast<double>(step.z) * spacing.z, static_cast<double>(step.y) * spacing.y,
                   static_cast<double>(step.x) * spacing.x) /
        finest;
    // Four directions share the two axes of a plane, and one has the third axis to itself.
    const double weight = step.z != 0 ? 2 : 1;
    stencil.directions[stencil.count++] = {
        step, Scalar(weight * share_of_first / 4 / std::pow(length, 2)),
        Scalar(weight * (1 - share_of_first) / std::pow(length, 4))};
  }
  return stencil;
}

}  // namespace

void require_spacing(const Spacing& spacing) {
  for (const double distance : {spacing.z, spacing.y, spacing.x})
    require_positive("the spacing along each axis", distance);
}

template <class Scalar>
RoughnessPenalty<Scalar>::RoughnessPenalty(const Launcher& launcher, const Slabs& slabs,
                                           Index depth, const Spacing& spacing)
    : ranks_(slabs.ranks()),
      stencil_(stencil_for<Scalar>(SlabGrid::of(slabs, depth), spacing)),
      weights_layout_(slabs.layout(stencil_.count)),
      weights_(allocate_padded<float>(launcher, "acgm::roughness::weights",
                                      stencil_.count * stencil_.grid.size())),
      strengths_(
          allocate<kernels::HuberStrength>("acgm::roughness::strengths", stencil_.grid.stacks)),
      of_weights_(launcher,
                  {ranks_, stencil_.count * slabs.planes(), slabs.own().size(), slabs.width()}, 1,
                  1),
      of_u_(launcher, slabs, 2, 2),
      of_other_(launcher, slabs, 1, 1) {
  stencil_.weights = of_weights_.as_fetched(weights_.data());
}

template <class Scalar>
void RoughnessPenalty<Scalar>::set_weights(const Launcher& launcher, In precision) const {
  launcher.run(grid(),
               kernels::SetRoughnessWeights<Scalar>{stencil_, precision.data(), weights_.data()});
  of_weights_.fetch(launcher, weights_.data());
}

template <class Scalar>
void RoughnessPenalty<Scalar>::set_strengths(
    const Launcher& launcher, const std::vector<kernels::HuberStrength>& strengths) const {
  upload_into(launcher.exec(), strengths, strengths_);
}

template <class Scalar>
void RoughnessPenalty<Scalar>::relax_at_edges(const Launcher& launcher, In estimate, Index guides,
                                              Out scratch) const {
  const SlabRows<Scalar> u = of_u_.fetch(launcher, estimate.data());
  const SlabGrid& image = stencil_.grid;
  for (int d = 0; d < stencil_.count; ++d) {
    launcher.run(grid(), kernels::SquaredSlope<Scalar>{stencil_, strengths_.data(), edge_in_scales,
                                                       edge_in_noise, d, u, scratch.data()});
    launcher.run(grid(), kernels::RelaxAtEdges<Scalar>{
                             image, of_other_.fetch(launcher, scratch.data()), guides * image.depth,
                             Scalar(flat_gain), weights_.data() + d * image.size()});
  }
  of_weights_.fetch(launcher, weights_.data());
}

template <class Scalar>
double RoughnessPenalty<Scalar>::evaluate(const Launcher& launcher, In u, Out s) const {
  return launcher.sum(grid(),
                      kernels::Diffusivity<Scalar>{stencil_, strengths_.data(),
                                                   of_u_.fetch(launcher, u.data()), s.data()})[0];
}

template <class Scalar>
kernels::AddRoughnessGradient<Scalar> RoughnessPenalty<Scalar>::gradient_kernel(
    const Launcher& launcher, In u, In s, Out out) const {
  return {stencil_, of_u_.as_fetched(u.data()), of_other_.fetch(launcher, s.data()), out.data()};
}

template <class Scalar>
double RoughnessPenalty<Scalar>::curvature(const Launcher& launcher, In y, In s, In z) const {
  return launcher.sum(grid(), kernels::RoughnessCurvature<Scalar>{
                                  stencil_, of_u_.as_fetched(y.data()),
                                  of_other_.fetch(launcher, z.data()), s.data()})[0];
}

template <class Scalar>
double RoughnessPenalty<Scalar>::lipschitz(const Launcher& launcher) const {
  double of_differences = 0;
  for (int d = 0; d < stencil_.count; ++d)
    of_differences += 8 * stencil_.directions[d].first + 16 * stencil_.directions[d].second;
  const auto strengths = on_host(launcher.exec(), strengths_);
  double diffusivity = 0;
  for (Index k = 0; k < size_of(strengths); ++k)
    diffusivity = std::max(diffusivity, strengths(k).lambda / strengths(k).huber);
  return of_differences * diffusivity * ranks_.max(VectorOps<float>::norm_inf(launcher, weights_));
}

template <class Scalar>
void RoughnessPenalty<Scalar>::persist_weights(const Launcher& launcher,
                                               const Archive& archive) const {
  archive.vector("weights", weights_, weights_layout_);
  if (archive.is_loading()) of_weights_.fetch(launcher, weights_.data());
}

template class RoughnessPenalty<double>;
template class RoughnessPenalty<float>;

}  // namespace acgm::detail
