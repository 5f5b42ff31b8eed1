/// @file
/// Smooth terms. Bad data throws std::invalid_argument, at the latest when a term is first used.
#pragma once

#include <acgm/loss_function.hpp>
#include <acgm/minimize.hpp>
#include <acgm/operators.hpp>
#include <acgm/oracles.hpp>
#include <acgm/vector.hpp>
#include <acgm/workspace.hpp>

#include <memory>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace acgm {

template <class Scalar = double>
struct LossOptions {
  bool intercept = false;  ///< Whether to fit the constant term c.
  double delta = 1;        ///< Of Loss::huber.
  // GCC 12 crashes on a plainer initialiser, in `return {loss, A, b, {true}}`.
  /// One for each row, or none for equal weights.
  ConstVector<Scalar> weights = [] { return ConstVector<Scalar>(); }();
  /// The ranks that the rows are split over, in their order. Each passes its own rows, which may be
  /// none, and holds all of x. Every function of the loss is then collective.
  Communicator communicator{};
  /// The labels that a LinearModel gives the classes, in their order. By default they are the
  /// targets' own numbers.
  std::vector<ClassLabel> classes{};
  /// One for each row, or none. It is added to the row's prediction, and is not fitted.
  ConstVector<Scalar> offsets = [] { return ConstVector<Scalar>(); }();
};

template <class Scalar>
class LinearLoss;

namespace detail {

template <class Scalar>
class LossOnRows;

struct ColumnStatistics;

template <class Scalar>
struct LossData {
  LossFunction loss;
  Operator<Scalar> A;
  ConstVector<Scalar> targets;
  LossOptions<Scalar> options;
  /// If A has been standardised or filled in: the user's matrix, and what was done to it. A
  /// checkpoint knows the data by these, since the rounding of A depends on the ranks.
  Operator<Scalar> given{};
  std::string preparation{};
  /// Those of A's columns around their means, if a fit has taken them.
  std::shared_ptr<const ColumnStatistics> statistics{};

  static const LossData& of(const LinearLoss<Scalar>& f) { return f.data_; }
  LinearLoss<Scalar> term() const {
    LinearLoss<Scalar> f(loss, A, targets, options);
    f.data_ = *this;
    return f;
  }
};

/// Keeps an argument from taking part in deduction, so a Vector converts to it.
template <class Scalar>
using TargetVector = ConstVector<typename LinearOperator<Scalar>::scalar_type>;

}  // namespace detail

/// f(x) = sum_i w_i loss((A x)_i + c + offset_i, b_i) / sum_i w_i. The intercept c is zero, or
/// else the best one for each x. So it is no entry of x, and no penalty touches it.
///
/// With the multinomial loss and K classes, x[j * K + k] is the coefficient of column j for class
/// k, and each class has its own intercept. A must then be dense or sparse, and takes no offsets.
template <class Scalar>
class LinearLoss : public SmoothFunction<Scalar>, public detail::SelfSolvingTerm<Scalar> {
 public:
  /// With a built-in loss.
  LinearLoss(Loss loss, Operator<Scalar> A, detail::TargetVector<Scalar> b,
             LossOptions<Scalar> options = {});

  /// With any loss, such as a struct of your own.
  LinearLoss(LossFunction loss, Operator<Scalar> A, detail::TargetVector<Scalar> b,
             LossOptions<Scalar> options = {});

  /// The c that belongs to x.
  double intercept(const ExecutionSpace& exec, ConstVector<Scalar> x) const;
  /// The same for each class of the multinomial loss. They sum to zero. Empty for another loss.
  std::vector<double> class_intercepts(const ExecutionSpace& exec, ConstVector<Scalar> x) const;

  double value(const ExecutionSpace& exec, ConstVector<Scalar> x) const final;
  void gradient(const ExecutionSpace& exec, ConstVector<Scalar> x, Vector<Scalar> out) const final;
  double value_and_gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                            Vector<Scalar> out) const final;
  bool shares_work() const final { return true; }
  Distribution distribution() const final { return {data_.options.communicator}; }
  std::unique_ptr<SmoothFunction<Scalar>> clone(const ExecutionSpace& exec) const final;

 private:
  friend struct detail::LossData<Scalar>;

  const detail::SelfSolvingTerm<Scalar>* as_self_solving(detail::Internal /*key*/) const final {
    return this;
  }
  Result minimize(const detail::Launcher& launcher, const Regularizer<Scalar>& psi,
                  const Certificate<Scalar>* certificate, const Vector<Scalar>& x,
                  detail::Job& job) const final;
  const detail::LossOnRows<Scalar>& prepared(const ExecutionSpace& exec,
                                             std::optional<Index> size) const;

  detail::LossData<Scalar> data_;
  detail::Workspace<detail::LossOnRows<Scalar>> workspace_;
};

extern template class LinearLoss<double>;
extern template class LinearLoss<float>;

/// Without weights or an intercept, |A x - b|^2 / (2 rows).
template <class Scalar>
struct LeastSquares : LinearLoss<Scalar> {
  LeastSquares(Operator<Scalar> A, detail::TargetVector<Scalar> b, LossOptions<Scalar> options = {})
      : LinearLoss<Scalar>(Loss::squared, std::move(A), b, std::move(options)) {}
};

/// f(x) = <x, Q x> / 2 - <b, x>, for a symmetric Q with no eigenvalue below mu >= 0.
template <class Scalar>
class Quadratic final : public SmoothFunction<Scalar>, public detail::SelfSolvingTerm<Scalar> {
 public:
  Quadratic(Operator<Scalar> Q, detail::TargetVector<Scalar> b, double mu = 0);

  double value(const ExecutionSpace& exec, ConstVector<Scalar> x) const override;
  void gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                Vector<Scalar> out) const override;
  double value_and_gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                            Vector<Scalar> out) const override;
  bool shares_work() const override { return true; }
  double strong_convexity() const override { return mu_; }
  std::unique_ptr<SmoothFunction<Scalar>> clone(const ExecutionSpace& exec) const override;

 private:
  const detail::SelfSolvingTerm<Scalar>* as_self_solving(detail::Internal /*key*/) const final {
    return this;
  }
  Result minimize(const detail::Launcher& launcher, const Regularizer<Scalar>& psi,
                  const Certificate<Scalar>* certificate, const Vector<Scalar>& x,
                  detail::Job& job) const override;

  Operator<Scalar> Q_;
  ConstVector<Scalar> b_;
  double mu_;
  detail::Workspace<Vector<Scalar>> gradient_;
};

extern template class Quadratic<double>;
extern template class Quadratic<float>;

/// A weighted sum of smooth terms.
template <class Scalar = double>
class Sum final : public SmoothFunction<Scalar> {
 public:
  /// Keeps a copy of the term.
  template <class Term>
  Sum& add(Term term, double weight = 1) {
    append(std::make_shared<Term>(std::move(term)), weight);
    return *this;
  }

  double value(const ExecutionSpace& exec, ConstVector<Scalar> x) const override;
  void gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                Vector<Scalar> out) const override;
  double value_and_gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                            Vector<Scalar> out) const override;
  bool shares_work() const override;
  double strong_convexity() const override;
  Distribution distribution() const override;
  std::unique_ptr<SmoothFunction<Scalar>> clone(const ExecutionSpace& exec) const override;

 private:
  struct Summand {
    std::shared_ptr<const SmoothFunction<Scalar>> term;
    double weight;
  };

  void append(std::shared_ptr<const SmoothFunction<Scalar>> term, double weight);
  double accumulate(const ExecutionSpace& exec, const ConstVector<Scalar>& x,
                    const Vector<Scalar>& out, bool with_value) const;

  std::vector<Summand> summands_;
  detail::Workspace<Vector<Scalar>> gradient_;
};

extern template class Sum<double>;
extern template class Sum<float>;

}  // namespace acgm
