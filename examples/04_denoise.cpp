// Denoises a volume that lives in a Kokkos View, and watches the duality gap.
#include <acgm/acgm.hpp>

#include <Kokkos_Random.hpp>

#include <iostream>

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const acgm::ExecutionSpace exec;

  acgm::ImageShape shape;
  shape.height = shape.width = shape.depth = 32;
  const acgm::Vector<float> volume("volume", shape.size());
  Kokkos::fill_random(volume, Kokkos::Random_XorShift64_Pool<>(1), 1.0F);

  acgm::DenoiseModel model;
  model.lambda = 0.2;
  acgm::Options options;
  options.callback = [](acgm::Progress& progress) {
    if (progress.counts().iterations % 20 == 0) {
      std::cout << "gap " << progress.gap().value_or(0) << '\n';
    }
    return acgm::Action::proceed;
  };

  const acgm::Result result = acgm::denoise(exec, shape, volume, volume, model, options);
  std::cout << result.message() << '\n';
  return result.converged() ? 0 : 1;
}
