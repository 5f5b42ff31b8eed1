#include "problems/linear_model/fit/fit_problem.hpp"

#include "core/kernels/transfer.hpp"
#include "core/methods/solve.hpp"

#include <utility>

namespace acgm::detail {

template <class Scalar>
FitProblem<Scalar>::FitProblem(const Launcher& launcher, const LossData<Scalar>& data,
                               PenaltyBlocks given_blocks, const Options& options)
    : launcher_(launcher),
      options_(options),
      blocks(std::move(given_blocks)),
      targets(launcher, RowLoss<Scalar>(launcher.exec(), data)),
      columns(launcher, data.A, targets.g(), blocks, data.statistics.get()),
      factors(upload_as<Scalar>(launcher.exec(), "acgm::fit::scales", columns.factors())),
      f(launcher, columns.A, targets.g(), factors) {}

template <class Scalar>
void FitProblem<Scalar>::build_penalty() {
  duality_gap.reset();
  class_gap.reset();
  screening.reset();
  penalty.emplace(launcher_, blocks, columns.scales);
  if (!has_gap(g(), *penalty)) {
    if (g().outputs() == 1 || tolerance().is_off()) return;
    if (const auto split = ClassGap<Scalar>::split_for(blocks, g().outputs()))
      class_gap.emplace(launcher_, columns, f, *split, tolerance().relative);
    return;
  }
  duality_gap.emplace(launcher_, f, *penalty);
  if (may_use_working_sets() && Screening::applies(blocks[0].penalty, f.columns())) {
    screening.emplace(launcher_, blocks[0].penalty, penalty->first_block().terms(),
                      columns.deviations, g().curvature_bound());
  }
}

template <class Scalar>
std::optional<std::vector<double>> FitProblem<Scalar>::better_scales(
    const ConstVector<Scalar>& u) const {
  const auto curvature = g().curvature_at(launcher_.exec(), f.product(), f.evaluate(launcher_, u));
  return curvature ? columns.rebalanced(launcher_, g(), blocks, curvature->shares) : std::nullopt;
}

template <class Scalar>
void FitProblem<Scalar>::set_scales(const std::vector<double>& scales) {
  columns.scales = scales;
  upload_into(launcher_.exec(), columns.factors(), factors);
  build_penalty();
}

template <class Scalar>
void FitProblem<Scalar>::persist(const Archive& archive) {
  std::vector<double> scales = columns.scales;
  archive.field("scales", scales);
  targets.persist(archive.within("clipping"));
  if (!archive.is_loading()) return;

  if (scales.size() != columns.scales.size())
    archive.refuse("the checkpoint's scales are not those of the matrix");
  set_scales(scales);
}

// The clipped targets still add several times the loss of all others.
template <class Scalar>
Tolerance FitProblem<Scalar>::tolerance() const {
  Tolerance tolerance = tolerance_of(options_, epsilon_of<Scalar>);
  if (targets.are_clipped()) tolerance.relative /= 2 * targets.first_radius;
  return tolerance;
}

template <class Scalar>
GapTest FitProblem<Scalar>::gap_test() const {
  return {tolerance(), epsilon_of<Scalar>, penalty->floor_with(g().floor())};
}

template <class Scalar>
bool FitProblem<Scalar>::may_use_working_sets() const {
  return options_.working_sets && !rules_of(options_).needs_black_box &&
         columns.matrix != nullptr && blocks.size() == 1;
}

template <class Scalar>
double FitProblem<Scalar>::total_curvature() const {
  const double variance = dot(columns.deviations, columns.deviations);
  return g().unit_curvature() * (variance > 0 ? variance / static_cast<double>(g().outputs()) : 1);
}

template class FitProblem<double>;
template class FitProblem<float>;

}  // namespace acgm::detail
