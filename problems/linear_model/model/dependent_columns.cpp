#include "problems/linear_model/model/dependent_columns.hpp"

#include "core/kernels/transfer.hpp"
#include "problems/linear_model/multinomial/class_gap.hpp"
#include "problems/linear_model/whitening/column_factor.hpp"
#include "problems/linear_model/whitening/column_split.hpp"
#include "problems/linear_model/whitening/gram_factor.hpp"
#include "problems/linear_model/whitening/newton_gap.hpp"

#include <algorithm>
#include <optional>
#include <set>

namespace acgm::detail {
namespace {

/// Sets the weights of the saturated rows to zero, and returns whether any rank has one.
template <class Scalar>
bool drop_saturated_rows(const ExecutionSpace& exec, const Operator<Scalar>& A,
                         const RowLoss<Scalar>& g, const LinearModel& model, HostVector& weights) {
  if (g.loss().attains_infimum) return false;
  const HostVector targets = download(exec, g.targets());
  const HostVector z = g.predictions(
      exec, matrix_of(A)->host_entries(exec).scores(model.coefficients, 0), {0, model.intercept});
  const double height = std::max(model.result.objective - g.floor(), saturation<Scalar>);
  bool has_dropped = false;
  for (std::size_t i = 0; i < z.size(); ++i) {
    const Derivatives row = g.row_at(z[i], targets[i]);
    if (weights[i] == 0 || !is_saturated(g, row, targets[i], 10 * saturation<Scalar> * height))
      continue;
    weights[i] = 0;
    has_dropped = true;
  }
  return g.ranks().any(has_dropped);
}

/// A quick test, which spares most fits the QR factor.
template <class Scalar>
bool are_well_conditioned(const ExecutionSpace& exec, const ScaledColumns<Scalar>& A,
                          const RowLoss<Scalar>& g, std::vector<Index> columns,
                          const HostVector& weights) {
  std::sort(columns.begin(), columns.end());
  if (!g.ranks().any(norm(weights) > 0)) return false;
  const RowWeights<Scalar> shares = row_weights<Scalar>(exec, weights, A.A->rows(), g.ranks());
  return GramFactor<Scalar>::of(Launcher(exec), A, g, shares, columns).has_value();
}

template <class Scalar>
DependentColumns dependent_in_classes(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                                      const RowLoss<Scalar>& g, const PenaltyBlocks& blocks,
                                      HostVector x) {
  const std::optional<ColumnSplit> split = ClassGap<Scalar>::split_for(blocks, A.outputs);
  if (!split) return {};
  const ExecutionSpace& exec = launcher.exec();
  const LossOnRows<Scalar> f(launcher, A.A, g,
                             upload_as<Scalar>(exec, "acgm::fit::scales", A.factors()));
  for (std::size_t j = 0; j < x.size(); ++j) x[j] /= A.scales[j];
  const auto [by_aliasing, at_solution] =
      ClassGap<Scalar>(launcher, A, f, *split, 1)
          .undetermined_coefficients(upload_as<Scalar>(exec, "acgm::fit::u", x));
  DependentColumns found;
  for (std::size_t j = 0; j < at_solution.size(); ++j) {
    if (by_aliasing[j] == A.outputs) found.aliased.push_back(j);
    if (at_solution[j] > std::max<Index>(by_aliasing[j], 1)) found.separating.push_back(j);
  }
  return found;
}

}  // namespace

template <class Scalar>
DependentColumns dependent_columns(const ExecutionSpace& exec, const LossData<Scalar>& data,
                                   const PenaltyBlocks& blocks, const LinearModel& model) {
  const std::optional<ColumnSplit> split = ColumnSplit::of(blocks, Whitening::unpenalised);
  if (!split) return {};
  const RowLoss<Scalar> g(exec, data);
  const ScaledColumns<Scalar> columns(Launcher(exec), data.A, g, blocks, data.statistics.get());
  if (g.outputs() > 1)
    return dependent_in_classes(Launcher(exec), columns, g, blocks, model.coefficients);
  if (!ColumnFactor<Scalar>::fits(columns, static_cast<Index>(split->whitened.size()), g.ranks()))
    return {};

  const HostVector& x = model.coefficients;
  DependentColumns found;
  std::vector<Index> free;
  std::vector<Index> in_use;
  for (const Index j : split->whitened) {
    const ElasticNetTerm& term = split->terms[j];
    if (j >= split->matrix_columns() || term.weight != 0) continue;
    if (term.is_free() && columns.deviations[j] > 0) free.push_back(j);
    if (term.is_free() && columns.deviations[j] == 0 && x[j] == 0) found.aliased.push_back(j);
    if (x[j] != 0 && term.lower < x[j] && x[j] < term.upper) in_use.push_back(j);
  }
  HostVector weights = download(exec, g.weights().values);
  std::set<std::size_t> dependent;
  if (std::any_of(free.begin(), free.end(), [&](Index j) { return x[j] == 0; })) {
    const ColumnFactor<Scalar> factor(exec, columns, g, *split, free, weights);
    for (const std::vector<Index>& involved : factor.dependencies()) {
      if (x[involved[0]] == 0) found.aliased.push_back(involved[0]);
    }
    std::sort(found.aliased.begin(), found.aliased.end());
  }
  if (!in_use.empty() && drop_saturated_rows(exec, data.A, g, model, weights) &&
      !are_well_conditioned(exec, columns, g, in_use, weights)) {
    const ColumnFactor<Scalar> factor(exec, columns, g, *split, in_use, weights);
    for (const std::vector<Index>& involved : factor.dependencies())
      dependent.insert(involved.begin(), involved.end());
  }
  found.separating.assign(dependent.begin(), dependent.end());
  return found;
}

template DependentColumns dependent_columns(const ExecutionSpace&, const LossData<double>&,
                                            const PenaltyBlocks&, const LinearModel&);
template DependentColumns dependent_columns(const ExecutionSpace&, const LossData<float>&,
                                            const PenaltyBlocks&, const LinearModel&);

}  // namespace acgm::detail
