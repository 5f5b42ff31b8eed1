// Brings its own f and Psi: minimises sum_i exp(x_i) - c_i x_i over x >= 0, with c_i = i / 100.
// The line search runs beside the next step, so f is called from several threads at once.
// The gradient has no global Lipschitz constant. The solution is x_i = max(0, log c_i).
#include <acgm/acgm.hpp>

#include <cmath>
#include <iostream>

using acgm::ConstVector;
using acgm::ExecutionSpace;
using acgm::Index;
using acgm::Vector;

namespace {
auto over(const ExecutionSpace& exec, const ConstVector<double>& x) {
  return Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<Index>>(
      exec, 0, static_cast<Index>(x.size()));
}
}  // namespace

class Exponentials : public acgm::SmoothFunction<double> {
 public:
  double value(const ExecutionSpace& exec, ConstVector<double> x) const override {
    double total = 0;
    Kokkos::parallel_reduce(
        "example::value", over(exec, x),
        KOKKOS_LAMBDA(Index i, double& sum) { sum += exp(x(i)) - double(i) / 100 * x(i); }, total);
    return total;
  }

  void gradient(const ExecutionSpace& exec, ConstVector<double> x,
                Vector<double> out) const override {
    Kokkos::parallel_for(
        "example::gradient", over(exec, x),
        KOKKOS_LAMBDA(Index i) { out(i) = exp(x(i)) - double(i) / 100; });
  }
};

class NonNegative : public acgm::Regularizer<double> {
 public:
  // The solver asks only at points that prox() has returned.
  double value(const ExecutionSpace& /*exec*/, ConstVector<double> /*x*/) const override {
    return 0;
  }

  void prox(const ExecutionSpace& exec, double /*tau*/, ConstVector<double> x,
            Vector<double> out) const override {
    Kokkos::parallel_for(
        "example::prox", over(exec, x), KOKKOS_LAMBDA(Index i) { out(i) = x(i) < 0 ? 0 : x(i); });
  }
};

int main(int argc, char** argv) {
  const Kokkos::ScopeGuard kokkos(argc, argv);
  const ExecutionSpace exec;
  const Exponentials f;
  const Vector<double> x("x", 1000);  // The start goes in, and the solution comes out.

  if (const acgm::Check check = acgm::check_gradient(exec, f, x); !check.passed()) {
    std::cerr << "The gradient is off by " << check.error << '\n';
    return 1;
  }

  acgm::Options options;
  options.tolerance = 1e-10;
  // Safe, since f has no workspace and launches only on the instance that it is given.
  options.schedule = acgm::Schedule::speculative;
  const acgm::Result result = acgm::minimize(exec, f, NonNegative(), x, options);

  const auto solution = Kokkos::create_mirror_view_and_copy(Kokkos::HostSpace(), x);
  std::cout << result.message() << "\nx[200] = " << solution(200) << ", on " << result.lanes
            << " lanes\n";
  return result.converged() && std::abs(solution(200) - std::log(2.0)) < 1e-6 ? 0 : 1;
}
