// The loss at a run's iterate, which spares the fit from evaluating it again.
#pragma once

#include <acgm/vector.hpp>

#include "problems/losses/loss_value.hpp"

namespace acgm::detail {

/// The vectors are a stepper's own, so they hold only until it takes another step.
template <class Scalar>
struct RowEvaluation {
  LossValue loss;
  Vector<Scalar> product{};
  Vector<Scalar> slopes{};         ///< The gradient with respect to the product.
  Vector<Scalar> gradient_in_x{};  ///< Of the run's columns.

  bool is_complete() const { return gradient_in_x.size() > 0; }
};

}  // namespace acgm::detail
