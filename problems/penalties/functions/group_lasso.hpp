// The group lasso: amount sum_g sqrt(size of g) |x_g|_2.
#pragma once

#include "core/kernels/teams.hpp"
#include "core/kernels/transfer.hpp"
#include "problems/penalties/catalogue.hpp"
#include "problems/penalties/definition.hpp"
#include "problems/penalties/description.hpp"
#include "problems/penalties/elastic_net.hpp"

#include <algorithm>
#include <cmath>
#include <optional>
#include <string_view>

namespace acgm::detail::penalties {

struct Groups {
  const Index* starts;
  const Index* members;
  double amount;

  KOKKOS_FUNCTION double strength(Index g) const {
    return amount * math::sqrt(static_cast<double>(starts[g + 1] - starts[g]));
  }

  /// The root of the sum of squares(j) over the group.
  template <class Squares>
  KOKKOS_FUNCTION double norm(Index g, const Squares& squares) const {
    double sum = 0;
    for (Index k = starts[g]; k < starts[g + 1]; ++k) sum += squares(members[k]);
    return math::sqrt(sum);
  }
};

template <class Scalar>
struct GroupValue {
  static constexpr const char* label = "acgm::group_lasso::value";
  Groups groups;
  kernels::MagnitudeInX<Scalar> squares;

  KOKKOS_FUNCTION double operator()(Index g) const {
    const double norm = groups.norm(g, squares);
    return norm > 0 ? groups.strength(g) * norm : 0;
  }
};

template <class Scalar>
struct GroupDualNorm {
  static constexpr const char* label = "acgm::group_lasso::dual_norm";
  Groups groups;
  kernels::ShrunkMagnitude<Scalar> squares;

  KOKKOS_FUNCTION double operator()(Index g) const {
    return groups.norm(g, squares) / groups.strength(g);
  }
};

/// A sum of squares, and the largest of some numbers that are not negative.
struct NormAndMax {
  double norm2 = 0;
  double max = 0;

  KOKKOS_FUNCTION void operator+=(const NormAndMax& other) {
    norm2 += other.norm2;
    max = larger(max, other.max);
  }
};

struct NormAndSlope {
  double norm2 = 0;
  double slope = 0;

  KOKKOS_FUNCTION void operator+=(const NormAndSlope& other) {
    norm2 += other.norm2;
    slope += other.slope;
  }
};

/// A thread takes a group, and its vector takes the members.
///
/// Members of one scale shrink by one factor. Otherwise, with a = shrunk_in_x, c = curvature_in_x
/// and rho = |x_g|, the solution is x = rho q for q = a / (rho c + strength), so |q| = 1. Newton's
/// method rises to the root from below, since 1 / |q| is concave in rho.
template <class Scalar>
struct GroupProx {
  static constexpr const char* label = "acgm::group_lasso::prox";
  static constexpr Index scratch = 0;
  static constexpr int most_steps = 100;
  static constexpr double last_step = 1e-9;  ///< Of rho. It leaves an error of about its square.
  Groups groups;
  Index count, per_team;
  ProxProblem<Scalar> problem;
  Scalar* out;

  template <class Team>
  KOKKOS_FUNCTION void operator()(const Team& team) const {
    const Index first = team.league_rank() * per_team;
    team.for_threads(smaller(per_team, count - first), [&](Index offset) {
      const Index g = first + offset;
      const Index* const members = groups.members + groups.starts[g];
      const Index size = groups.starts[g + 1] - groups.starts[g];
      const double strength = problem.tau * groups.strength(g);
      if (try_even_shrinkage(team, members, size, strength)) return;
      const double rho = group_norm(team, members, size, strength);
      team.for_vector(size, [&](Index k) {
        const Index j = members[k];
        const double x =
            rho * problem.shrunk_in_x(j) / (rho * problem.curvature_in_x(j) + strength);
        out[j] = rho > 0 ? static_cast<Scalar>(x / problem.terms.scale[j]) : Scalar(0);
      });
    });
  }

  /// Does nothing, and returns false, unless all members have the same scale.
  template <class Team>
  KOKKOS_FUNCTION bool try_even_shrinkage(const Team& team, const Index* members, Index size,
                                          double strength) const {
    const double scale = problem.terms.scale[members[0]];
    const auto all = team.template sum_vector<NormAndMax>(size, [&](Index k) {
      const double a = problem.shrunk_feasible(members[k]);
      return NormAndMax{a * a, math::fabs(problem.terms.scale[members[k]] - scale)};
    });
    if (all.max > 0) return false;
    const double norm = math::sqrt(all.norm2);
    const double factor = (norm - strength * scale) / (norm * problem.curvature(members[0]));
    team.for_vector(size, [&](Index k) {
      const Index j = members[k];
      out[j] = factor > 0 ? static_cast<Scalar>(factor * problem.shrunk_feasible(j)) : Scalar(0);
    });
    return true;
  }

  template <class Team>
  KOKKOS_FUNCTION double group_norm(const Team& team, const Index* members, Index size,
                                    double strength) const {
    const auto start = team.template sum_vector<NormAndMax>(size, [&](Index k) {
      const double a = problem.shrunk_in_x(members[k]);
      return NormAndMax{a * a, problem.curvature_in_x(members[k])};
    });
    // No root lies below this one for the largest c, and q stays in range from there on.
    double rho = (math::sqrt(start.norm2) - strength) / start.max;
    for (int step = 0; rho > 0 && step < most_steps; ++step) {
      const auto at = team.template sum_vector<NormAndSlope>(size, [&](Index k) {
        const double c = problem.curvature_in_x(members[k]);
        const double q = problem.shrunk_in_x(members[k]) / (rho * c + strength);
        return NormAndSlope{q * q, q * q * c / (rho * c + strength)};
      });
      const double next = rho + (math::sqrt(at.norm2) - 1) * at.norm2 / at.slope;
      if (!(next > (1 + last_step) * rho)) return next > rho ? next : rho;
      rho = next;
    }
    return rho;
  }
};

template <class Scalar>
class GroupLassoOracle final : public PenaltyOracle<Scalar> {
 public:
  GroupLassoOracle(const ExecutionSpace& exec, const Penalty& penalty, Index /*size*/) {
    const Grouping grouping(penalty.groups);
    starts_ = upload(exec, "acgm::group_lasso::starts", grouping.starts);
    members_ = upload(exec, "acgm::group_lasso::members", grouping.members);
    groups_ = {starts_.data(), members_.data(), penalty.amount};
    count_ = grouping.count();
  }

  double value(const Launcher& launcher, const EntryTerms& terms,
               const ConstVector<Scalar>& u) const override {
    return total(launcher, count_, GroupValue<Scalar>{groups_, {terms.scale, u.data(), true}});
  }

  void prox(const Launcher& launcher, const ProxProblem<Scalar>& problem,
            const Vector<Scalar>& out) const override {
    // The vector is about as long as a group.
    const Index vector_length =
        vector_length_for(quotient_up(problem.size, larger<Index>(count_, 1)));
    const Index per_team = std::max(launcher.width(), team_width / vector_length);
    run_teams(launcher, quotient_up(count_, per_team), vector_length,
              GroupProx<Scalar>{groups_, count_, per_team, problem, out.data()});
  }

  double dual_norm(const Launcher& launcher, const ProxProblem<Scalar>& problem) const override {
    return std::min(ElasticNetOracle<Scalar>().dual_norm(launcher, problem),
                    largest(launcher, count_, GroupDualNorm<Scalar>{groups_, {problem, true}}));
  }

  double conjugate(const Launcher& /*launcher*/,
                   const ProxProblem<Scalar>& /*problem*/) const override {
    return 0;
  }

 private:
  Vector<Index> starts_;
  Vector<Index> members_;
  Groups groups_;
  Index count_;
};

struct GroupLasso {
  static constexpr std::string_view name = "group-lasso";
  static constexpr std::string_view help = "X times each group's norm and the root of its size";
  static constexpr std::optional<PenaltyList> list =
      PenaltyList{"groups", "The number of each column's group"};
  static constexpr bool is_constraint = false;
  static constexpr bool needs_one_scale = false;
  static constexpr double lowest = -infinity;
  static constexpr Sparsity sparsity = Sparsity::groups;
  static constexpr Flatness flatness = Flatness::none;

  template <class Scalar>
  using Oracle = GroupLassoOracle<Scalar>;

  static void validate(const Penalty& penalty, std::optional<Index> /*size*/) {
    require_sign_bounds(penalty, "the group lasso");
  }
  static bool admits_zero(const Penalty& /*penalty*/) { return true; }
  static bool has_dual(const Penalty& /*penalty*/) { return true; }
  static double threshold(const Penalty& penalty, Index group_size) {
    return penalty.amount * std::sqrt(static_cast<double>(group_size));
  }
};

}  // namespace acgm::detail::penalties
