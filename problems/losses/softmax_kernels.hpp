// The kernels of the multinomial loss. The grid of each is the rows.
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
  Index classes, pitch;

  KOKKOS_FUNCTION double* operator[](Index i) const { return Q + i * pitch; }
};

/// Writes Q. The exponentials have a loop of their own, which vectorises.
template <class Scalar>
struct Exponentiate {
  static constexpr const char* label = "acgm::softmax::exponentiate";
  static constexpr Index batch = 64;  ///< Rows that stay in the cache between the loops.
  ClassScores<Scalar> scores;
  RootedProbabilities Q;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    for (Index first = s.begin; first < s.end; first += batch) {
      const Index end = smaller(first + batch, s.end);
      for (Index i = first; i < end; ++i) {
        double top = -infinity;
        for (Index k = 0; k < Q.classes; ++k) top = larger(top, Q[i][k] = scores(i, k));
        for (Index k = 0; k < Q.pitch; ++k) Q[i][k] = k < Q.classes ? Q[i][k] - top : 0;
      }
      double* const entries = Q[first];
      const Index count = (end - first) * Q.pitch;
      ACGM_SIMD
      for (Index k = 0; k < count; ++k) entries[k] = math::exp(entries[k]);
      for (Index i = first; i < end; ++i) {
        double sum = 0;
        for (Index k = 0; k < Q.classes; ++k) sum += Q[i][k];
        const double factor = math::sqrt(double{scores.weights[i]}) / sum;
        for (Index k = 0; k < Q.pitch; ++k) Q[i][k] *= k < Q.classes ? factor : 0;
      }
    }
  }
};

/// Updates Q for intercepts that have grown by the logarithms of the factors.
struct Reweigh {
  static constexpr const char* label = "acgm::softmax::reweigh";
  RootedProbabilities Q;
  const double* factors;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    for (Index i = s.begin; i < s.end; ++i) {
      double* const row = Q[i];
      double before = 0;
      double after = 0;
      for (Index k = 0; k < Q.classes; ++k) {
        before += row[k];
        after += row[k] * factors[k];
      }
      const double factor = after > 0 ? before / after : 0;
      for (Index k = 0; k < Q.classes; ++k) row[k] *= factors[k] * factor;
    }
  }
};

/// Writes the gradient from Q, and sums the loss.
template <class Scalar>
struct SoftmaxGradient {
  static constexpr const char* label = "acgm::softmax::gradient";
  static constexpr int sums = 1;
  ClassScores<Scalar> scores;
  RootedProbabilities Q;
  double* odds;  ///< Against each row's own class. Their logarithms then vectorise.
  Scalar* gradient;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    const Scalar* const weights = scores.weights;
    double total = 0;
    for (Index i = s.begin; i < s.end; ++i) {
      const Index own = scores.class_of(i);
      const double root = math::sqrt(double{weights[i]});
      Scalar* const out = gradient + i * Q.classes;
      double others = 0;
      for (Index k = 0; k < Q.classes; ++k) {
        others += k == own ? 0 : Q[i][k];
        out[k] = static_cast<Scalar>(root * Q[i][k]);
      }
      out[own] = static_cast<Scalar>(-root * others);
      const bool has_underflowed = !(Q[i][own] > 1e-100 * others);
      odds[i] = has_underflowed ? 0 : others / Q[i][own];
      if (has_underflowed && root > 0) total += weights[i] * scores.loss(i);
    }
    const double* const all_odds = odds;
    ACGM_SIMD_SUM(total)
    for (Index i = s.begin; i < s.end; ++i) total += weights[i] * math::log1p(all_odds[i]);
    totals[0] += total;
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
