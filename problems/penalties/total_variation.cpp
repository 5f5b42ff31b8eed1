// Total variation in one dimension. Its terms are uniform, so the separable prox may follow its
// own.
//
// That prox is the dynamic programme of Johnson, "A Dynamic Programming Algorithm for the Fused
// Lasso and L0-Segmentation". It is exact and takes linear time, but on one thread.
#include "problems/penalties/coupler.hpp"

namespace acgm::detail {
namespace kernels {

template <class Scalar>
struct Jumps {
  static constexpr const char* label = "acgm::total_variation::value";
  const Scalar* u;

  KOKKOS_FUNCTION double operator()(Index j) const { return math::fabs(double{u[j + 1]} - u[j]); }
};

/// out = argmin |u - factor v|^2 / 2 + strength sum |u_{j+1} - u_j|
///
/// The least cost of the entries up to j, given u_j, has a piecewise linear derivative. Its knots
/// lie in a queue with two ends. Going on to j + 1 cuts it off at -strength and at +strength, and
/// the two places where that happens are the range into which u_j follows u_{j+1}.
template <class Scalar>
struct Flatten {
  static constexpr const char* label = "acgm::total_variation::prox";
  static constexpr Index work_per_entry = 6;
  Index size;
  double strength;
  double factor;
  const Scalar* v;
  double* work;
  Scalar* out;

  struct Piece {
    double slope;
    double offset;

    KOKKOS_FUNCTION double at(double u) const { return slope * u + offset; }
    KOKKOS_FUNCTION double reaches(double level) const { return (level - offset) / slope; }
    KOKKOS_FUNCTION void bend(double place, double change) {
      slope += change;
      offset -= change * place;
    }
  };

  KOKKOS_FUNCTION void operator()(Segment /*all*/) const {
    double* const places = work;
    double* const changes = work + 2 * size;
    double* const lows = work + 4 * size;
    double* const highs = work + 5 * size;
    const double cut = useful_strength();
    Index head = size;
    Index tail = size;
    for (Index j = 0; j < size; ++j) {
      const double edge = j == 0 ? 0 : cut;
      const double low = j + 1 == size ? 0 : -cut;
      Piece left{1, -factor * v[j] - edge};
      Piece right{1, -factor * v[j] + edge};
      for (; head < tail && left.at(places[head]) < low; ++head) {
        left.bend(places[head], changes[head]);
      }
      for (; head < tail && right.at(places[tail - 1]) > cut; --tail) {
        right.bend(places[tail - 1], -changes[tail - 1]);
      }
      places[--head] = lows[j] = left.reaches(low);
      changes[head] = left.slope;
      places[tail] = highs[j] = right.reaches(cut);
      changes[tail++] = -right.slope;
    }
    double u = lows[size - 1];
    for (Index j = size - 1; j >= 0; --j) {
      u = clip(u, lows[j], highs[j]);
      out[j] = static_cast<Scalar>(u);
    }
  }

  /// Beyond this the answer is constant anyway, and a larger number would only swamp the data.
  KOKKOS_FUNCTION double useful_strength() const {
    double spread = 0;
    for (Index j = 1; j < size; ++j) spread += math::fabs(factor * (double{v[j]} - v[0]));
    return smaller(strength, spread);
  }
};

}  // namespace kernels

namespace {

template <class Scalar>
class TotalVariationCoupler final : public Coupler<Scalar> {
 public:
  TotalVariationCoupler(double amount, Index size)
      : amount_(amount),
        work_(allocate<double>("acgm::total_variation::work",
                               kernels::Flatten<Scalar>::work_per_entry * size)),
        flat_(allocate<Scalar>("acgm::total_variation::flat", size)) {}

  double value(const Launcher& launcher, const PerEntry& scale,
               const ConstVector<Scalar>& u) const override {
    const double jumps = total(launcher, size_of(u) - 1, kernels::Jumps<Scalar>{u.data()});
    return amount_ * (scale.uniform * jumps);
  }

  void solve(const Launcher& launcher, const Subproblem<Scalar>& problem,
             const Vector<Scalar>& out) const override {
    Coupler<Scalar>::solve(launcher, flattened(launcher, problem), out);
  }

  /// What the prox takes from v lies in the coupling's dual ball. The rest is left to l1.
  double excess(const Launcher& launcher, const Subproblem<Scalar>& problem) const override {
    return Coupler<Scalar>::excess(launcher, flattened(launcher, problem));
  }

 private:
  Subproblem<Scalar> flattened(const Launcher& launcher, Subproblem<Scalar> problem) const {
    const double strength = problem.tau * amount_ * problem.terms.scale.uniform;
    launcher.run(line(1), kernels::Flatten<Scalar>{problem.size, strength, problem.factor,
                                                   problem.v, work_.data(), flat_.data()});
    problem.factor = 1;
    problem.v = flat_.data();
    return problem;
  }

  double amount_;
  Vector<double> work_;
  Vector<Scalar> flat_;
};

}  // namespace

template <class Scalar>
CouplerPointer<Scalar> make_total_variation_coupler(double amount, Index size) {
  return std::make_unique<TotalVariationCoupler<Scalar>>(amount, size);
}

template CouplerPointer<double> make_total_variation_coupler<double>(double, Index);
template CouplerPointer<float> make_total_variation_coupler<float>(double, Index);

}  // namespace acgm::detail
