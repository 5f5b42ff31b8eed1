// One trial of each fused imaging stepper, on a grey square, and a convolution of any size.
#include <acgm/checks.hpp>
#include <acgm/operators.hpp>

#include "core/kernels/transfer.hpp"
#include "perf/kernels/harness.hpp"
#include "problems/imaging/deblur/stepper.hpp"
#include "problems/imaging/denoise/stepper.hpp"
#include "problems/imaging/restore/stepper.hpp"

#include <cmath>
#include <optional>
#include <sstream>
#include <stdexcept>

namespace acgm::perf {
namespace {

struct NoForecast final : detail::Forecast {
  std::optional<detail::Guess> guess(const detail::Step& /*step*/) const override {
    return std::nullopt;
  }
};

ImageShape square_of(double pixels) {
  const auto side = static_cast<Index>(std::sqrt(pixels)) / 16 * 16;
  return {side, side};
}

/// At the Lipschitz constant L the descent test passes, and a step without momentum descends.
template <class Stepper>
void measure_trial(benchmark::State& state, double bytes, Stepper& stepper, double L) {
  stepper.try_step({0, L}, NoForecast());
  stepper.update({});
  const double before = stepper.objective(detail::Point::iterate);
  const detail::Step step = stepper.try_step({0, L}, NoForecast());
  const bool descends = stepper.objective(detail::Point::candidate) < before &&
                        step.curvature > 0 && step.curvature <= L * step.length2;
  measure(state, bytes, [&] { stepper.try_step({0.5, L}, NoForecast()); });
  expect(state, descends, "the step");
}

/// A trial reads the image and two points, and writes a third point. A point is PointArrays arrays.
template <class Scalar, class Problem, class Stepper, class Model, int PointArrays>
void trial(benchmark::State& state, double bytes) {
  constexpr double pixel_bytes = (1 + 3 * PointArrays) * sizeof(Scalar);
  const detail::Launcher launcher{ExecutionSpace()};
  const ImageShape shape = square_of(bytes / pixel_bytes);
  const auto image = random_vector<Scalar>(shape.size(), 1);
  const Problem problem(launcher, shape, image, Model());
  Stepper stepper(launcher, problem, image);
  measure_trial(state, static_cast<double>(shape.size()) * pixel_bytes, stepper, 8);
}

/// It also reads the weights of the data, and of the prior's four directions.
template <class Scalar, bool IsBlurred>
void restore_trial(benchmark::State& state, double bytes) {
  constexpr double pixel_bytes = (IsBlurred ? 7 : 4) * sizeof(Scalar) + 5 * sizeof(float);
  const detail::Launcher launcher{ExecutionSpace()};
  const ImageShape shape = square_of(bytes / pixel_bytes);
  detail::RestoreSetting setting{{}, Prior::edges, {}, false};
  if (IsBlurred) setting.psf = detail::Taps::of(DeblurModel().psf);
  const detail::Observation<Scalar> observation{
      random_vector<Scalar>(shape.size(), 1),
      detail::allocate<float>("acgm::perf::weights", shape.size())};
  detail::VectorOps<float>::fill(launcher, 1, observation.weights);
  detail::RestoreProblem<Scalar> problem(launcher, setting,
                                         detail::Framing::of(shape, setting.psf_box()), observation,
                                         {-detail::infinity});
  problem.set_lambdas(launcher, {1});
  problem.write_start(launcher, problem.y());
  detail::RestoreStepper<Scalar> stepper(launcher, problem, {false, {}});
  measure_trial(state, static_cast<double>(shape.size()) * pixel_bytes, stepper,
                problem.lipschitz(launcher));
}

}  // namespace

template <class Scalar>
void add_imaging_kernels(const Place& place) {
  add<Scalar>("denoise_step", place,
              trial<Scalar, detail::DenoiseProblem<Scalar>, detail::DenoiseStepper<Scalar>,
                    DenoiseModel, 3>);
  add<Scalar>(
      "deblur_step", place,
      trial<Scalar, detail::DeblurProblem<Scalar>, detail::DeblurStepper<Scalar>, DeblurModel, 2>);
  add<Scalar>("restore_step", place, restore_trial<Scalar, false>);
  add<Scalar>("restore_psf_step", place, restore_trial<Scalar, true>);
}

void add_convolution(const std::string& sizes) {
  ImageShape shape;
  detail::Index3 psf;
  std::istringstream text(sizes);
  if (!(text >> shape.depth >> shape.height >> shape.width >> psf.z >> psf.y >> psf.x))
    throw std::invalid_argument("--convolution needs six sizes in one argument");
  add<double>("convolution", {"given", 0}, [=](benchmark::State& state, double /*bytes*/) {
    const ExecutionSpace exec;
    std::vector<double> weights = detail::download(exec, random_vector<double>(psf.size(), 1));
    for (double& weight : weights) weight += 1;
    const Operator<double> A = convolution(exec, shape, Psf(psf.z, psf.y, psf.x, weights));
    const auto scene = random_vector<double>(A->columns(), 2);
    const auto picture = random_vector<double>(A->rows(), 3);
    measure(state, static_cast<double>(A->rows() + A->columns()) * sizeof(double),
            [&] { A->apply(exec, scene, picture); });
    expect(state, check_adjoint(exec, *A).passed(), "the convolution");
  });
}

template void add_imaging_kernels<double>(const Place&);
template void add_imaging_kernels<float>(const Place&);

}  // namespace acgm::perf
