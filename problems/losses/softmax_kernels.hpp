// The kernels of the multinomial loss. Those of an iteration run on teams.
#pragma once

#include <acgm/detail/elementwise.hpp>
#include <acgm/detail/loss_definition.hpp>

namespace acgm::detail::kernels {

template <class Scalar>
struct ClassScores {
  Predictions<Scalar> z;
  const double* intercepts;
  const Scalar *targets, *weights;
  Index classes;

  KOKKOS_FUNCTION Index class_of(Index i) const { return static_cast<Index>(targets[i]); }

  /// A row without weight scores zero, so that not even an overflow in it counts.
  KOKKOS_FUNCTION double operator()(Index i, Index k) const {
    return weights[i] > 0 ? z[i * classes + k] + intercepts[k] : 0;
  }

  /// The highest score of a class that is not the row's own.
  KOKKOS_FUNCTION double rival(Index i) const {
    double top = -infinity;
    for (Index k = 0; k < classes; ++k) top = k == class_of(i) ? top : larger(top, (*this)(i, k));
    return top;
  }

  /// -log of the probability of the row's own class.
  KOKKOS_FUNCTION double loss(Index i) const {
    const double top = rival(i);
    double sum = 0;
    for (Index k = 0; k < classes; ++k)
      sum += k == class_of(i) ? 0 : math::exp((*this)(i, k) - top);
    const double log_odds = top - (*this)(i, class_of(i)) + math::log(sum);
    return larger(log_odds, 0.0) + math::log1p(math::exp(-math::fabs(log_odds)));
  }
};

/// Row i of Q is its probabilities times the root of its weight. Rows are padded with zeros.
struct RootedProbabilities {
  double* Q;
  Index rows, classes, pitch;

  KOKKOS_FUNCTION double* operator[](Index i) const { return Q + i * pitch; }

  /// So many stay in a host's cache.
  KOKKOS_FUNCTION Index rows_per_team() const { return quotient_up(2048, pitch); }

  template <class Team>
  KOKKOS_FUNCTION Segment rows_of(const Team& team) const {
    const Index first = team.league_rank() * rows_per_team();
    return {0, first, smaller(first + rows_per_team(), rows)};
  }

  /// Calls body(i) for the rows of a team. The vector of a thread spans the classes of its row.
  template <class Team, class Body>
  KOKKOS_FORCEINLINE_FUNCTION void for_rows(const Team& team, const Body& body) const {
    const Segment own = rows_of(team);
    team.for_threads(own.end - own.begin, [&](Index r) { body(own.begin + r); });
  }
};

/// Writes Q. The exponentials have a loop of their own, which vectorises.
template <class Scalar>
struct Exponentiate {
  static constexpr const char* label = "acgm::softmax::exponentiate";
  static constexpr Index scratch = 0;
  RootedProbabilities Q;
  ClassScores<Scalar> scores;

  template <class Team>
  KOKKOS_FUNCTION void operator()(const Team& team) const {
    Q.for_rows(team, [&](Index i) {
      double* const row = Q[i];
      const double top = team.max_vector(Q.classes, [&](Index k) { return row[k] = scores(i, k); });
      team.for_vector(Q.pitch, [&](Index k) { row[k] = k < Q.classes ? row[k] - top : 0; });
    });
    team.barrier();
    const Segment own = Q.rows_of(team);
    double* const entries = Q[own.begin];
    team.for_team((own.end - own.begin) * Q.pitch,
                  [&](Index e) { entries[e] = math::exp(entries[e]); });
    team.barrier();
    Q.for_rows(team, [&](Index i) {
      double* const row = Q[i];
      const double factor =
          math::sqrt(double{scores.weights[i]}) /
          team.template sum_vector<double>(Q.classes, [&](Index k) { return row[k]; });
      team.for_vector(Q.pitch, [&](Index k) { row[k] *= k < Q.classes ? factor : 0; });
    });
  }
};

/// Updates Q for intercepts that have grown by the logarithms of the factors.
struct Reweigh {
  static constexpr const char* label = "acgm::softmax::reweigh";
  static constexpr Index scratch = 0;
  RootedProbabilities Q;
  const double* factors;

  template <class Team>
  KOKKOS_FUNCTION void operator()(const Team& team) const {
    Q.for_rows(team, [&](Index i) {
      double* const row = Q[i];
      const auto before =
          team.template sum_vector<double>(Q.classes, [&](Index k) { return row[k]; });
      const auto after =
          team.template sum_vector<double>(Q.classes, [&](Index k) { return row[k] * factors[k]; });
      const double factor = after > 0 ? before / after : 0;
      team.for_vector(Q.classes, [&](Index k) { row[k] *= factors[k] * factor; });
    });
  }
};

/// Writes the gradient from Q, and the odds against each row's own class. Where that class's
/// probability has underflowed, it writes minus the row's loss in their place.
template <class Scalar>
struct SoftmaxGradient {
  static constexpr const char* label = "acgm::softmax::gradient";
  static constexpr Index scratch = 0;
  RootedProbabilities Q;
  ClassScores<Scalar> scores;
  double* odds;
  Scalar* gradient;

  template <class Team>
  KOKKOS_FUNCTION void operator()(const Team& team) const {
    Q.for_rows(team, [&](Index i) {
      const double* const row = Q[i];
      const Index b = scores.class_of(i);
      const auto sum_where = [&](bool is_own) {
        return team.template sum_vector<double>(Q.classes, [&](Index k) {
          const double entry = row[k];
          return (k == b) == is_own ? entry : 0;
        });
      };
      const double own = sum_where(true);
      const double others = sum_where(false);
      const double root = math::sqrt(double{scores.weights[i]});
      Scalar* const out = gradient + i * Q.classes;
      team.for_vector(Q.classes, [&](Index k) {
        const double entry = row[k];
        out[k] = static_cast<Scalar>(root * (k == b ? -others : entry));
      });
      team.once_per_thread([&] {
        odds[i] = own > 1e-100 * others ? others / own : root > 0 ? -scores.loss(i) : 0;
      });
    });
  }
};

/// A row's weighted loss, from what SoftmaxGradient wrote.
template <class Scalar>
struct LossOfOdds {
  static constexpr const char* label = "acgm::softmax::loss";
  const Scalar* weights;
  const double* odds;

  KOKKOS_FUNCTION double operator()(Index i) const {
    const double logarithm = math::log1p(larger(odds[i], 0.0));
    return weights[i] * (odds[i] >= 0 ? logarithm : -odds[i]);
  }
};

/// A row's Fenchel-Young gap: the divergence of s p + (1 - s) e_b from its probabilities p.
template <class Scalar>
struct SoftmaxGap {
  static constexpr const char* label = "acgm::softmax::gap";
  ClassScores<Scalar> scores;
  double s;

  KOKKOS_FUNCTION double operator()(Index i) const {
    const double loss = scores.loss(i);
    const double others = -math::expm1(-loss);
    const double own = 1 - s * others;
    return scores.weights[i] *
           (others * x_log_x(s) + own * (math::log1p(own > 0 ? -s * others : 0) + loss));
  }
};

template <class Scalar>
struct WrongClass {
  static constexpr const char* label = "acgm::softmax::misclassified";
  ClassScores<Scalar> scores;

  KOKKOS_FUNCTION double operator()(Index i) const {
    return scores(i, scores.class_of(i)) > scores.rival(i) ? 0 : scores.weights[i];
  }
};

}  // namespace acgm::detail::kernels
