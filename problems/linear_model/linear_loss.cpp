#include <acgm/losses.hpp>

#include "core/kernels/vector_ops.hpp"
#include "core/util/ranks.hpp"
#include "core/util/require.hpp"
#include "problems/linear_model/minimize_loss.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"

#include <stdexcept>
#include <utility>

namespace acgm {

template <class Scalar>
LinearLoss<Scalar>::LinearLoss(Loss loss, Operator<Scalar> A, detail::TargetVector<Scalar> b,
                               LossOptions<Scalar> options)
    : LinearLoss(LossFunction(loss, options.delta), std::move(A), b, options) {}

template <class Scalar>
LinearLoss<Scalar>::LinearLoss(LossFunction loss, Operator<Scalar> A,
                               detail::TargetVector<Scalar> b, LossOptions<Scalar> options)
    : data_{std::move(loss), std::move(A), b, std::move(options)} {
  const detail::Ranks ranks(data_.options.communicator);
  ranks.together([&] {
    if (!data_.A) throw std::invalid_argument("the loss's operator is null");
    detail::require_size("the list of targets", detail::size_of(b), data_.A->rows(), "the rows");
    detail::require_positive("delta", data_.options.delta);
  });
  const Index rows = ranks.place(data_.A->rows()).whole;
  detail::require(rows >= 1, "the number of rows", "at least 1", rows);
  const std::vector<Index> columns = ranks.gather(data_.A->columns());
  for (const Index count : columns)
    detail::require(count == columns[0], "the number of columns", "the same on each rank", count);
}

template <class Scalar>
const detail::LossOnRows<Scalar>& LinearLoss<Scalar>::prepared(const ExecutionSpace& exec,
                                                               std::optional<Index> size) const {
  if (!workspace_.content)
    workspace_.content =
        std::make_shared<detail::LossOnRows<Scalar>>(detail::loss_in_x(exec, data_));
  if (size)
    detail::require_coefficients(*size, data_.A->columns(), workspace_.content->g().outputs());
  return *workspace_.content;
}

template <class Scalar>
double LinearLoss<Scalar>::intercept(const ExecutionSpace& exec, ConstVector<Scalar> x) const {
  if (!data_.options.intercept) return 0;
  return prepared(exec, detail::size_of(x)).intercept_at(detail::Launcher(exec), x).intercept;
}

template <class Scalar>
std::vector<double> LinearLoss<Scalar>::class_intercepts(const ExecutionSpace& exec,
                                                         ConstVector<Scalar> x) const {
  if (data_.loss.targets() != TargetKind::many_classes) return {};
  return prepared(exec, detail::size_of(x))
      .intercept_at(detail::Launcher(exec), x)
      .class_intercepts;
}

template <class Scalar>
double LinearLoss<Scalar>::value(const ExecutionSpace& exec, ConstVector<Scalar> x) const {
  return prepared(exec, detail::size_of(x)).value(exec, x);
}

template <class Scalar>
void LinearLoss<Scalar>::gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                                  Vector<Scalar> out) const {
  value_and_gradient(exec, x, out);
}

template <class Scalar>
double LinearLoss<Scalar>::value_and_gradient(const ExecutionSpace& exec, ConstVector<Scalar> x,
                                              Vector<Scalar> out) const {
  return prepared(exec, detail::size_of(x)).value_and_gradient(exec, x, out);
}

template <class Scalar>
std::unique_ptr<SmoothFunction<Scalar>> LinearLoss<Scalar>::clone(
    const ExecutionSpace& exec) const {
  return prepared(exec, std::nullopt).clone(exec);
}

template <class Scalar>
Result LinearLoss<Scalar>::minimize(const detail::Launcher& launcher,
                                    const Regularizer<Scalar>& psi,
                                    const Certificate<Scalar>* certificate, const Vector<Scalar>& x,
                                    detail::Job& job) const {
  workspace_.content.reset();  // The targets or the weights may have changed since the last solve.
  return detail::minimize_loss(launcher, data_, psi, certificate, x, job);
}

template class LinearLoss<double>;
template class LinearLoss<float>;

}  // namespace acgm
