// Fits one lasso to rows that are spread over MPI ranks. Run it with mpirun, or alone.
// Row i is (sin i, sin 2i, ...), and its target is twice its first entry.
#include <acgm/acgm.hpp>

#include <cmath>
#include <iostream>

namespace {

bool fit(int rank) {
  constexpr int rows = 500;  // On each rank.
  constexpr int columns = 20;
  const Kokkos::View<double**> A("A", rows, columns);
  const acgm::Vector<double> b("b", rows);
  Kokkos::parallel_for(
      "example::fill", rows, KOKKOS_LAMBDA(int i) {
        for (int j = 0; j < columns; ++j) A(i, j) = sin((rank * rows + i) * (j + 1.0));
        b(i) = 2 * A(i, 0);
      });

  acgm::LossOptions<double> spread;
  spread.communicator = acgm::communicator(MPI_COMM_WORLD);
  const acgm::LeastSquares f(acgm::dense(A), b, spread);
  const acgm::Vector<double> x("x", columns);  // Every rank holds all of x.
  const acgm::Result result = acgm::minimize(acgm::ExecutionSpace(), f, acgm::L1(1e-3), x);

  const auto solution = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), x);
  if (rank == 0) std::cout << result.message() << "\nx[0] = " << solution(0) << '\n';
  return result.converged() && std::abs(solution(0) - 2) < 0.01;
}

}  // namespace

int main(int argc, char** argv) {
  int provided = 0;
  int rank = 0;
  MPI_Init_thread(&argc, &argv, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_rank(MPI_COMM_WORLD, &rank);
  Kokkos::initialize(argc, argv);
  const bool succeeded = fit(rank);
  Kokkos::finalize();
  MPI_Finalize();
  return succeeded ? 0 : 1;
}
