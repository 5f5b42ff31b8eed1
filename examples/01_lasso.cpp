// A lasso: min |A x - b|^2 / (2 rows) + 0.01 |x|_1, with a certificate.
#include <acgm/acgm.hpp>

#include <Kokkos_Random.hpp>

#include <iostream>

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const Kokkos::View<double**> A("A", 200, 500);
  const Kokkos::View<double*> b("b", 200), x("x", 500);
  Kokkos::fill_random(A, Kokkos::Random_XorShift64_Pool<>(1), -1.0, 1.0);
  Kokkos::fill_random(b, Kokkos::Random_XorShift64_Pool<>(2), -1.0, 1.0);

  const acgm::LeastSquares f(acgm::dense(A), b);
  const acgm::Result result = acgm::minimize(acgm::ExecutionSpace(), f, acgm::L1(0.01), x);
  std::cout << result.message() << '\n';
  return result.converged() ? 0 : 1;
}
