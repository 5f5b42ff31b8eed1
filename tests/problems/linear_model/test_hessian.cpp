// The norm of the Hessian changes the number of passes over the rows, and not the answer.
#include <acgm/acgm.hpp>

#include "problems/linear_model/steppers/hessian_metric.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"
#include "tests/support/resuming.hpp"

namespace acgm::test::hessian_tests {
namespace {

TEST_CASE("The metric is the Hessian of the loss, with its weights and its intercept") {
  Random random(1);
  HostMatrix A = random_matrix(random, 300, 9, 0.7);
  make_raw(random, A);
  Samples samples = samples_for(random, A, GENERATE(Loss::logistic, Loss::poisson));
  samples.weights = random.values(A.rows, 0, 2);
  samples.intercept = GENERATE(true, false);
  const auto term = samples.term(GENERATE(from_range(all_storages)));
  const detail::Launcher launcher{ExecutionSpace()};
  const auto& data = detail::LossData<double>::of(term);
  const detail::RowLoss<double> g(launcher.exec(), data);
  const detail::ScaledColumns<double> scaled(
      launcher, detail::with_own_workspace(launcher.exec(), data.A), g, {{A.columns, {}}});
  const detail::LossOnRows<double> f(launcher, scaled.A, g, to_device<double>(scaled.factors()));
  const Values u = random.values(A.columns, -0.5, 0.5);
  const auto y = to_device<double>(u);
  const auto metric =
      detail::HessianMetric<double>::at(launcher, scaled, {0, 1, 2, 3, 4, 5, 6, 7, 8}, f, y);
  REQUIRE(metric != nullptr);

  const Values d = random.values(A.columns, -1e-3, 1e-3);
  const auto moved = [&](double by) {
    Values point = u;
    for (std::size_t j = 0; j < u.size(); ++j) point[j] += by * d[j];
    return to_device<double>(point);
  };
  detail::Points<double> points("points", A.columns);
  points.x = moved(-1);
  points.z = moved(1);
  detail::Step step;
  metric->measure(launcher, points, y, step);
  const auto value = [&](double by) { return f.value(launcher.exec(), moved(by)); };
  CHECK_THAT(metric->curvature() * step.length2,
             WithinRel(value(1) - 2 * value(0) + value(-1), 1e-4));
  CHECK_THAT(step.motion2, WithinRel(4 * step.length2, 1e-9));
  CHECK_THAT(step.uphill, WithinRel(-2 * step.length2, 1e-9));
}

TEST_CASE("Correlated columns take far fewer iterations in it, to the same answer", "[heavy]") {
  Samples samples = correlated_samples(GENERATE(Loss::logistic, Loss::poisson), 4000, 32);
  samples.intercept = GENERATE(true, false);
  const Penalty penalty = GENERATE(Penalty{1e-3}, Penalty{0, {}, 1e-4, {-0.5}, {1}});
  CAPTURE(samples.loss, samples.intercept, penalty.l1);
  const Fit with = fit(samples, penalty, Storage::by_rows, to_tolerance(1e-8));
  const Fit without = fit(samples, penalty, Storage::by_rows, on_all_columns(1e-8));
  CHECK(with.result.criterion == Criterion::duality_gap);
  CHECK_THAT(objective(samples, penalty, with), WithinRel(without.result.objective, 2e-8));
  CHECK(2 * with.result.counts.iterations < without.result.counts.iterations);
}

TEST_CASE("So do the nested indicators of a sparse matrix, and they resume bit for bit",
          "[heavy]") {
  Random random(4);
  HostMatrix A{2000, 60};
  for (Index i = 0; i < A.rows; ++i) {
    const auto level = static_cast<Index>(random.uniform(0, 20));
    A(i, 3 * level) = 1;
    A(i, 3 * level + 1) = random.uniform(0, 1) < 0.97 ? 1 : 0;
    A(i, 3 * level + 2) = random.uniform(0.9, 1);
  }
  Samples samples = samples_for(random, A, GENERATE(Loss::squared, Loss::poisson));
  samples.intercept = GENERATE(true, false);
  CAPTURE(samples.loss, samples.intercept);
  const auto f = samples.term(GENERATE(Storage::sparse, Storage::sparse_with_transpose));
  const Penalty penalty{1e-4};
  const Fit with = fit(f, A.columns, penalty, to_tolerance(1e-8));
  const Fit without = fit(f, A.columns, penalty, on_all_columns(1e-8));
  CHECK(with.result.criterion == Criterion::duality_gap);
  CHECK_THAT(objective(samples, penalty, with), WithinRel(without.result.objective, 2e-8));
  // Beside many threads, the one that would compute the Hessian is too slow.
  if (ExecutionSpace().concurrency() <= 2)
    CHECK(4 * with.result.counts.iterations < without.result.counts.iterations);

  if (samples.loss == Loss::squared) return;  // It takes too few iterations to be interrupted.
  const ScratchFile file;
  const Solver solve = [&](const Options& options) {
    const Fit fitted = fit(f, A.columns, penalty, options);
    return Solved{fitted.result, fitted.x};
  };
  check_resuming(solve, to_tolerance(1e-8), file.path, 2);
}

TEMPLATE_TEST_CASE("It copes with twins, constants, outliers and a tolerance out of reach",
                   "[heavy]", double, float) {
  Samples samples = correlated_samples(Loss::logistic, 4000, 32);
  for (Index i = 0; i < samples.A.rows; ++i) {
    samples.A(i, 7) = samples.A(i, 0);
    samples.A(i, 8) = 3;
  }
  if (GENERATE(false, true)) samples.A(5, 1) = 1e5 * samples.b[5];
  const Penalty penalty{1e-3};
  const double reference =
      fit(samples, penalty, Storage::by_rows, on_all_columns(1e-9)).result.objective;
  const Fit fitted = fit(samples.term<TestType>(), 32, penalty, to_tolerance(1e-17));
  CHECK(fitted.result.converged());
  CHECK_THAT(objective(samples, penalty, fitted),
             WithinRel(reference, by_precision<TestType>(2e-9, 1e-5)));
}

TEST_CASE("A fit resumes bit for bit before, in and between runs in it", "[heavy]") {
  const ScratchFile file;
  const Index columns = GENERATE(32, 140);  // On all columns, and on working sets.
  const Samples samples = correlated_samples(Loss::logistic, 4000, columns);
  const auto f = samples.term();
  const Solver solve = [&](const Options& options) {
    const Fit fitted = fit(f, columns, {2e-3}, options);
    return Solved{fitted.result, fitted.x};
  };
  check_resuming(solve, to_tolerance(1e-8), file.path, 2);
}

TEST_CASE("A fit that is resumed where it may take no Hessian goes on past the pause for one") {
  const ScratchFile file;
  const auto f = correlated_samples(Loss::logistic, 2200, 130).term();
  const Penalty ridge{0, {}, 1e-4};
  for (std::int64_t stop = 39; stop <= 41; ++stop) {
    Options options = to_tolerance(1e-8);
    options.max_iterations = stop;
    options.checkpoint.file = file.path;
    fit(f, 130, ridge, options);
    std::swap(options.checkpoint.file, options.checkpoint.resume);
    options.tolerance = 0;
    options.max_iterations = 50;
    CHECK(fit(f, 130, ridge, options).result.counts.iterations == 50);
  }
}

}  // namespace
}  // namespace acgm::test::hessian_tests
