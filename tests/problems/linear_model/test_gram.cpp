// Gram matrices and the rank-one metric change the cost of a fit, and nothing else.
#include <acgm/acgm.hpp>

#include "problems/linear_model/objective/gram.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/linear_model/steppers/low_rank_metric.hpp"
#include "problems/operators/kokkos_kernels.hpp"
#include "problems/penalties/description.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"

namespace acgm::test::gram_tests {
namespace {

TEMPLATE_TEST_CASE(
    "A Gram matrix gives the loss of its rows, with the same bits however it was built", "", double,
    float) {
  Random random(1);
  HostMatrix A = random_matrix(random, 601, 77);
  make_raw(random, A);
  Samples samples = samples_for(random, A, Loss::squared);
  samples.weights = random.values(A.rows, 0, 2);
  samples.intercept = GENERATE(true, false);
  const auto f = samples.term<TestType>(GENERATE(Storage::by_rows, Storage::by_columns));
  const detail::Launcher launcher(ExecutionSpace(), GENERATE(detail::Launcher::host_width + 0,
                                                             detail::Launcher::device_width + 0));
  const auto& data = detail::LossData<TestType>::of(f);
  const detail::RowLoss<TestType> g(launcher.exec(), data);
  const detail::ScaledColumns<TestType> scaled(launcher, data.A, g, {{A.columns, {}}});

  std::vector<Index> columns, earlier;
  Values all(A.columns);
  for (Index j = 0; j < A.columns; ++j) {
    if (j % 7 != 3) columns.push_back(j);
    if (j % 7 != 3 && j % 5 != 0) all[j] = random.uniform(-1, 1);
    if (j % 2 == 1) earlier.push_back(j);
  }
  const detail::Gram<TestType> known(launcher, scaled, g, earlier, nullptr);
  const auto evaluated = [&](const detail::LossTerm<TestType>& term, const Values& u) {
    const Vector<TestType> gradient("gradient", u.size());
    const double value = term.evaluate(launcher, to_device<TestType>(u), gradient).value;
    return std::pair(value, to_host(gradient));
  };
  const Values u = detail::gathered(all, columns);
  const auto fresh = evaluated(detail::Gram<TestType>(launcher, scaled, g, columns, nullptr), u);
  const auto grown = evaluated(detail::Gram<TestType>(launcher, scaled, g, columns, &known), u);
  const double rounding =
      detail::has_vendor_blas ? 100 * eps<TestType> : 0;  // It sums as it likes.
  CHECK(std::abs(grown.first - fresh.first) <= rounding * fresh.first);
  CHECK(max_difference(grown.second, fresh.second) <= rounding);

  const auto of_rows = evaluated(
      detail::LossOnRows<TestType>(launcher, scaled.A, g, to_device<TestType>(scaled.factors())),
      all);
  CHECK_THAT(fresh.first, WithinRel(of_rows.first, 100 * eps<TestType>));
  CHECK(max_difference(fresh.second, detail::gathered(of_rows.second, columns)) <
        300 * eps<TestType>);
}

TEST_CASE("A nearly perfect fit, for which a Gram matrix lacks the digits, is still certified") {
  Random random(2);
  Samples samples = samples_for(random, random_matrix(random, 200, 12), Loss::squared);
  samples.b = samples.A.times(random.values(12));
  for (double& b : samples.b) b += random.uniform(-2e-5, 2e-5);
  const Penalty penalty = Ridge(1e-15).penalty();
  const Fit with = fit(samples, penalty, Storage::by_rows, to_tolerance(1e-6));
  const Fit without = fit(samples, penalty, Storage::by_rows, on_all_columns(1e-6));
  CHECK(with.result.criterion == Criterion::duality_gap);
  CHECK_THAT(objective(samples, penalty, with),
             WithinRel(objective(samples, penalty, without), 2e-6));

  const Path path = fit_path(ExecutionSpace(), samples.term(), {}, {12, 1e-9}, to_tolerance(1e-6));
  for (const PathPoint& point : path.points) {
    const double value = objective(samples, {point.l1}, {{}, point.coefficients, point.intercept});
    CHECK_THAT(point.result.objective, WithinRel(value, 1e-7));
  }
}

TEST_CASE("The step in a low-rank metric meets its condition of optimality") {
  Random random(3);
  const detail::Launcher launcher{ExecutionSpace()};
  const std::size_t rank = GENERATE(1, 3);
  std::vector<Values> directions(rank, Values(300));
  for (std::size_t j = 0; j < 300; ++j)
    directions[j % rank][j] = random.uniform(0, j % rank == 0 ? 1 : 3);
  const Values y = random.values(300);
  const Values v = random.values(300);
  const auto z = to_device<double>(y);
  detail::LowRankMetric<double>(launcher.exec(), directions)
      .prox(launcher, L1(0.5), 0.5, to_device<double>(v), to_device<double>(y), z);
  const Values step = to_host(z);
  const Values move = detail::plus(step, -1, y);
  Values shift(300);
  double length = detail::norm(move);
  for (const Values& direction : directions) {
    shift = detail::plus(shift, detail::dot(direction, move), direction);
    length = std::hypot(length, detail::dot(direction, move));
  }
  for (std::size_t j = 0; j < y.size(); ++j) {
    const double pull = v[j] - step[j] - shift[j];
    CHECK(std::abs(pull - (step[j] == 0 ? 0 : std::copysign(0.25, step[j]))) <=
          (step[j] == 0 ? 0.25 : 0) + 1e-2 * length * directions[j % rank][j]);
  }
}

TEST_CASE("Positive data without an intercept takes far fewer iterations in the rank-one metric",
          "[heavy]") {
  Random random(4);
  HostMatrix A{300, 100, random.values(30000, 0, 1)};
  Samples samples = samples_for(random, A, GENERATE(Loss::squared, Loss::logistic));
  samples.intercept = false;
  const Penalty penalty{0.003};
  Options options = to_tolerance(1e-9);
  const Fit rank_one = fit(samples, penalty, Storage::sparse, options);
  options.schedule = Schedule::sequential;
  const Fit plain = fit(samples, penalty, Storage::sparse, options);
  CHECK(rank_one.result.criterion == Criterion::duality_gap);
  CHECK_THAT(objective(samples, penalty, rank_one), WithinRel(plain.result.objective, 2e-9));
  CHECK(2 * rank_one.result.counts.iterations < plain.result.counts.iterations);
}

}  // namespace
}  // namespace acgm::test::gram_tests
