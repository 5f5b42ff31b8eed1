// A matrix-free inverse problem: recovers a 32 x 32 image from 8 parallel projections.
//
// That is 384 measurements for 1024 pixels. They suffice since the pixels lie in [0, 1], and a
// smoothed total variation asks for few edges.
#include <acgm/acgm.hpp>

#include <cmath>
#include <iostream>

using acgm::ConstVector;
using acgm::ExecutionSpace;
using acgm::Vector;
using Range = Kokkos::RangePolicy<ExecutionSpace>;

constexpr int side = 32;
constexpr int pixels = side * side;
constexpr int views = 8;
constexpr int bins = 48;

/// Where a pixel falls on a view's detector. It is split between the two nearest bins.
struct Shadow {
  int ray;
  double share_of_next;

  KOKKOS_FUNCTION Shadow(int view, int pixel) {
    const double angle = 3.141592653589793 * view / views;
    const int y = pixel / side - side / 2;
    const int x = pixel % side - side / 2;
    const double place = x * cos(angle) + y * sin(angle) + bins / 2.0;
    ray = view * bins + static_cast<int>(place);
    share_of_next = place - floor(place);
  }
};
void project(const ExecutionSpace& exec, ConstVector<double> image, Vector<double> rays) {
  Kokkos::deep_copy(exec, rays, 0.0);
  Kokkos::parallel_for(
      "example::project", Range(exec, 0, pixels), KOKKOS_LAMBDA(int p) {
        for (int view = 0; view < views; ++view) {
          const Shadow shadow(view, p);
          Kokkos::atomic_add(&rays(shadow.ray), (1 - shadow.share_of_next) * image(p));
          Kokkos::atomic_add(&rays(shadow.ray + 1), shadow.share_of_next * image(p));
        }
      });
}

void project_back(const ExecutionSpace& exec, ConstVector<double> rays, Vector<double> image) {
  Kokkos::parallel_for(
      "example::project_back", Range(exec, 0, pixels), KOKKOS_LAMBDA(int p) {
        double sum = 0;
        for (int view = 0; view < views; ++view) {
          const Shadow shadow(view, p);
          sum += (1 - shadow.share_of_next) * rays(shadow.ray) +
                 shadow.share_of_next * rays(shadow.ray + 1);
        }
        image(p) = sum;
      });
}

/// A grey disc with a white square in it.
KOKKOS_INLINE_FUNCTION double phantom(int pixel) {
  const int y = pixel / side - side / 2;
  const int x = pixel % side - side / 2;
  if (x >= -2 && x < 6 && y >= -7 && y < 1) return 1;
  return x * x + y * y < 150 ? 0.5 : 0;
}

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const ExecutionSpace exec;
  const auto A = acgm::matrix_free(acgm::Index{views} * bins, pixels, project, project_back);
  if (!acgm::check_adjoint(exec, *A).passed()) return 1;

  const Vector<double> truth("truth", pixels);
  const Vector<double> measured("measured", A->rows());
  Kokkos::parallel_for(
      "example::phantom", Range(exec, 0, pixels), KOKKOS_LAMBDA(int p) { truth(p) = phantom(p); });
  A->apply(exec, truth, measured);

  // The Huber loss of the differences, against zero, is a smoothed total variation.
  const auto D = acgm::differences({side, side});
  acgm::LossOptions<double> smoothing;
  smoothing.delta = 0.01;
  acgm::Sum f;
  f.add(acgm::LeastSquares(A, measured));
  f.add(acgm::LinearLoss(acgm::Loss::huber, D, Vector<double>("zeros", D->rows()), smoothing), 50);

  const Vector<double> x("x", pixels);
  acgm::Options options;
  options.tolerance = 1e-4;
  const acgm::Result result = acgm::minimize(exec, f, acgm::Box(0, 1), x, options);

  double error = 0;
  Kokkos::parallel_reduce(
      "example::error", Range(exec, 0, pixels),
      KOKKOS_LAMBDA(int p, double& sum) { sum += fabs(x(p) - truth(p)) / pixels; }, error);
  std::cout << result.message() << "\nThe mean error of a pixel is " << error << ".\n";
  return result.converged() && error < 0.01 ? 0 : 1;
}
