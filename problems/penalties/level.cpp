// L-infinity, the L1 ball and the simplex. Each solution follows from the level t at which
// sum_j width_j max(height_j - t, 0) reaches a given volume.
//
// Michelot's iteration finds it without sorting: it solves for t with the entries above the last t.
// It measures down from the highest entry, so a volume that is tiny beside the heights survives.
#include "problems/penalties/coupler.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::detail {
namespace kernels {

template <class Scalar>
struct Heights {
  static constexpr const char* label = "acgm::level::heights";
  Subproblem<Scalar> problem;
  Coupling kind;

  KOKKOS_FUNCTION double operator()(Index j) const {
    const SeparableTerms& terms = problem.terms;
    if (kind == Coupling::simplex) {
      return (problem.factor * problem.v[j] - problem.tau * terms.l1[j]) / terms.scale[j];
    }
    const double pull = math::fabs(problem.raw_pull(j));
    return kind == Coupling::l1_ball ? pull : pull / problem.raw_stiffness(j);
  }

  KOKKOS_FUNCTION double width(Index j) const {
    return kind == Coupling::l_infinity ? problem.raw_stiffness(j) : 1 / problem.raw_stiffness(j);
  }
};

/// Over the entries within `depth` of the top: their widths, and the volume between them and it.
template <class Scalar>
struct AboveLevel {
  static constexpr const char* label = "acgm::level::above";
  static constexpr int sums = 2;
  Heights<Scalar> heights;
  double top;
  double depth;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    for (Index j = s.begin; j < s.end; ++j) {
      const double below_top = top - heights(j);
      if (below_top > depth) continue;
      totals[0] += heights.width(j);
      totals[1] += heights.width(j) * below_top;
    }
  }
};

template <class Scalar>
struct LevelSolution {
  static constexpr const char* label = "acgm::level::prox";
  Heights<Scalar> heights;
  double top;
  double depth;

  KOKKOS_FUNCTION double operator()(Index j) const {
    const double height = heights(j);
    const double size = heights.kind == Coupling::l_infinity
                            ? smaller(height, top - depth)
                            : heights.width(j) * larger(depth - (top - height), 0.0);
    const bool is_negative =
        heights.kind != Coupling::simplex && heights.problem.signed_pull(j) < 0;
    return (is_negative ? -size : size) / heights.problem.terms.scale[j];
  }
};

}  // namespace kernels

namespace {

template <class Scalar>
class LevelCoupler final : public Coupler<Scalar> {
 public:
  LevelCoupler(Coupling kind, double amount) : kind_(kind), amount_(amount) {}

  double value(const Launcher& launcher, const PerEntry& scale,
               const ConstVector<Scalar>& u) const override {
    const kernels::RawMagnitude<Scalar> magnitudes{scale, u.data()};
    if (is_norm()) return amount_ * largest(launcher, size_of(u), magnitudes);
    const double surplus = total(launcher, size_of(u), magnitudes) / amount_ - 1;
    const double violation = kind_ == Coupling::simplex ? std::abs(surplus) : surplus;
    return violation <= feasibility_slack<Scalar> ? 0 : infinity;
  }

  void solve(const Launcher& launcher, const Subproblem<Scalar>& problem,
             const Vector<Scalar>& out) const override {
    const kernels::Heights<Scalar> heights{problem, kind_};
    const double top = largest(launcher, problem.size, heights);
    const double volume = is_norm() ? problem.tau * amount_ : amount_;
    // Only the simplex's level may be negative.
    const double deepest = kind_ == Coupling::simplex ? infinity : top;
    double depth = deepest;
    while (true) {
      const auto [width, gap] =
          launcher.sum(line(problem.size), kernels::AboveLevel<Scalar>{heights, top, depth});
      const double next = (volume + gap) / width;
      if (!(next < depth)) break;
      depth = next;
    }

    if (!is_norm() && depth == deepest) return Coupler<Scalar>::solve(launcher, problem, out);
    assign(launcher, out, kernels::LevelSolution<Scalar>{heights, top, depth});
    if (is_norm()) return;
    // Widths that differ by many orders magnify the rounding of the level.
    const double sum = total(launcher, problem.size,
                             kernels::RawMagnitude<Scalar>{problem.terms.scale, out.data()});
    if (sum > 0) VectorOps<Scalar>::combine(launcher, amount_ / sum, out, 0, out, out);
  }

  double excess(const Launcher& launcher, const Subproblem<Scalar>& problem) const override {
    if (!is_norm()) return 0;
    return std::min(Coupler<Scalar>::excess(launcher, problem),
                    total(launcher, problem.size, kernels::RawPull<Scalar>{problem}) / amount_);
  }

  double conjugate(const Launcher& launcher, const Subproblem<Scalar>& problem) const override {
    if (is_norm()) return 0;
    return amount_ * largest(launcher, problem.size, kernels::Heights<Scalar>{problem, kind_});
  }

 private:
  bool is_norm() const { return kind_ == Coupling::l_infinity; }

  Coupling kind_;
  double amount_;
};

}  // namespace

template <class Scalar>
CouplerPointer<Scalar> make_level_coupler(const Penalty& penalty) {
  return std::make_unique<LevelCoupler<Scalar>>(penalty.coupling, penalty.amount);
}

template CouplerPointer<double> make_level_coupler<double>(const Penalty&);
template CouplerPointer<float> make_level_coupler<float>(const Penalty&);

}  // namespace acgm::detail
