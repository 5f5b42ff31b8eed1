// The prox of an elastic net with bounds in the norm of a positive definite matrix H:
//
//   min over z of  <t, z - y> + <z - y, H (z - y)> / 2 + tau Psi(z).
//
// It takes Newton steps on the support, which holds the entries that are between two breakpoints of
// Psi. An entry leaves when it meets one, and joins when it violates optimality. The support's
// factor is kept, so a prox near the last one costs a few products with H.
//
// ActiveSet solves the same problem by reflections, for a matrix that may be singular. Its set-up
// is cubic in the number of all columns, which is too slow for each point of a path.
#pragma once

#include "problems/linear_model/steppers/support_factor.hpp"
#include "problems/operators/small_matrix.hpp"

#include <vector>

namespace acgm::detail {

/// EntryTerms on the host.
struct HostTerms {
  HostVector l1, l2, lower, upper;
};

class NewtonProx {
 public:
  /// H is `hessian` plus the ridge, on these columns of the fit, which are sorted. The factor may
  /// be of other columns of the same matrix, and must outlive this.
  NewtonProx(SmallMatrix hessian, double ridge, std::vector<Index> columns, SupportFactor& factor);

  HostVector operator()(const HostTerms& terms, double tau, const HostVector& y,
                        const HostVector& t) const;

 private:
  class Search;

  SmallMatrix H_;
  double ridge_;
  std::vector<Index> columns_;
  SupportFactor& factor_;
};

}  // namespace acgm::detail
