// The prox of an elastic net with bounds in a full norm, solved exactly by an active-set method:
//
//   min over x of  |M (x - x0) - t|^2 / 2 + tau sum_j term_j(x_j).
//
// It is Lawson and Hanson's method, with a breakpoint at zero beside the bounds. It updates a QR
// factorisation of the variables that are between breakpoints, so M may be ill-conditioned or
// singular. Some variables may also have to keep a weighted sum, through a multiplier.
#pragma once

#include <acgm/detail/elementwise.hpp>

#include "problems/operators/small_matrix.hpp"

#include <cmath>
#include <optional>
#include <vector>

namespace acgm::detail {

/// l1 |x| + l2 x^2 / 2, for lower <= x <= upper.
struct ElasticNetTerm {
  double l1 = 0;
  double l2 = 0;
  double lower = -infinity;
  double upper = infinity;
  double weight = 0;  ///< In the sum that must stay as it is.

  double operator()(double x) const { return l1 * std::abs(x) + l2 * x * x / 2; }

  bool has_cost() const { return l1 > 0 || l2 > 0; }
  /// Whether x may grow for ever at no cost, in some direction or in both.
  bool is_flat() const { return !has_cost() && (std::isinf(lower) || std::isinf(upper)); }
  bool is_free() const {
    return is_flat() && std::isinf(lower) && std::isinf(upper) && weight == 0;
  }
};

class ActiveSet {
 public:
  struct Solution {
    HostVector x;
    HostVector fitted;  ///< M (x - x0), without the cancellation of that product.
    /// The penalty's Fenchel-Young gap between x0 and the subgradient at x that proves x optimal.
    /// Infinite if the method did not finish.
    double gap = 0;
  };

  /// x0 is feasible, and the columns of the free terms are independent. With any l2, each solve
  /// must use this tau.
  ActiveSet(const SmallMatrix& M, std::vector<ElasticNetTerm> terms, HostVector x0, double tau);

  /// Starts from the last solution.
  Solution solve(const HostVector& t, double tau);

 private:
  /// The range of x_j - x0_j between two breakpoints, and the slope of l1 |x_j| there.
  struct Piece {
    double low;
    double high;
    double slope;
  };

  double value_of(Index j) const;
  Piece piece_towards(Index j, double direction) const;
  /// Minus the gradient of the quadratic part and of the multiplier's term.
  HostVector pulls() const;

  /// Moves the variables of moving_ to their optimum. Returns false if a breakpoint stops one.
  bool descend(double tau);
  /// Sets the multiplier with which the step of descend() keeps the sum, and adds its part to the
  /// residual at the optimum.
  void keep_sum(HostVector& optimal_residual);
  /// Removes the rounding error that the step would add to the sum.
  void cancel_sum(HostVector& step) const;
  HostVector moving_weights() const;
  /// Starts moving the variable that gains most by it. Returns false if none gains.
  bool release(double tau);
  void start_moving(Index j, const Piece& piece);
  Solution solution(const HostVector& t, double tau, bool is_finished) const;

  std::vector<ElasticNetTerm> terms_;
  HostVector x0_;
  Index size_;
  Index targets_;  ///< The rows of M.
  /// An orthogonal matrix times [M I 0 residual; D 0 -D x0 residual], where D holds the ridges, and
  /// a row for the sum. The columns of moving_ are upper triangular in it.
  SmallMatrix work_;
  HostVector norms_;
  double multiplier_ = 0;
  HostVector change_;                         ///< x - x0
  std::vector<Index> moving_;                 ///< The variables that are not held in place.
  std::vector<std::optional<Piece>> pieces_;  ///< Of those.
  /// Variables that rounding sent the wrong way at once. They stay until another has moved.
  std::vector<bool> is_blocked_;
};

}  // namespace acgm::detail
