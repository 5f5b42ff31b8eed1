// Offsets, standardised and filled columns, other paths than l1's, and scores.
#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"
#include "tests/support/resuming.hpp"

namespace acgm::test::prepared_tests {
namespace {

Samples raw_samples(Loss loss) {
  Random random(5);
  Samples samples = samples_for(random, random_matrix(random, 40, 4, 0.6), loss);
  for (Index i = 0; i < 40; ++i) samples.A(i, 1) *= 1000;
  samples.weights = random.values(40, 0.5, 2);
  return samples;
}

/// Fills the gaps of each column with its mean, divides it by its deviation, and returns those.
Values standardise(Samples& samples) {
  Values deviations;
  for (Index j = 0; j < samples.A.columns; ++j) {
    const auto mean_of = [&](const auto& term) {
      double sum = 0, total = 0;
      for (Index i = 0; i < samples.A.rows; ++i) {
        if (std::isnan(samples.A(i, j))) continue;
        sum += samples.weights[i] * term(samples.A(i, j));
        total += samples.weights[i];
      }
      return sum / total;
    };
    const double mean = mean_of([](double a) { return a; });
    for (Index i = 0; i < samples.A.rows; ++i) {
      if (std::isnan(samples.A(i, j))) samples.A(i, j) = mean;
    }
    deviations.push_back(std::sqrt(mean_of([&](double a) { return (a - mean) * (a - mean); })));
    for (Index i = 0; i < samples.A.rows; ++i) samples.A(i, j) /= deviations[j];
  }
  return deviations;
}

bool has_warning(const LinearModel& model, Warning::Kind kind) {
  return std::any_of(model.warnings.begin(), model.warnings.end(),
                     [&](const Warning& warning) { return warning.kind == kind; });
}

}  // namespace

TEST_CASE("An offset is a column whose coefficient is held at 1") {
  for (const Loss loss : all_losses) {
    for (const double l1 : {0.0, 0.02}) {
      CAPTURE(static_cast<int>(loss), l1);
      Samples samples = raw_samples(loss);
      const Penalty held{l1,
                         {0, 1, 1, 1},
                         0,
                         {1, -HUGE_VAL, -HUGE_VAL, -HUGE_VAL},
                         {1, HUGE_VAL, HUGE_VAL, HUGE_VAL}};
      const Fit expected = fit(samples, held);
      Values offsets;
      for (Index i = 0; i < 40; ++i) offsets.push_back(std::exchange(samples.A(i, 0), 0));
      LossOptions<double> options{true, samples.delta, to_device<double>(samples.weights)};
      options.offsets = to_device<double>(offsets);
      const Fit found = fit(LinearLoss(loss, stored(samples.A, Storage::by_rows),
                                       to_device<double>(samples.b), options),
                            4, {l1});
      CHECK(found.result.certified());
      CHECK_THAT(found.result.objective, WithinRel(expected.result.objective, 1e-9));
      CHECK_THAT(found.intercept, WithinAbs(expected.intercept, 1e-3));
    }
  }
}

TEST_CASE("Standardising and filling in give the fit of the prepared data, in the data's units") {
  const Storage storage = GENERATE(Storage::by_rows, Storage::by_columns, Storage::sparse);
  Samples samples = raw_samples(Loss::squared);
  samples.A(3, 1) = samples.A(8, 1) = samples.A(9, 2) = std::nan("");
  const LinearModel model = fit_model(ExecutionSpace(), samples.term(storage),
                                      ElasticNet(0.02, 0.1), to_tolerance(1e-12), {true, true});
  const Values scores = model.predict(ExecutionSpace(), stored(samples.A, storage)).scores;
  CHECK(model.warnings.empty());

  const Values deviations = standardise(samples);
  const Fit expected = fit(samples, {0.02, {}, 0.1}, Storage::by_rows, to_tolerance(1e-12));
  CHECK_THAT(model.result.objective, WithinRel(expected.result.objective, 1e-11));
  for (Index j = 0; j < 4; ++j)
    CHECK_THAT(model.coefficients[j] * deviations[j], WithinAbs(expected.x[j], 1e-5));
  CHECK_THAT(scores[3], WithinAbs(samples.A.times(expected.x)[3] + expected.intercept, 1e-5));
}

TEST_CASE("Bounds stay in the data's units, and raw scales get a warning") {
  const LinearLoss<double> f = raw_samples(Loss::squared).term();
  const LinearModel bounded = fit_model(
      ExecutionSpace(), f, PenaltyTerm<double>({0.01, {}, 0, {-1e-5}, {1e-5}}), {}, {true});
  for (const double x : bounded.coefficients) CHECK(std::abs(x) == 1e-5);
  CHECK_THROWS_WITH(fit_model(ExecutionSpace(), f, Simplex(1), {}, {true}),
                    contains("cannot be standardised"));

  const LinearModel raw = fit_model(ExecutionSpace(), f, L1(0.01));
  REQUIRE(has_warning(raw, Warning::Kind::columns_differ_in_scale));
  CHECK(raw.warnings[0].columns[0] == 1);
  CHECK(fit_model(ExecutionSpace(), f, L1(0.01, {1, 1000, 1, 1})).warnings.empty());
  CHECK(fit_model(ExecutionSpace(), f).warnings.empty());
}

TEST_CASE("Paths over the elastic net, the ridge and given values have each point's own optimum") {
  const Samples samples = raw_samples(GENERATE(Loss::squared, Loss::logistic));
  PathOptions options{5, 1e-4};
  options.l1_ratio = GENERATE(0.0, 0.3);
  const bool is_given = GENERATE(false, true);
  if (is_given) options.strengths = {0.1, 0, 10};
  const Path path = fit_path(ExecutionSpace(), samples.term(), {}, options, to_tolerance(1e-10));
  REQUIRE(path.points.size() == (is_given ? 3 : 5));
  if (is_given) CHECK_THAT(path.points[0].l1 + path.points[0].l2, WithinRel(10, 1e-15));
  if (!is_given) CHECK((support(path.points[0].coefficients) == 0) == (options.l1_ratio > 0));
  for (const PathPoint& point : path.points) {
    CHECK_THAT(point.l1, WithinRel(*options.l1_ratio * (point.l1 + point.l2), 1e-14));
    CHECK(point.result.certified());
    CHECK_THAT(point.result.objective,
               WithinRel(fit(samples, {point.l1, {}, point.l2}).result.objective, 1e-9));
  }
}

TEST_CASE("Cross-validation takes given folds, and reports the one-standard-error point") {
  Samples samples = raw_samples(Loss::squared);
  PathOptions options{12, 0.01, 2};
  for (int i = 0; i < 40; ++i) options.fold_of_rows.push_back(i < 15 ? 0 : 1);
  const Path path = fit_path(ExecutionSpace(), samples.term(), {}, options, {}, {true});
  const PathPoint& best = path.points.at(path.best.value());
  const std::size_t simplest = path.within_one_error.value();
  REQUIRE((simplest > 0 && simplest < path.best));
  CHECK(path.points[simplest].held_out_loss <= *best.held_out_loss + *best.standard_error);
  CHECK(path.points[simplest - 1].held_out_loss > *best.held_out_loss + *best.standard_error);

  // What one fold teaches misleads on the other.
  for (Index i = 0; i < 40; ++i) samples.b[i] = (i < 15 ? 1 : -1) * samples.A(i, 0);
  const Penalty first_only{0, {}, 0, {-HUGE_VAL, 0, 0, 0}, {HUGE_VAL, 0, 0, 0}};
  CHECK(has_warning(fit_model(ExecutionSpace(), samples.term(), first_only, options),
                    Warning::Kind::cross_validation_chose_first));
  options.fold_of_rows[0] = 2;
  CHECK_THROWS_WITH(fit_path(ExecutionSpace(), samples.term(), {}, options),
                    contains("each row's fold must be"));
}

TEST_CASE("A checkpoint knows the offsets, the preparation and the kind of path") {
  const ScratchFile file;
  const Samples samples = raw_samples(Loss::poisson);
  LossOptions<double> with_offsets{true, 1, to_device<double>(samples.weights)};
  with_offsets.offsets = to_device<double>(samples.weights);
  const LinearLoss f(Loss::poisson, stored(samples.A, Storage::by_rows),
                     to_device<double>(samples.b), with_offsets);
  PathOptions net{3, 0.1, 2};
  net.l1_ratio = 0.5;
  const Solver solve = [&](const Options& options) {
    const LinearModel model = fit_model(ExecutionSpace(), f, {}, net, options, {true});
    return Solved{model.result, model.coefficients};
  };
  check_resuming(solve, to_tolerance(1e-9), file.path, 9);

  Options resuming;
  resuming.checkpoint.resume = file.path;
  CHECK_THROWS_WITH(fit_path(ExecutionSpace(), samples.term(), {}, net, resuming, {true}),
                    contains("offsets"));
  CHECK_THROWS_WITH(fit_path(ExecutionSpace(), f, {}, net, resuming), contains("standardised"));
  CHECK_THROWS_WITH(fit_path(ExecutionSpace(), f, {}, {3, 0.1, 2}, resuming, {true}),
                    contains("l1 ratio"));
}

TEST_CASE("A score has the share of the deviance that the intercept alone leaves") {
  const LinearModel squared;
  const Score score = squared.score(squared.predict({1, 2, 5, 100}), {{1, 3, 5, 0}, {1, 1, 1, 0}});
  CHECK_THAT(score.deviance_explained.value(), WithinRel(1 - 1.0 / 8, 1e-14));
  CHECK(!score.accuracy);
  CHECK(!squared.score(squared.predict({1, 2}), {{3, 3}}).deviance_explained);

  // The rate 2 is the best one for these exposures.
  const LinearModel poisson{LossFunction(Loss::poisson)};
  const Outcomes counts{{1, 7}, {}, {0, std::log(3.0)}};
  CHECK_THAT(poisson.score(poisson.predict({std::log(2.0), std::log(6.0)}), counts)
                 .deviance_explained.value(),
             WithinAbs(0, 1e-10));
  CHECK_THAT(poisson.score(poisson.predict({0, std::log(7.0)}), counts).deviance_explained.value(),
             WithinAbs(1, 1e-10));
}

}  // namespace acgm::test::prepared_tests
