// Screening and working sets change the cost of a fit, and nothing else.
#include <acgm/acgm.hpp>

#include "problems/linear_model/fit/fitter.hpp"
#include "problems/linear_model/fit/screening.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"

namespace acgm::test::screening_tests {
namespace {

constexpr Index columns = 400;

Samples wide(unsigned seed) {
  Random random(seed);
  Samples samples =
      samples_for(random, random_matrix(random, 40, columns, 0.4), all_losses[seed % 5]);
  for (Index i = 0; i < 40; ++i) {
    for (Index j = 1; j < columns; ++j)
      samples.A(i, j) += samples.A(i, j - 1) * (j % 3 == 0 ? 0.75 : 0);
    samples.A(i, 7) = 0;
    samples.A(i, 8) = 1;
  }
  samples.intercept = seed % 4 != 0;
  if (seed % 2 == 1) samples.weights = random.values(40, 0, 1);
  return samples;
}

Penalty sparse_penalty(unsigned kind) {
  Random random(kind);
  Penalty penalty{0.04};
  if (kind == 1) penalty.l2 = 0.05;
  if (kind == 2) penalty.l1_weights = random.values(columns, 0.5, 2);
  if (kind == 3) penalty.lower = {0};
  if (kind == 4) penalty.upper = {0.125};
  if (kind >= 5) {
    std::vector<Index> groups(columns);
    for (Index j = 0; j < columns; ++j) groups[j] = j % 250;
    penalty = GroupLasso(0.04, groups, kind == 5 ? 0 : 0.02).penalty();
  }
  return penalty;
}

}  // namespace

TEST_CASE("Working sets give the answer of the full problem", "[heavy]") {
  for (unsigned seed = 0; seed < 35; ++seed) {
    CAPTURE(seed);
    const Samples samples = wide(seed);
    const Penalty penalty = sparse_penalty(seed % 7);
    const auto storage = all_storages[seed / 2 % 4];
    const Fit with = fit(samples, penalty, storage, to_tolerance(1e-12));
    const Fit without = fit(samples, penalty, storage, on_all_columns(1e-12));

    CHECK(with.result.criterion == Criterion::duality_gap);
    CHECK(with.result.gap <= 1e-12);
    CHECK(with.x != without.x);  // They took different ways.
    CHECK_THAT(objective(samples, penalty, with), WithinRel(without.result.objective, 2e-12));
    CHECK(max_difference(with.x, without.x) < 1e-5);
    CHECK(support(with.x) == support(without.x));
  }
}

TEST_CASE("Screening never drops a column of the optimum, and in the end drops nearly all others") {
  const detail::Launcher launcher{ExecutionSpace()};
  for (unsigned seed = 0; seed < 28; ++seed) {
    const Samples samples = wide(seed / 4 * 5 + seed % 4);  // Poisson's dual gives no radius.
    const Penalty penalty = sparse_penalty(seed % 7);
    const LinearLoss<double> f = samples.term(static_cast<Storage>(seed % 3));
    const Values optimum = fit(f, columns, penalty, to_tolerance(1e-12)).x;

    const auto& data = detail::LossData<double>::of(f);
    const detail::PenaltyBlocks blocks{{columns, penalty}};
    const detail::RowLoss<double> g(launcher.exec(), data);
    const detail::ScaledColumns<double> scaled(
        launcher, detail::with_own_workspace(launcher.exec(), data.A), g, blocks);
    const detail::LossOnRows<double> raw(launcher, data.A, g);
    const detail::BlockPenalty<double> psi(launcher, blocks);
    const detail::DualityGap<double> gap(launcher, raw, psi);
    const detail::Screening screening(launcher, penalty, psi.first_block().terms(),
                                      scaled.deviations, g.curvature_bound());
    std::vector<Index> kept;
    for (const double tolerance : {0.5, 0.1, 1e-2, 1e-3, 1e-4, 1e-8}) {
      CAPTURE(seed, tolerance);
      const auto x = to_device<double>(fit(f, columns, penalty, to_tolerance(tolerance)).x);
      const detail::DualPoint dual = gap.at(launcher, x);
      kept = screening.choose(x, gap.gradient(), dual, columns, columns).columns;
      CHECK(std::count_if(kept.begin(), kept.end(), [&](Index j) { return optimum[j] != 0; }) ==
            support(optimum));
    }
    CHECK(static_cast<Index>(kept.size()) <= 2 * support(optimum) + 2);
  }
}

TEST_CASE("Among many columns, those in use go first, and then those with the least slack") {
  const detail::Launcher launcher{ExecutionSpace()};
  constexpr Index many = 5000;
  Random random(1);
  // In the second case all slacks tie, so no cutoff shortens the list.
  Values gradient = GENERATE(true, false) ? random.values(many, 0, 1) : Values(many, 0.5);
  gradient[4000] = -3;
  Values u(many);
  u[4321] = 1;
  const Penalty penalty{2};
  const detail::ScaledPenalty<double> psi(launcher, penalty, many);
  const detail::Screening screening(launcher, penalty, psi.terms(), Values(many, 1), std::nullopt);

  std::vector<Index> expected(many);
  std::iota(expected.begin(), expected.end(), 0);
  const auto urgency = [&](Index j) { return u[j] != 0 ? 9 : std::abs(gradient[j]); };
  std::stable_sort(expected.begin(), expected.end(),
                   [&](Index a, Index b) { return urgency(a) > urgency(b); });
  expected.resize(20);
  std::sort(expected.begin(), expected.end());
  const auto on_device = to_device<double>(gradient);
  CHECK(screening.choose(to_device<double>(u), on_device, {}, 20, 20).columns == expected);
  CHECK_FALSE(screening.misses_a_column(on_device, expected));
  CHECK(screening.misses_a_column(on_device, {1, 4321}));
}

TEST_CASE("To a callback and to the limits, the solves on working sets are one run") {
  const Samples samples = wide(1);
  const LinearLoss<double> f = samples.term();
  const Penalty penalty{0.01};
  const Fit unwatched = fit(f, columns, penalty);
  const Vector<double> x("x", columns);
  Options options = to_tolerance(1e-10);
  std::int64_t calls = 0;
  options.callback = [&](Progress& progress) {
    CHECK(progress.counts().iterations == ++calls);
    if (calls % 16 != 0) return Action::proceed;
    progress.store_iterate();
    const double value =
        objective(samples, penalty, {{}, to_host(x), f.intercept(ExecutionSpace(), x)});
    CHECK_THAT(progress.objective(), WithinRel(value, 1e-12));
    CHECK(value - unwatched.result.objective <= *progress.gap() * value + 1e-15);
    return Action::proceed;
  };
  const Result watched = minimize(ExecutionSpace(), f, PenaltyTerm(penalty), x, options);
  CHECK(watched.counts.iterations == calls);
  CHECK(to_host(x) == unwatched.x);

  options.callback = nullptr;
  options.max_iterations = calls / 2;
  const Fit cut = fit(f, columns, penalty, options);
  CHECK(cut.result.status == Status::iteration_limit);
  CHECK(cut.result.counts.iterations == calls / 2);
  CHECK_THAT(cut.result.objective, WithinRel(objective(samples, penalty, cut), 1e-12));

  options.callback = [](Progress&) { return Action::stop; };
  CHECK(fit(f, columns, penalty, options).result.status == Status::interrupted);
}

TEMPLATE_TEST_CASE("A tolerance beyond the precision ends at rounding level", "", double, float) {
  const Samples samples = wide(GENERATE(0, 1));
  const Fit fitted = fit(samples.term<TestType>(), columns, {0.04}, to_tolerance(1e-30));
  CHECK(fitted.result.converged());
  CHECK(fitted.result.gap < by_precision<TestType>(1e-12, 1e-4));
}

}  // namespace acgm::test::screening_tests
