#include <acgm/linear_model.hpp>

#include "core/kernels/transfer.hpp"
#include "core/util/require.hpp"
#include "core/util/stopwatch.hpp"
#include "problems/linear_model/model/data_warnings.hpp"
#include "problems/linear_model/model/prepared_columns.hpp"
#include "problems/losses/row_loss.hpp"
#include "problems/penalties/block_penalty.hpp"

#include <algorithm>
#include <utility>

namespace acgm {
namespace detail {
namespace {

/// A model with the loss and the classes of the data.
template <class Scalar>
LinearModel unfitted_model(const ExecutionSpace& exec, const LossData<Scalar>& data,
                           Index outputs) {
  LinearModel model{data.loss};
  model.classes = data.options.classes;
  const bool has_two = data.loss.targets() == TargetKind::two_classes;
  if (!model.classes.empty()) {
    if (outputs == 1)
      require_size("the list of classes", static_cast<Index>(model.classes.size()), has_two ? 2 : 0,
                   "this loss");
  } else if (has_two) {
    const std::vector<double> targets = download(exec, data.targets);
    const bool has_zeros =
        Ranks(data.options.communicator)
            .any(std::find(targets.begin(), targets.end(), 0.0) != targets.end());
    for (const int label : {has_zeros ? 0 : -1, 1})
      model.classes.push_back({std::to_string(label), label});
  } else if (outputs > 1) {
    for (int label = 0; label < outputs; ++label)
      model.classes.push_back({std::to_string(label), label});
  }
  return model;
}

/// Takes a model in the units of the prepared columns, and adds what they tell of it.
template <class Scalar>
void complete(const ExecutionSpace& exec, const PreparedColumns<Scalar>& prepared,
              const PenaltyBlocks& blocks, LinearModel& model) {
  model.column_means = prepared.means();
  if (model.result.status == Status::failed) return;
  for (const Warning& warning : data_warnings(exec, prepared.data(), prepared.standardised(blocks),
                                              model, prepared.is_standardised()))
    model.warnings.push_back(warning);
}

}  // namespace
}  // namespace detail

template <class Scalar>
LinearModel fit_model(const ExecutionSpace& exec, const LinearLoss<Scalar>& f,
                      const Regularizer<Scalar>& psi, const Options& options,
                      const ColumnOptions& columns, const std::vector<double>& start) {
  const detail::Stopwatch stopwatch;
  const detail::LossData<Scalar>& data = detail::LossData<Scalar>::of(f);
  const Index outputs = detail::outputs_of(exec, data);
  const Index size = data.A->columns() * outputs;
  LinearModel model = detail::unfitted_model(exec, data, outputs);
  const detail::PreparedColumns<Scalar> prepared(exec, data, columns);
  const LinearLoss<Scalar> prepared_f = prepared.data().term();
  const detail::PenaltyBlocks blocks =
      detail::blocks_in(psi, size).value_or(detail::PenaltyBlocks());

  const Vector<Scalar> x(Kokkos::view_alloc(exec, "acgm::fit::x"), size);
  if (!start.empty()) {
    detail::require_size("the start", static_cast<Index>(start.size()), size, "the coefficients");
    detail::upload_into(exec, prepared.standardised(start), x);
  }
  model.result = columns.standardize && !blocks.empty()
                     ? minimize(exec, prepared_f,
                                detail::sum_of<Scalar>(prepared.standardised(blocks)), x, options)
                     : minimize(exec, prepared_f, psi, x, options);
  model.coefficients = detail::download(exec, x);
  model.intercept = outputs == 1 ? prepared_f.intercept(exec, x) : 0;
  model.class_intercepts = prepared_f.class_intercepts(exec, x);
  model.result.seconds = stopwatch.seconds();
  detail::complete(exec, prepared, blocks, model);
  model.coefficients = prepared.in_given_units(blocks, std::move(model.coefficients));
  return model;
}

template <class Scalar>
LinearModel fit_model(const ExecutionSpace& exec, const LinearLoss<Scalar>& f,
                      const Penalty& penalty, const PathOptions& path, const Options& options,
                      const ColumnOptions& columns) {
  const detail::LossData<Scalar>& data = detail::LossData<Scalar>::of(f);
  LinearModel model = detail::unfitted_model(exec, data, detail::outputs_of(exec, data));
  model.path = fit_path(exec, f, penalty, path, options, columns);
  const std::size_t last = model.path.points.size() - 1;
  const PathPoint& point = model.path.points[model.path.best.value_or(last)];
  model.intercept = point.intercept;
  model.class_intercepts = point.class_intercepts;
  model.result = model.path.result;
  if (path.folds > 0 && !model.path.best)
    model.warnings.push_back({Warning::Kind::cross_validation_unfinished});
  if (last > 0 && model.path.best == last)
    model.warnings.push_back({Warning::Kind::cross_validation_chose_last});
  if (last > 0 && model.path.best == 0)
    model.warnings.push_back({Warning::Kind::cross_validation_chose_first});

  detail::PenaltyBlock chosen{static_cast<Index>(point.coefficients.size()), penalty};
  chosen.penalty.l1 = point.l1;
  chosen.penalty.l2 = point.l2;
  chosen.penalty.amount = point.amount;
  // Prepared again, since keeping the path's copy through the folds would raise the peak memory.
  const detail::PreparedColumns<Scalar> prepared(exec, data, columns);
  model.coefficients = prepared.standardised(point.coefficients);
  detail::complete(exec, prepared, {chosen}, model);
  model.coefficients = point.coefficients;
  return model;
}

template LinearModel fit_model(const ExecutionSpace&, const LinearLoss<double>&,
                               const Regularizer<double>&, const Options&, const ColumnOptions&,
                               const std::vector<double>&);
template LinearModel fit_model(const ExecutionSpace&, const LinearLoss<double>&, const Penalty&,
                               const PathOptions&, const Options&, const ColumnOptions&);
template LinearModel fit_model(const ExecutionSpace&, const LinearLoss<float>&,
                               const Regularizer<float>&, const Options&, const ColumnOptions&,
                               const std::vector<double>&);
template LinearModel fit_model(const ExecutionSpace&, const LinearLoss<float>&, const Penalty&,
                               const PathOptions&, const Options&, const ColumnOptions&);

}  // namespace acgm
