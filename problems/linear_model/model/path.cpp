#include <acgm/path.hpp>

#include <acgm/detail/kokkos_compat.hpp>

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/methods/budget.hpp"
#include "core/methods/solve.hpp"
#include "core/solver/stopping.hpp"
#include "parallel/distributed/replicas.hpp"
#include "problems/linear_model/fit/fitter.hpp"
#include "problems/linear_model/fit/identity.hpp"
#include "problems/linear_model/model/folds.hpp"
#include "problems/linear_model/model/path_options.hpp"
#include "problems/linear_model/model/prepared_columns.hpp"
#include "problems/losses/targets.hpp"
#include "problems/operators/blocks/block_operator.hpp"
#include "problems/penalties/description.hpp"
#include "problems/penalties/scaled_penalty.hpp"

#include <algorithm>
#include <cmath>
#include <functional>
#include <stdexcept>
#include <string>

namespace acgm {
namespace detail {
namespace {

/// The least strength at which x = 0 is optimal, given the gradient there: a proximal gradient step
/// then stays at zero. The search starts from `guess`.
double strength_for_zero(const Launcher& launcher, Penalty penalty, double Penalty::*strength,
                         std::vector<double> gradient, double guess) {
  const auto size = static_cast<Index>(gradient.size());
  for (double& entry : gradient) entry = -entry;
  const auto descent = upload(launcher.exec(), "acgm::path::descent", gradient);
  const auto step = allocate<double>("acgm::path::step", size);
  const auto stays_at_zero = [&](double value) {
    penalty.*strength = value;
    ScaledPenalty<double>(launcher, penalty, size).prox(launcher.exec(), 1, descent, step);
    return VectorOps<double>::norm_inf(launcher, step) == 0;
  };
  if (stays_at_zero(0)) return 0;
  double high = guess > 0 ? guess : 1;
  if (!stays_at_zero(2 * high)) {  // The factor allows for rounding in a guess that is exact.
    for (int doublings = 0; !stays_at_zero(high); ++doublings, high *= 2) {
      if (doublings < 100) continue;
      throw std::invalid_argument(
          "no strength of this penalty makes all coefficients zero, so a path must vary its "
          "amount, from a first value above zero");
    }
  }
  for (double low = 0; high - low > 1e-12 * high;) {
    const double middle = (low + high) / 2;
    (stays_at_zero(middle) ? high : low) = middle;
  }
  return high;
}

/// The fits of a path on one set of rows: all, or those that train a fold.
template <class Scalar>
struct PathFits {
  PathFits(const Launcher& launcher, const LossData<Scalar>& data, const ColumnOptions& options,
           const PenaltyBlocks& blocks, Budget& budget)
      : columns(launcher.exec(), data, options),
        fitter(launcher, columns.data(), columns.standardised(blocks), budget),
        loss(launcher, block_operator(launcher, columns.data().A, fitter.g().outputs()),
             fitter.g()) {}

  PreparedColumns<Scalar> columns;
  Fitter<Scalar> fitter;
  LossOnRows<Scalar> loss;  ///< In the units of the fitter's coefficients.
};

template <class Scalar>
class PathRunner {
 public:
  PathRunner(const Launcher& launcher, const LossData<Scalar>& data, const PenaltyBlock& block,
             const PathOptions& options, const ColumnOptions& columns, Budget& budget)
      : launcher_(launcher),
        data_(data),
        size_(block.size),
        penalty_(block.penalty),
        options_(options),
        columns_(columns),
        budget_(budget) {
    std::sort(options_.strengths.begin(), options_.strengths.end(), std::greater<>());
    if (!options.strengths.empty()) options_.points = static_cast<int>(options.strengths.size());
    if (!varies_l1() && penalty_.amount > 0) first_strength_ = penalty_.amount;
    // With an amount of zero, the columns would be scaled as if the function were absent.
    if (!varies_l1()) penalty_.amount = 1;
    last_result_.status = Status::converged;
  }

  Path run() {
    const Ranks& ranks = budget_.job().ranks();
    std::optional<Folds> folds;
    if (options_.folds > 0) {
      folds.emplace(
          options_, data_.loss.targets(), download(exec(), data_.targets),
          normalised_weights(download(exec(), data_.options.weights), data_.A->rows(), ranks),
          ranks);
    }
    const auto state =
        budget_.job().checkpoints().enlist("path", [this](const Archive& to) { persist(to); });
    if (static_cast<int>(points_.size()) < options_.points) fit_points();
    const bool is_validated = folds && has_ended(last_result_) && cross_validate(*folds);
    Path path;
    path.points = std::move(points_);
    if (is_validated) folds->choose_point(losses_, path);

    path.result = path.points[path.best.value_or(path.points.size() - 1)].result;
    if (!has_ended(last_result_)) {
      path.result.status = last_result_.status;
      path.result.criterion = Criterion::none;
      path.result.failure = last_result_.failure;
    }
    path.result.counts = budget_.total().counts;
    path.result = budget_.job().finish(path.result);
    return path;
  }

 private:
  const ExecutionSpace& exec() const { return launcher_.exec(); }

  bool varies_l1() const { return options_.varies == PathOptions::Strength::l1; }

  /// The strengths of point k, without a model.
  PathPoint strengths_at(std::size_t k) const {
    const double place = static_cast<double>(k) / std::max(options_.points - 1, 1);
    const double strength = options_.strengths.empty()
                                ? first_strength_.value() * std::pow(options_.ratio, place)
                                : options_.strengths.at(k);
    const double l1_ratio = options_.l1_ratio.value_or(1);
    PathPoint point;
    point.l1 = varies_l1() ? strength * l1_ratio : penalty_.l1;
    point.l2 = options_.l1_ratio ? strength * (1 - l1_ratio) : penalty_.l2;
    point.amount = varies_l1() ? penalty_.amount : strength;
    return point;
  }

  /// The finished points and folds. The current solve saves its own state.
  void persist(const Archive& archive) {
    archive.field("first_l1", first_strength_);
    archive.field("held_out_losses", losses_);
    std::size_t count = points_.size();
    archive.field("points", count);
    for (std::size_t k = 0; k < count; ++k) {
      PathPoint& point = archive.is_loading() ? points_.emplace_back(strengths_at(k)) : points_[k];
      const Archive own = archive.within(std::to_string(k));
      own.field("l1", point.l1);
      if (!varies_l1()) own.field("amount", point.amount);
      own.field("intercept", point.intercept);
      if (size_ > data_.A->columns()) own.field("class_intercepts", point.class_intercepts);
      own.field("result", point.result);
      own.sparse_field("coefficients", point.coefficients, size_);
    }
  }

  void fit_points() {
    const PenaltyBlocks blocks{{size_, penalty_}};
    PathFits<Scalar> fits(launcher_, data_, columns_, blocks, budget_);
    fits.fitter.expect_solves(options_.points);
    if (!first_strength_ && options_.strengths.empty())
      first_strength_ =
          find_first_strength(fits.fitter, fits.columns.standardised(blocks)[0].penalty);
    do {
      PathPoint point = solve_at(strengths_at(points_.size()), fits);
      point.coefficients = fits.columns.in_given_units(blocks, std::move(point.coefficients));
      points_.push_back(std::move(point));
    } while (has_ended(last_result_) && static_cast<int>(points_.size()) < options_.points);
  }

  Vector<Scalar> on_device(const PathPoint& point) const {
    return upload_as<Scalar>(exec(), "acgm::path::x", point.coefficients);
  }

  /// Each solve has the iteration limit to itself.
  Result solve(Fitter<Scalar>& fitter, const PathPoint& strengths) {
    fitter.set_strengths(strengths.l1, strengths.l2, strengths.amount);
    Result result = fitter.solve();
    budget_.renew();
    return result;
  }

  /// Its coefficients are those of the prepared columns.
  PathPoint solve_at(PathPoint point, PathFits<Scalar>& fits) {
    point.result = last_result_ = solve(fits.fitter, point);
    point.coefficients = fits.fitter.coefficients();
    const std::optional<LossValue> known = fits.fitter.intercepts_of(point.coefficients);
    LossValue found = known ? *known : fits.loss.intercept_at(launcher_, on_device(point));
    point.intercept = found.intercept;
    point.class_intercepts = std::move(found.class_intercepts);
    return point;
  }

  /// The least strength at which all penalised coefficients are zero. A ridge has none, and starts
  /// where the model has a tenth of a degree of freedom.
  double find_first_strength(Fitter<Scalar>& fitter, const Penalty& penalty) {
    const double l1_ratio = options_.l1_ratio.value_or(1);
    if (l1_ratio == 0) return 10 * fitter.total_curvature();
    const std::vector<double> weights = varies_l1() ? penalty.l1_weights : std::vector<double>();
    const bool has_unpenalised = std::find(weights.begin(), weights.end(), 0.0) != weights.end();
    if (has_unpenalised) {  // Fits those columns, with all others held at zero.
      PathPoint infinite;
      infinite.l1 = 1e200;
      infinite.l2 = penalty.l2;
      infinite.amount = penalty.amount;
      solve(fitter, infinite);
    }
    const std::vector<double> gradient = fitter.gradient();
    double l1 = 0;
    for (Index j = 0; j < size_; ++j) {
      const double weight = entry_or(weights, j, 1);
      if (weight > 0) l1 = std::max(l1, descent_from_zero(penalty, j, gradient[j]) / weight);
    }
    if (has_unpenalised || function_of(penalty) == nullptr) return l1 / l1_ratio;
    return strength_for_zero(launcher_, penalty, varies_l1() ? &Penalty::l1 : &Penalty::amount,
                             gradient, l1) /
           l1_ratio;
  }

  /// Of the point that was solved last.
  double loss_of(const PathPoint& point, PathFits<Scalar>& fits,
                 const HeldOutLoss<Scalar>& held_out) const {
    if (const auto known = fits.fitter.loss_of(point.coefficients, held_out)) return *known;
    const Vector<Scalar>& product = fits.loss.product();
    fits.loss.apply(launcher_, on_device(point), product);
    return held_out.from_product(product, {0, point.intercept, point.class_intercepts});
  }

  /// Returns whether it ran to its end.
  bool cross_validate(const Folds& folds) {
    for (auto fold = static_cast<int>(losses_.size() / points_.size()); fold < options_.folds;
         ++fold) {
      LossData<Scalar> data = data_;
      data.options.weights =
          upload_as<Scalar>(exec(), "acgm::path::fold", folds.training_weights(fold));
      PathFits<Scalar> fits(launcher_, data, columns_, {{size_, penalty_}}, budget_);
      fits.fitter.expect_solves(static_cast<int>(points_.size()));
      data.options.weights =
          upload_as<Scalar>(exec(), "acgm::path::fold", folds.held_out_weights(fold));
      data.options.intercept = false;
      const HeldOutLoss<Scalar> held_out = fits.fitter.held_out(RowLoss<Scalar>(exec(), data));

      for (std::size_t k = losses_.size() % points_.size(); k < points_.size(); ++k) {
        const PathPoint point = solve_at(strengths_at(k), fits);
        if (!has_ended(last_result_)) return false;
        losses_.push_back(loss_of(point, fits, held_out));
      }
    }
    return true;
  }

  const Launcher& launcher_;
  const LossData<Scalar>& data_;
  Index size_;  ///< The number of coefficients.
  Penalty penalty_;
  PathOptions options_;
  ColumnOptions columns_;
  Budget& budget_;
  Result last_result_;
  std::optional<double> first_strength_;
  std::vector<PathPoint> points_;
  std::vector<double> losses_;  ///< On the held-out rows, by fold and then by point.
};

}  // namespace
}  // namespace detail

template <class Scalar>
Path fit_path(const ExecutionSpace& exec, const LinearLoss<Scalar>& f, const Penalty& penalty,
              const PathOptions& path, const Options& options, const ColumnOptions& columns) {
  const detail::ScopedRegion region("acgm::fit_path");
  const detail::Launcher launcher(exec);
  detail::LossData<Scalar> data = detail::LossData<Scalar>::of(f);
  const detail::Ranks ranks(data.options.communicator);
  const bool varies_l1 = path.varies == PathOptions::Strength::l1;
  detail::Job job(exec, ranks, options, detail::rules_of(options),
                  varies_l1 ? "path" : "path over the amount", detail::epsilon_of<Scalar>);
  detail::PenaltyBlock block{data.A->columns() * detail::outputs_of(exec, data), penalty};
  detail::validate(penalty, block.size);
  detail::validate_path(penalty, path, options);
  detail::require_replicas<Scalar>(exec, ranks, {});
  data.A = detail::with_own_workspace(exec, data.A, ranks);
  data.preparation = detail::name_of(columns);
  if (varies_l1) block.penalty.l1 = 0;
  if (path.l1_ratio) block.penalty.l2 = 0;
  detail::identify_fit(exec, job, data, {block});
  detail::identify_path(job, path);
  detail::Budget budget(job, path.max_iterations);
  return detail::PathRunner<Scalar>(launcher, data, block, path, columns, budget).run();
}

template Path fit_path(const ExecutionSpace&, const LinearLoss<double>&, const Penalty&,
                       const PathOptions&, const Options&, const ColumnOptions&);
template Path fit_path(const ExecutionSpace&, const LinearLoss<float>&, const Penalty&,
                       const PathOptions&, const Options&, const ColumnOptions&);

}  // namespace acgm
