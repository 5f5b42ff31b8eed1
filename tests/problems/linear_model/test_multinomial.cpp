// The multinomial loss, against its optimality conditions on the host.
#include "tests/support/catch.hpp"
#include "tests/support/class_samples.hpp"
#include "tests/support/resuming.hpp"

namespace acgm::test::multinomial_tests {
namespace {

template <class Scalar = double>
LinearModel fitted(const ClassSamples& samples, const Penalty& penalty,
                   Storage storage = Storage::by_rows,
                   const Options& options = to_tolerance(1e-10)) {
  return fit_model(ExecutionSpace(), samples.term<Scalar>(storage), PenaltyTerm<Scalar>(penalty),
                   options);
}

/// The distance that a proximal gradient step moves the coefficients or the intercepts.
double residual(const ClassSamples& samples, const Penalty& penalty, const LinearModel& model) {
  Values step = samples.at(model.coefficients, model.class_intercepts).second;
  const Values of_intercepts(step.begin() + samples.size(), step.end());
  step.resize(samples.size());
  for (Index e = 0; e < samples.size(); ++e) step[e] = model.coefficients[e] - step[e];
  const Vector<double> out("out", samples.size());
  PenaltyTerm<double>(penalty).prox(ExecutionSpace(), 1, to_device<double>(step), out);
  return std::max(max_difference(to_host(out), model.coefficients),
                  samples.intercept ? max_difference(of_intercepts, Values(samples.classes)) : 0);
}

void check_optimal(const ClassSamples& samples, const Penalty& penalty, const LinearModel& model) {
  CHECK(model.result.criterion == Criterion::duality_gap);
  CHECK(residual(samples, penalty, model) < 5e-5);
  CHECK_THAT(samples.at(model.coefficients, model.class_intercepts).first +
                 penalty_value(penalty, model.coefficients),
             WithinRel(model.result.objective, 1e-11));
}

Penalty across_classes(const ClassSamples& samples, double amount) {
  std::vector<Index> groups;
  for (Index e = 0; e < samples.size(); ++e) groups.push_back(e / samples.classes);
  return GroupLasso(amount, groups).penalty();
}

Penalty sparing_the_first(const ClassSamples& samples, double l1) {
  Values weights(samples.size(), 1);
  std::fill_n(weights.begin(), samples.classes, 0);
  return L1(l1, weights).penalty();
}

}  // namespace

TEST_CASE("The multinomial loss has its gradient and its best intercepts, far out too") {
  ClassSamples samples = class_samples(40, 3, 4);
  Random random(1);
  samples.weights = random.values(40, 0.5, 2);
  samples.weights[7] = 0;
  const LinearLoss<double> f = samples.term();
  for (const double size : {0.0, 1.0, 300.0}) {
    const Values x = random.values(12, -size, size);
    const Vector<double> gradient("gradient", 12);
    const double value = f.value_and_gradient(ExecutionSpace(), to_device<double>(x), gradient);
    const Values c = f.class_intercepts(ExecutionSpace(), to_device<double>(x));
    Values found = to_host(gradient);
    found.resize(16);
    CHECK_THAT(value, WithinRel(samples.at(x, c).first, 1e-12));
    CHECK(max_difference(found, samples.at(x, c).second) < 1e-11);
    CHECK_THAT(std::accumulate(c.begin(), c.end(), 0.0), WithinAbs(0, 1e-10));
  }
}

TEST_CASE("A small multinomial fit is certified, with and without a penalty") {
  const ClassSamples samples = class_samples(30, 2, 3);
  check_optimal(samples, {0.01}, fitted(samples, {0.01}));
  check_optimal(samples, {}, fitted(samples, {}, Storage::sparse));
  const Penalty grouped =
      across_classes(samples, 0.01);  // Its prox in the Hessian's norm is a run.
  check_optimal(samples, grouped, fitted(samples, grouped));
}

TEST_CASE("Multinomial fits are certified for each penalty and storage", "[heavy]") {
  ClassSamples samples = class_samples(300, 6, GENERATE(2, 5), 0.7);
  samples.intercept = GENERATE(true, false);
  samples.weights = Random(1).values(300, 0.5, 2);
  for (const Penalty& penalty :
       {Penalty(), L1(0.005).penalty(), Ridge(1e-3).penalty(), Penalty{0.002, {}, 0.01, {0}},
        across_classes(samples, 0.005), sparing_the_first(samples, 0.005)}) {
    for (const Storage storage : {Storage::by_rows, Storage::by_columns, Storage::sparse}) {
      CAPTURE(samples.classes, samples.intercept, penalty.l1, penalty.l2, penalty.amount,
              static_cast<int>(storage));
      const LinearModel model = fitted(samples, penalty, storage);
      check_optimal(samples, penalty, model);
      const LinearModel single = fitted<float>(samples, penalty, storage, {});
      CHECK(single.result.certified());
      CHECK_THAT(single.result.objective, WithinRel(model.result.objective, 2e-4));
    }
  }
}

TEST_CASE("A multinomial gap bounds the true error at every iteration") {
  const ClassSamples samples = class_samples(80, 4, 3);
  for (const Penalty& penalty : {Penalty(), L1(0.01).penalty(), sparing_the_first(samples, 0.01)}) {
    const double optimum =
        fitted(samples, penalty, Storage::by_rows, to_tolerance(1e-13)).result.objective;
    for (const double tolerance : {1e-1, 1e-2, 1e-4, 1e-6}) {
      const Result result =
          fitted(samples, penalty, Storage::by_rows, to_tolerance(tolerance)).result;
      CHECK(result.objective - optimum <= result.gap.value() * result.objective + 1e-15);
      CHECK(result.gap <= tolerance);
    }
  }
}

TEST_CASE("Two classes give logistic regression") {
  const ClassSamples samples = class_samples(40, 3, 2);
  const Fit logistic = fit(Samples{samples.A, samples.b, Loss::logistic}, Ridge(0.01).penalty());
  const LinearModel model = fitted(samples, Ridge(0.02).penalty());
  CHECK_THAT(model.result.objective, WithinRel(logistic.result.objective, 1e-9));
  CHECK_THAT(model.coefficients[1] - model.coefficients[0], WithinAbs(logistic.x[0], 1e-4));
}

TEST_CASE("Working sets of a wide multinomial fit give the optimum of all columns") {
  const ClassSamples samples = class_samples(60, 400, 4, 0.5);
  for (const Penalty& penalty : {L1(0.08).penalty(), across_classes(samples, 0.06)}) {
    for (const Storage storage : {Storage::by_rows, Storage::sparse}) {
      const LinearModel model = fitted(samples, penalty, storage);
      check_optimal(samples, penalty, model);
      CHECK((support(model.coefficients) > 4 && support(model.coefficients) < 300));
    }
  }
}

TEST_CASE("Free multinomial coefficients that the data leave open are named") {
  ClassSamples samples = class_samples(200, 5, 3);
  CHECK(fitted(samples, {}).warnings.empty());
  for (Index i = 0; i < 200; ++i) {
    samples.A(i, 3) = samples.A(i, 0) - 2 * samples.A(i, 1);
    samples.A(i, 4) = i % 10 == 0 && samples.b[i] == 1 ? 1 : 0;
  }
  const LinearModel model = fitted(samples, {}, Storage::by_rows, {});
  CHECK(model.result.certified());
  REQUIRE(model.warnings.size() == 2);
  CHECK((model.warnings[0].kind == Warning::Kind::column_is_aliased &&
         model.warnings[0].columns == std::vector<std::size_t>{3}));
  CHECK((model.warnings[1].kind == Warning::Kind::column_separates_classes &&
         model.warnings[1].columns == std::vector<std::size_t>{4}));
  CHECK(model.coefficients[9] == 0);
  CHECK_THAT(model.coefficients[0] + model.coefficients[1] + model.coefficients[2],
             WithinAbs(0, 1e-12));

  // The infimum is the optimum of the other rows.
  samples.weights.assign(200, 1);
  for (Index i = 0; i < 200; ++i) samples.weights[i] -= samples.A(i, 4);
  const double share = std::accumulate(samples.weights.begin(), samples.weights.end(), 0.0) / 200;
  CHECK_THAT(model.result.objective, WithinRel(share * fitted(samples, {}).result.objective, 1e-6));
}

TEST_CASE("Separable classes fail with that cause, and bad classes are refused") {
  ClassSamples samples{{6, 1, {0, 1, 2, 3, 4, 5}}, 3, {0, 0, 1, 1, 2, 2}};
  CHECK_THAT(fitted(samples, {}).result.failure, contains("the classes are separable"));
  CHECK_THROWS_WITH(fit(samples.term(), 1, {}),
                    contains("needs 3 for the columns times the classes"));
  samples.b[0] = 0.5;
  CHECK_THROWS_WITH(fitted(samples, {}),
                    contains("each class must be a whole number from 0 to 999"));
  samples.b[0] = 4;
  CHECK_THROWS_WITH(fitted(samples, {}), contains("no row that has weight is of class 3"));
  CHECK_THROWS_WITH(LossFunction::named("multinomial").mean(0), contains("a score for each class"));
  CHECK(encode_classes({{"c"}, {"a"}, {"b"}, {"a"}}, TargetKind::many_classes).targets ==
        Values{2, 0, 1, 0});
}

TEST_CASE("Other methods and schedules reach the multinomial optimum") {
  const ClassSamples samples = class_samples(60, 3, 4);
  Options options = to_tolerance(1e-10);
  options.method = GENERATE(Method::acgm, Method::fista, Method::amgs);
  options.schedule = GENERATE(Schedule::sequential, Schedule::speculative);
  check_optimal(samples, {0.01, {}, 0.01},
                fitted(samples, {0.01, {}, 0.01}, Storage::by_rows, options));
}

TEST_CASE("Multinomial fits and paths resume bit for bit") {
  const ScratchFile file;
  const ClassSamples tall = class_samples(200, 5, 3);
  const ClassSamples wide = class_samples(40, 100, 3);
  for (const auto& fit :
       {std::pair{&tall, Penalty()}, {&tall, Penalty{0.002}}, {&wide, Penalty{0.1}}}) {
    const Solver solve = [&](const Options& options) {
      const LinearModel model = fitted(*fit.first, fit.second, Storage::by_rows, options);
      return Solved{model.result, model.coefficients};
    };
    check_resuming(solve, to_tolerance(1e-12), file.path, 5);
  }
  const Solver path = [&](const Options& options) {
    const LinearModel model =
        fit_model(ExecutionSpace(), tall.term(), {}, {4, 0.1, 2}, options, {true});
    return Solved{model.result, model.class_intercepts};
  };
  check_resuming(path, to_tolerance(1e-8), file.path, 17);
}

TEST_CASE("A multinomial model predicts and scores its rows") {
  LinearModel model{LossFunction::named("multinomial"), {1, 0, -1}};
  model.class_intercepts = {0, std::log(2.0), 0};
  const Predictions predictions =
      model.predict(ExecutionSpace(), stored({2, 1, {0, 800}}, Storage::sparse));
  CHECK(predictions.classes == std::vector<std::size_t>{1, 0});
  CHECK(max_difference(predictions.probabilities, {0.25, 0.5, 0.25, 1, 0, 0}) < 1e-15);
  const Score score = model.score(predictions, {{2, 0}});
  CHECK(score.accuracy == 0.5);
  CHECK_THAT(score.loss, WithinRel(std::log(2.0), 1e-14));
  CHECK_THAT(score.deviance_explained.value(), WithinAbs(0, 1e-14));
}

}  // namespace acgm::test::multinomial_tests
