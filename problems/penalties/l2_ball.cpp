// The L2 ball. Its solution is x = raw_pull / (raw_stiffness + nu), with the least nu >= 0 that
// makes it feasible. As 1 / |x| is concave in nu, Newton's method rises to the root from zero.
#include "problems/penalties/coupler.hpp"

#include <cmath>

namespace acgm::detail {
namespace kernels {

/// |x|^2, and minus half its derivative in nu.
template <class Scalar>
struct BallNorm {
  static constexpr const char* label = "acgm::l2_ball::norm";
  static constexpr int sums = 2;
  Subproblem<Scalar> problem;
  double nu;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    for (Index j = s.begin; j < s.end; ++j) {
      const double stiffness = problem.raw_stiffness(j) + nu;
      const double x = problem.raw_pull(j) / stiffness;
      totals[0] += x * x;
      totals[1] += x * x / stiffness;
    }
  }
};

template <class Scalar>
struct BallSolution {
  static constexpr const char* label = "acgm::l2_ball::prox";
  Subproblem<Scalar> problem;
  double nu;

  KOKKOS_FUNCTION double operator()(Index j) const {
    const double scale = problem.terms.scale[j];
    return problem.signed_pull(j) / (problem.stiffness(j) + nu * scale * scale);
  }
};

}  // namespace kernels

namespace {

template <class Scalar>
class L2BallCoupler final : public Coupler<Scalar> {
 public:
  explicit L2BallCoupler(double radius) : radius_(radius) {}

  double value(const Launcher& launcher, const PerEntry& scale,
               const ConstVector<Scalar>& u) const override {
    const double norm2 =
        total(launcher, size_of(u), kernels::RawMagnitude<Scalar>{scale, u.data(), true});
    return std::sqrt(norm2) <= radius_ * (1 + feasibility_slack<Scalar>) ? 0 : infinity;
  }

  void solve(const Launcher& launcher, const Subproblem<Scalar>& problem,
             const Vector<Scalar>& out) const override {
    double nu = 0;
    while (true) {
      const auto [norm2, slope] =
          launcher.sum(line(problem.size), kernels::BallNorm<Scalar>{problem, nu});
      const double surplus = std::sqrt(norm2) / radius_ - 1;
      const double next = nu + surplus * norm2 / slope;
      if (!(surplus > 4 * epsilon_of<double> && next > nu)) break;
      nu = next;
    }
    assign(launcher, out, kernels::BallSolution<Scalar>{problem, nu});
  }

  double excess(const Launcher& /*launcher*/,
                const Subproblem<Scalar>& /*problem*/) const override {
    return 0;
  }

  double conjugate(const Launcher& launcher, const Subproblem<Scalar>& problem) const override {
    return radius_ *
           std::sqrt(total(launcher, problem.size, kernels::RawPull<Scalar>{problem, true}));
  }

 private:
  double radius_;
};

}  // namespace

template <class Scalar>
CouplerPointer<Scalar> make_l2_ball_coupler(double radius) {
  return std::make_unique<L2BallCoupler<Scalar>>(radius);
}

template CouplerPointer<double> make_l2_ball_coupler<double>(double);
template CouplerPointer<float> make_l2_ball_coupler<float>(double);

}  // namespace acgm::detail
