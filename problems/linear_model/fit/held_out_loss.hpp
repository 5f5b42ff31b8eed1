// The loss of a fit's models on the rows that it was not trained on.
#pragma once

#include "problems/linear_model/fit/working_set.hpp"
#include "problems/linear_model/objective/gram.hpp"

#include <optional>

namespace acgm::detail {

template <class Scalar>
class HeldOutLoss {
 public:
  /// A, g and `set` are the fit's. If it has the Gram matrix of all columns, so does this.
  HeldOutLoss(const Launcher& launcher, const ScaledColumns<Scalar>& A, const RowLoss<Scalar>& g,
              const RowLoss<Scalar>& held_out, const WorkingSet<Scalar>& set)
      : launcher_(launcher),
        loss_(held_out),
        trained_(set.full_gram()),
        slopes_(allocate<Scalar>("acgm::path::slopes", A.A->rows())),
        gradient_(allocate<Scalar>("acgm::path::gradient", A.A->columns())) {
    // Centring by the fit's means accounts for its intercept.
    if (trained_ != nullptr)
      gram_.emplace(launcher, A, g.as_squared(held_out.weights()), set.all_columns(), nullptr);
  }

  double from_product(const ConstVector<Scalar>& product, const LossValue& intercepts) const {
    return loss_.evaluate(launcher_, product, intercepts, slopes_).value;
  }

  /// Nothing if there is no Gram matrix, or the prediction is so good that its terms cancel.
  std::optional<double> from_gram(const ConstVector<Scalar>& u) const {
    constexpr double accuracy = 1e-8;
    if (!gram_) return std::nullopt;
    // Rows far outside the fit's scales may be summed differently on each rank.
    const Ranks& ranks = loss_.ranks();
    const double value = ranks.max(gram_->evaluate(launcher_, u, gradient_).value);
    const double error =
        ranks.max(gram_->error_at(launcher_, u) + trained_->error_at(launcher_, u));
    return error < accuracy * value ? std::optional(value) : std::nullopt;
  }

 private:
  Launcher launcher_;
  RowLoss<Scalar> loss_;
  const Gram<Scalar>* trained_;
  std::optional<Gram<Scalar>> gram_;
  Vector<Scalar> slopes_;
  Vector<Scalar> gradient_;
};

}  // namespace acgm::detail
