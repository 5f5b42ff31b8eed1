// Linear models whose rows are split.
#include "tests/support/class_samples.hpp"
#include "tests/support/world.hpp"

namespace acgm::test::row_tests {
namespace {

LinearLoss<double> split_term(const Samples& samples, const Cuts& cuts, Storage storage,
                              const Communicator& communicator = world().communicator()) {
  const Values targets = rows_of(samples.b, cuts);
  const HostMatrix A{static_cast<Index>(targets.size()), samples.A.columns,
                     rows_of(samples.A.entries, cuts, samples.A.columns)};
  return {samples.loss,
          stored(A, storage),
          to_device<double>(targets),
          {samples.intercept, samples.delta, to_device<double>(rows_of(samples.weights, cuts)),
           communicator}};
}

Samples raw_samples(Loss loss, Index rows, Index columns) {
  Random random(3);
  HostMatrix A = random_matrix(random, rows, columns, 0.5);
  make_raw(random, A);
  for (Index i = 0; i < rows; ++i) A(i, 2) = 0.1;  // A constant must be known as one on all ranks.
  Samples samples = samples_for(random, A, loss);
  samples.weights = random.values(rows, 0.5, 2);
  samples.weights[1] = 0;
  return samples;
}

TEST_CASE("Split rows give one process's model, for every loss and storage") {
  for (const Loss loss : all_losses) {
    for (const Storage storage : all_storages) {
      const bool has_empty_rank = (static_cast<int>(loss) + static_cast<int>(storage)) % 2 == 0;
      const Cuts cuts = has_empty_rank ? Cuts{0, 0, 9, 31} : Cuts{0, 1, 20, 31};
      Samples samples = raw_samples(loss, 31, loss == Loss::squared ? 200 : 6);
      samples.intercept = loss != Loss::huber;
      CAPTURE(static_cast<int>(loss), static_cast<int>(storage));
      const Penalty penalty = ElasticNet(0.05, 0.05).penalty();
      const Fit alone = fit(samples, penalty, storage);
      const Fit split = fit(split_term(samples, cuts, storage), samples.A.columns, penalty);
      CHECK(split.result.criterion == Criterion::duality_gap);
      CHECK_THAT(split.result.objective, WithinRel(alone.result.objective, 1e-10));
      CHECK_THAT(objective(samples, penalty, split), WithinRel(split.result.objective, 1e-12));
      CHECK(split.result.counts.iterations == alone.result.counts.iterations);
    }
  }
}

TEST_CASE("Split rows give one process's multinomial model, standardised and filled in",
          "[heavy]") {
  ClassSamples samples = class_samples(60, 4, 3, 0.7);
  samples.A(5, 1) = samples.A(50, 1) = std::nan("");
  const Cuts cuts = GENERATE(Cuts{0, 0, 9, 60}, Cuts{0, 1, 20, 60});
  const Storage storage = GENERATE(Storage::by_rows, Storage::sparse);
  const Values targets = rows_of(samples.b, cuts);
  const HostMatrix A{static_cast<Index>(targets.size()), 4, rows_of(samples.A.entries, cuts, 4)};
  const LinearLoss split(LossFunction::named("multinomial"), stored(A, storage),
                         to_device<double>(targets), {true, 1, {}, world().communicator()});
  for (const bool is_path : {false, true}) {
    const auto model_of = [&](const LinearLoss<double>& f) {
      const ExecutionSpace exec;
      return is_path ? fit_model(exec, f, {}, {4, 0.05, 3}, to_tolerance(1e-12), {true, true})
                     : fit_model(exec, f, PenaltyTerm<double>(), to_tolerance(1e-12), {true, true});
    };
    const LinearModel alone = model_of(samples.term(storage));
    const LinearModel together = model_of(split);
    CHECK(together.result.certified());
    CHECK(together.path.best == alone.path.best);
    CHECK(max_difference(together.coefficients, alone.coefficients) < 1e-5);
    CHECK(max_difference(together.column_means, alone.column_means) < 1e-14);
  }
}

TEST_CASE("Split rows get one process's folds, and their path resumes", "[heavy]") {
  const SharedScratchFile file;
  const Samples samples = raw_samples(Loss::logistic, 31, 6);
  const auto path_of = [&](const LinearLoss<double>& f, const Options& options) {
    const Path path = fit_path(ExecutionSpace(), f, {}, {3, 0.3, 2, 5}, options);
    Solved solved{path.result, {}};
    for (const PathPoint& point : path.points) solved.x.push_back(point.held_out_loss.value_or(-1));
    return solved;
  };
  const Solver split = [&](const Options& options) {
    return path_of(split_term(samples, {0, 12, 12, 31}, Storage::sparse), options);
  };
  const Options options = to_tolerance(1e-9);
  CHECK(max_difference(split(options).x, path_of(samples.term(Storage::sparse), options).x) < 1e-9);
  check_resuming(split, options, file.path, 11);
}

TEST_CASE(
    "A column that is tiny beside the ridge keeps its digits in a Gram matrix of split rows") {
  Samples samples = raw_samples(Loss::squared, 31, 6);
  for (Index i = 0; i < 31; ++i) samples.A(i, 0) *= 1e-16;
  const Penalty ridge = Ridge(0.1).penalty();
  const Options options = to_tolerance(1e-12);
  CHECK_THAT(fit(split_term(samples, {0, 7, 20, 31}, Storage::by_rows), 6, ridge, options).x[0],
             WithinRel(fit(samples, ridge, Storage::by_rows, options).x[0], 1e-5));
}

TEST_CASE("Split rows resume bit for bit inside a Gram matrix") {
  const SharedScratchFile file;
  const Samples samples = raw_samples(Loss::squared, 61, 300);
  const Solver solve = [&](const Options& options) {
    const Fit fitted = fit(split_term(samples, {0, 7, 20, 61}, Storage::by_rows), 300,
                           L1(0.02).penalty(), options);
    return Solved{fitted.result, fitted.x};
  };
  Options options = to_tolerance(1e-6);
  check_resuming(solve, options, file.path, 1);
  options.restart = Restart::function;  // Without the Hessian's norm, the runs are long.
  check_resuming(solve, options, file.path, 37);
}

TEST_CASE("Split rows share one Hessian") {
  const Samples samples = correlated_samples(Loss::logistic, 12000, 32);
  const Options options = to_tolerance(1e-8);
  const Fit alone = fit(samples, {1e-3}, Storage::by_rows, options);
  const Fit split =
      fit(split_term(samples, {0, 5000, 5000, 12000}, Storage::by_rows), 32, {1e-3}, options);
  CHECK(split.result.criterion == Criterion::duality_gap);
  CHECK_THAT(split.result.objective, WithinRel(alone.result.objective, 1e-8));
  CHECK(2 * split.result.counts.iterations < 3 * alone.result.counts.iterations);
}

TEST_CASE(
    "A trial of least squares takes one collective, and of other losses two without an intercept") {
  const auto traffic_of = [](Loss loss, bool intercept, Storage storage) {
    Samples samples = raw_samples(loss, 31, 20);
    samples.intercept = intercept;
    return traffic_of_a_trial([&](const Communicator& communicator, const Options& options) {
      fit(split_term(samples, {0, 10, 20, 31}, storage, communicator), 20, L1(1e-3).penalty(),
          options);
    });
  };
  for (const Storage storage : {Storage::by_rows, Storage::sparse}) {
    const Traffic squared = traffic_of(Loss::squared, true, storage);
    CHECK(squared.collectives == 1);
    CHECK(squared.summed_bytes == 8 * 20 + 96);
    CHECK(squared.messages == 0);
  }
  CHECK(traffic_of(Loss::logistic, false, Storage::by_rows).collectives == 2);
  CHECK(traffic_of(Loss::logistic, true, Storage::by_rows).collectives <= 9);
}

TEST_CASE("Ranks on processors of different kinds take the narrowest vectors") {
  if (world().rank() == 1) detail::limit_simd_bytes(16);
  const Samples samples = raw_samples(Loss::logistic, 31, 6);
  const auto x = to_device<double>(Values(6));
  const auto f = split_term(samples, {0, 10, 20, 31}, Storage::by_rows);
  CHECK(minimize(ExecutionSpace(), f, L1(0.1), x).certified());
  CHECK(detail::simd_bytes() == detail::baseline_simd_bytes);
  detail::limit_simd_bytes(detail::widest_simd_bytes);
}

TEST_CASE("What is wrong with one rank's rows is thrown on all") {
  const Cuts cuts{0, 10, 20, 31};
  Samples samples = raw_samples(Loss::poisson, 31, 6);
  const auto solve = [&] { fit(split_term(samples, cuts, Storage::by_rows), 6, {}); };
  samples.A(25, 1) = NAN;
  CHECK_THROWS_WITH(solve(), contains("column 2 of 6"));
  samples.b[15] = -1;
  CHECK_THROWS_WITH(solve(), contains("target of the poisson loss"));

  const auto x = to_device<double>(Values(6, world().rank()));
  CHECK_THROWS_WITH(
      minimize(ExecutionSpace(),
               split_term(raw_samples(Loss::squared, 31, 6), cuts, Storage::sparse), L1(1), x),
      contains("must start the same"));
}

}  // namespace
}  // namespace acgm::test::row_tests
