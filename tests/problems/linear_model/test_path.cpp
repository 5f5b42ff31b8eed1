// The path over l1, and cross-validation.
#include <acgm/acgm.hpp>

#include "problems/linear_model/model/folds.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"

namespace acgm::test::path_tests {
namespace {

Samples example(Loss loss, Index columns = 6) {
  Random random(8);
  Samples samples = samples_for(random, random_matrix(random, 41, columns, 0.8), loss);
  make_raw(random, samples.A);
  samples.weights = random.values(41, 0.2, 2);
  return samples;
}

Path path_of(const Samples& samples, const Penalty& penalty, const PathOptions& path,
             const Options& options = to_tolerance(1e-10)) {
  return fit_path(ExecutionSpace(), samples.term(), penalty, path, options);
}

}  // namespace

TEST_CASE(
    "A path starts at the smallest l1 that gives zeros, and each point is that l1's optimum") {
  const Loss loss = GENERATE(from_range(all_losses));
  const Index columns = GENERATE(6, 200);
  const Samples samples = example(loss, columns);
  std::vector<Index> groups(columns);
  for (Index j = 0; j < columns; ++j) groups[j] = j / 2;
  for (Penalty penalty :
       {Penalty(), Penalty{0, {}, 0.1, {0.0}}, GroupLasso(0.02, groups).penalty()}) {
    CAPTURE(loss, columns, penalty.l2, penalty.amount);
    const Path path = path_of(samples, penalty, {4, 0.125});
    REQUIRE(path.points.size() == 4);
    CHECK(path.result.converged());
    CHECK_FALSE(path.best);
    CHECK(support(path.points[0].coefficients) == 0);
    penalty.l1 = 0.999 * path.points[0].l1;
    CHECK(support(fit(samples, penalty).x) > 0);

    double l1 = path.points[0].l1;
    for (const PathPoint& point : path.points) {
      CHECK_THAT(point.l1, WithinRel(l1, 1e-14));
      penalty.l1 = point.l1;
      CHECK_THAT(objective(samples, penalty, {{}, point.coefficients, point.intercept}),
                 WithinRel(fit(samples, penalty).result.objective, 2e-10));
      l1 /= 2;
    }
  }
}

TEST_CASE("A column with an l1 weight of zero is in the model from the start") {
  const Samples samples = example(Loss::squared);
  Penalty penalty{0, {0, 1, 2, 1, 1, 1}, 0.01};
  const Path path = path_of(samples, penalty, {2, 0.99});
  CHECK(path.points[0].coefficients[0] != 0);
  CHECK(support(path.points[0].coefficients) == 1);
  CHECK(support(path.points[1].coefficients) == 2);
}

TEST_CASE("Warm starts save iterations") {
  const Samples samples = example(Loss::squared, 30);
  const Path path = path_of(samples, {}, {30, 0.01}, to_tolerance(1e-4));
  std::int64_t cold = 0;
  std::int64_t warm = 0;
  for (const PathPoint& point : path.points) {
    cold += fit(samples, {point.l1}, Storage::by_rows, to_tolerance(1e-4)).result.counts.iterations;
    warm += point.result.counts.iterations;
  }
  CHECK(path.result.counts.iterations == warm);
  CHECK(warm < cold);
}

TEST_CASE("Leave-one-out validation matches fits that leave one row out") {
  Random random(9);
  Samples samples =
      samples_for(random, random_matrix(random, 12, 4), GENERATE(Loss::squared, Loss::logistic));
  samples.weights = random.values(12, 0.5, 2);
  const double total = std::accumulate(samples.weights.begin(), samples.weights.end(), 0.0);
  const Path path = path_of(samples, {0, {}, 0.01}, {5, 0.01, 12}, to_tolerance(1e-13));
  Values losses;
  for (const PathPoint& point : path.points) {
    double loss = 0;
    for (std::size_t i = 0; i < 12; ++i) {
      Samples training = samples;
      training.weights[i] = 0;
      const Fit fitted = fit(training, {point.l1, {}, 0.01}, Storage::by_rows, to_tolerance(1e-13));
      const double z = samples.A.times(fitted.x)[i] + fitted.intercept;
      loss += samples.weights[i] / total * loss_value(samples.loss, z, samples.b[i], 1);
    }
    CHECK_THAT(point.held_out_loss.value(), WithinRel(loss, 1e-5));
    CHECK(point.standard_error > 0);
    losses.push_back(loss);
  }
  const auto best =
      static_cast<std::size_t>(std::min_element(losses.begin(), losses.end()) - losses.begin());
  CHECK(path.best == best);
  CHECK(path.result.objective == path.points[best].result.objective);
}

TEST_CASE("Folds share out each class, and follow the seed") {
  Values targets(30, -1);
  std::fill_n(targets.begin(), 6, 1);
  const auto folds = [&](std::uint64_t seed) {
    return detail::Folds({1, 0.1, 3, seed}, TargetKind::two_classes, targets, Values(30, 1.0 / 30));
  };
  for (int fold = 0; fold < 3; ++fold) {
    const Values held_out = folds(0).held_out_weights(fold);
    CHECK(support(held_out) == 10);
    CHECK(support({held_out.begin(), held_out.begin() + 6}) == 2);
  }
  CHECK(folds(0).training_weights(0) == folds(0).training_weights(0));
  CHECK(folds(0).training_weights(0) != folds(1).training_weights(0));
}

TEST_CASE("A limit ends the path with the points so far") {
  Options options = to_tolerance(1e-10);
  options.max_iterations = 15;
  options.restart = Restart::off;  // No Hessian, with which one iteration would do.
  const Path path = path_of(example(Loss::squared), {}, {50, 0.001, 3}, options);
  CHECK(path.result.status == Status::iteration_limit);
  CHECK(path.points.back().result.counts.iterations == 15);
  CHECK(path.result.counts.iterations > 15);
  CHECK(path.points.size() < 50);
  CHECK(path.points.front().result.converged());
  CHECK_FALSE(path.points.back().result.converged());
  CHECK_FALSE(path.best);
}

TEST_CASE("A constant target has a path of zeros, and impossible paths are refused") {
  Samples samples = example(Loss::squared);
  CHECK_THROWS_WITH(path_of(samples, Simplex().penalty(), {}), contains("all zeros"));
  CHECK_THROWS_WITH(path_of(samples, {}, {0}), contains("points"));
  CHECK_THROWS_WITH(path_of(samples, {}, {5, 1}), contains("ratio"));
  CHECK_THROWS_WITH(path_of(samples, {}, {5, 0.1, 1}), contains("folds must be at least 2"));
  CHECK_THROWS_WITH(path_of(samples, {}, {5, 0.1, 42}), contains("folds must be at most"));
  CHECK_THROWS_WITH(path_of(samples, {}, {}, to_tolerance(0)), contains("tolerance above zero"));
  CHECK_THROWS_WITH(path_of({{3, 1, {1, 2, 3}}, {1, -1, -1}, Loss::logistic}, {}, {5, 0.1, 2}),
                    contains("two rows of each class"));
  CHECK_THROWS_WITH(path_of(samples, {0, {0.0}}, {}), contains("not all l1 weights"));
  samples.b.assign(41, 0.3);
  const Path path = path_of(samples, {}, {3});
  CHECK(path.result.converged());
  CHECK(max_difference(path.points.back().coefficients, Values(6)) < 1e-15);
  CHECK_THAT(path.points.back().intercept, WithinRel(0.3, 1e-14));
}

}  // namespace acgm::test::path_tests
