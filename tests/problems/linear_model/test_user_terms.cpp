// A user's loss or penalty gets what a built-in one gets. Each here restates a built-in one.
#include <acgm/acgm.hpp>

#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"
#include "tests/support/resuming.hpp"

namespace acgm::test::user_terms_tests {

struct OwnHuber {
  static constexpr std::string_view name = "huber";
  static constexpr TargetKind targets = TargetKind::real;
  static constexpr bool is_strictly_convex = false;
  static constexpr bool attains_infimum = true;
  double delta;

  static double max_curvature() { return 1; }
  static double infimum(double /*b*/) { return 0; }
  static double mean(double z) { return z; }
  KOKKOS_FUNCTION Derivatives operator()(double z, double b) const {
    const double slope = detail::clip(z - b, -delta, delta);
    return {slope * (z - b - slope / 2), slope, slope == z - b ? 1.0 : 0.0};
  }
};

struct OwnHuberWithGap : OwnHuber {
  KOKKOS_FUNCTION static double conjugate(double y, double b) { return y * (b + y / 2); }
};

/// p |x|
struct OwnL1 {
  static constexpr std::string_view name = "own-l1";
  KOKKOS_FUNCTION static double value(double x, double p) { return p * detail::math::fabs(x); }
  KOKKOS_FUNCTION static double prox(double step, double v, double p) {
    return detail::soft_threshold(v, step * p);
  }
};

struct OwnL1WithGap : OwnL1 {
  KOKKOS_FUNCTION static double conjugate(double y, double p) {
    return detail::math::fabs(y) <= p ? 0 : detail::infinity;
  }
  static double threshold(double p) { return p; }
};

/// 0.1 <= x <= 0.3
struct OwnBox {
  static constexpr std::string_view name = "own-box";
  KOKKOS_FUNCTION static double value(double x, double /*p*/) {
    return x >= 0.1 && x <= 0.3 ? 0 : detail::infinity;
  }
  KOKKOS_FUNCTION static double prox(double /*step*/, double v, double /*p*/) {
    return detail::clip(v, 0.1, 0.3);
  }
  KOKKOS_FUNCTION static double conjugate(double y, double /*p*/) {
    return y * (y > 0 ? 0.3 : 0.1);
  }
};

namespace {

Samples raw_samples(Loss loss, Index rows, Index columns) {
  Random random(3);
  Samples samples = samples_for(random, random_matrix(random, rows, columns), loss);
  make_raw(random, samples.A);
  return samples;
}

LinearLoss<double> with_loss(const LossFunction& loss, const Samples& samples) {
  return {loss, stored(samples.A, Storage::by_rows), to_device<double>(samples.b), {true}};
}

void check_same_path(const Path& own, const Path& builtin) {
  REQUIRE(own.points.size() == builtin.points.size());
  CHECK(own.best == builtin.best);
  for (std::size_t k = 0; k < own.points.size(); ++k) {
    const PathPoint& point = own.points[k];
    CHECK(point.result.criterion == Criterion::duality_gap);
    CHECK_THAT(point.l1 + point.amount, WithinRel(builtin.points[k].l1, 1e-10));
    CHECK_THAT(point.result.objective, WithinRel(builtin.points[k].result.objective, 1e-9));
    CHECK_THAT(point.held_out_loss.value(),
               WithinRel(builtin.points[k].held_out_loss.value(), 1e-4));
  }
}

}  // namespace

TEST_CASE("A user's loss gets the intercept and scaling, and with a conjugate the gap and paths",
          "[heavy]") {
  const Samples samples = raw_samples(Loss::huber, 80, 200);
  const Fit builtin = fit(samples, {0.05});
  const Fit certified = fit(with_loss(OwnHuberWithGap{{samples.delta}}, samples), 200, {0.05});
  const Fit plain = fit(with_loss(OwnHuber{samples.delta}, samples), 200, {0.05});
  CHECK(certified.result.criterion == Criterion::duality_gap);
  CHECK(plain.result.certified());  // By whitening, since it has few columns.
  for (const Fit& own : {certified, plain}) {
    CHECK_THAT(objective(samples, {0.05}, own), WithinRel(builtin.result.objective, 1e-9));
    CHECK_THAT(own.intercept, WithinAbs(builtin.intercept, 1e-5));
  }

  const auto path_of = [](const LinearLoss<double>& f) {
    return fit_path(ExecutionSpace(), f, {}, {5, 0.1, 3}, to_tolerance(1e-10));
  };
  check_same_path(path_of(with_loss(OwnHuberWithGap{{samples.delta}}, samples)),
                  path_of(samples.term()));
  CHECK(path_of(with_loss(OwnHuber{samples.delta}, samples)).best == path_of(samples.term()).best);
}

TEST_CASE("A user's penalty mixes with l1, l2 and bounds, and with a conjugate has the gap") {
  const Samples samples = raw_samples(GENERATE(Loss::squared, Loss::logistic), 80, 200);
  const Values weights = Random(4).values(200, 0.5, 2);
  const auto [lower, upper] = GENERATE(std::pair(-HUGE_VAL, HUGE_VAL), std::pair(-0.125, 0.25));
  const double l2 = GENERATE(0, 0.1);
  const Penalty builtin{0.05, weights, l2, {lower}, {upper}};
  const double best = fit(samples, builtin).result.objective;

  Penalty own = builtin;
  own.l1 = 0.02;
  own.amount = 0.03;
  own.parameters = weights;
  own.function = OwnL1WithGap();
  const Fit certified = fit(samples, own);
  CHECK(certified.result.criterion == Criterion::duality_gap);
  CHECK_THAT(objective(samples, builtin, certified), WithinRel(best, 1e-9));
  own.function = OwnL1();
  const Fit plain = fit(samples, own);
  CHECK((plain.result.converged() && !plain.result.gap));
  CHECK_THAT(objective(samples, builtin, plain), WithinRel(best, 1e-9));
}

TEMPLATE_TEST_CASE("A user's penalty may be a constraint that excludes zero", "", double, float) {
  const Samples samples = raw_samples(Loss::squared, 50, 30);
  const Fit own = fit(samples.term<TestType>(), 30, SeparablePenalty(1, OwnBox()).penalty(), {});
  CHECK(own.result.criterion == Criterion::duality_gap);
  CHECK_THAT(own.result.objective, WithinRel(fit(samples, Box(0.1, 0.3).penalty()).result.objective,
                                             by_precision<TestType>(1e-6, 1e-4)));
}

TEST_CASE("A path over a user's penalty is that over l1, with the same working sets") {
  const Samples samples = raw_samples(Loss::squared, 80, 400);
  Options options = to_tolerance(1e-10);
  options.restart = Restart::function;  // No Hessian, in whose norm only l1 has an exact prox.
  PathOptions path{5, 0.1, 3};
  const Path builtin = fit_path(ExecutionSpace(), samples.term(), {}, path, options);
  path.varies = PathOptions::Strength::amount;
  const auto path_from = [&](const Penalty& penalty) {
    return fit_path(ExecutionSpace(), samples.term(), penalty, path, options);
  };
  const Path own = path_from(SeparablePenalty(0, OwnL1WithGap()).penalty());
  check_same_path(own, builtin);
  CHECK(support(own.points[0].coefficients) == 0);
  // On all columns it would take several times as many.
  CHECK(static_cast<double>(own.result.counts.iterations) <
        1.2 * static_cast<double>(builtin.result.counts.iterations));

  CHECK(path_from(Entropy(2).penalty()).points.back().amount == 0.2);
  CHECK_THROWS_WITH(path_from(Entropy(0).penalty()), contains("from a first value above zero"));
  CHECK_THROWS_WITH(path_from({}), contains("needs a penalty function"));
}

TEST_CASE("A fit with a user's terms resumes, but not with other terms") {
  const Samples samples = raw_samples(Loss::huber, 80, 200);
  const ScratchFile file;
  const auto solver = [&](const LossFunction& loss) {
    return [&samples, loss](const Options& options) {
      PathOptions path{3, 0.1};
      path.varies = PathOptions::Strength::amount;
      const Path fitted = fit_path(ExecutionSpace(), with_loss(loss, samples),
                                   SeparablePenalty(0, OwnL1WithGap()).penalty(), path, options);
      Values x = fitted.points.back().coefficients;
      for (const PathPoint& point : fitted.points) x.push_back(point.amount);
      return Solved{fitted.result, x};
    };
  };
  check_resuming(solver(OwnHuberWithGap{{0.5}}), {}, file.path, 17);
  Options resume;
  resume.checkpoint.resume = file.path;
  CHECK_THROWS_WITH(solver(OwnHuberWithGap{{0.25}})(resume), contains("objective"));
  CHECK_THROWS_WITH(solver(LossFunction(Loss::huber, 0.5))(resume), contains("the user's huber"));
}

}  // namespace acgm::test::user_terms_tests
