// Data at the edges gives the right answer, and no NaN.
#include <acgm/acgm.hpp>

#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"

namespace acgm::test::degenerate_tests {
namespace {

Storage any_storage() { return GENERATE(Storage::by_rows, Storage::by_columns, Storage::sparse); }

Fit converged(const Samples& samples, const Penalty& penalty, Storage storage) {
  Fit fitted = fit(samples, penalty, storage);
  REQUIRE(fitted.result.converged());
  REQUIRE(std::isfinite(fitted.result.gap.value_or(0)));
  REQUIRE_THAT(fitted.result.objective, WithinAbs(objective(samples, penalty, fitted), 1e-9));
  return fitted;
}

}  // namespace

TEST_CASE("Empty, constant and duplicate columns change nothing") {
  const Storage storage = any_storage();
  const double l1 = GENERATE(0.0, 0.02);
  for (const Loss loss : all_losses) {
    CAPTURE(storage, l1, loss);
    Random random(1);
    const Samples plain = samples_for(random, random_matrix(random, 80, 2), loss);
    Samples padded = plain;
    padded.A = {80, 5};
    for (Index i = 0; i < 80; ++i) {
      padded.A(i, 1) = 1e7 / 3;
      padded.A(i, 2) = padded.A(i, 4) = plain.A(i, 0);
      padded.A(i, 3) = plain.A(i, 1);
    }
    const Fit expected = converged(plain, {l1}, storage);
    const Fit got = converged(padded, {l1}, storage);
    CHECK(got.x[0] == 0);
    CHECK(got.x[1] == 0);
    CHECK(max_difference({got.x[2] + got.x[4], got.x[3], got.intercept},
                         {expected.x[0], expected.x[1], expected.intercept}) < 1e-6);
  }
}

TEST_CASE("A constant column stands in for the intercept, or obeys its bounds beside one") {
  const Storage storage = any_storage();
  Samples samples{{3, 2, {2, 0, 2, 1, 2, 2}}, {1, 4, 7}};
  const Fit bounded = converged(samples, {0, {}, 0, {1.0}, {}}, storage);
  CHECK(max_difference(bounded.x, {1, 3}) < 1e-9);
  CHECK_THAT(bounded.intercept, WithinAbs(-1, 1e-9));
  samples.intercept = false;
  CHECK(max_difference(converged(samples, {}, storage).x, {0.5, 3}) < 1e-8);
}

TEST_CASE("One row, one column, and no entry at all") {
  const Storage storage = any_storage();
  const Fit row = converged({{1, 3, {1, 2, 4}}, {5}}, {GENERATE(0.0, 1.0)}, storage);
  CHECK(row.x == Values(3));
  CHECK(row.intercept == 5);
  CHECK(row.result.objective == 0);

  const Fit through_origin =
      converged({{1, 3, {1, 2, 4}}, {5}, Loss::squared, false}, {4}, storage);
  CHECK(support(through_origin.x) == 1);
  // With a curvature of 16, this is how closely the gap pins x down.
  CHECK_THAT(through_origin.x[2],
             WithinAbs(1, std::sqrt(2 * 1e-10 * through_origin.result.objective / 16)));

  const Fit column = converged({{2, 1, {-1, 1}}, {0, 6}}, {1}, storage);
  // With a curvature of 1, this is how closely the gap pins x down.
  CHECK_THAT(column.x[0], WithinAbs(2, std::sqrt(2 * 1e-10 * column.result.objective)));
  CHECK_THAT(column.intercept, WithinAbs(3, 1e-8));

  const Fit nothing = converged({{4, 2}, {1, 1, 1, -1}, Loss::logistic}, {}, storage);
  CHECK(nothing.x == Values(2));
  CHECK_THAT(nothing.intercept, WithinAbs(std::log(3), 1e-12));
}

TEST_CASE("Far more columns than rows") {
  const Storage storage = any_storage();
  Random random(2);
  const Samples samples = samples_for(random, random_matrix(random, 5, 3000, 0.5), Loss::squared);
  const Fit lasso = converged(samples, {0.01}, storage);
  CHECK(lasso.result.gap <= 1e-10);
  CHECK(support(lasso.x) <= 4);
  CHECK(converged(samples, {}, storage).result.objective < 1e-18);
}

TEST_CASE("A perfect fit converges, whatever rounding leaves of its loss", "[long]") {
  for (int seed = 0; seed < 200; ++seed) {
    CAPTURE(seed);
    Random random(seed);
    const Samples samples = samples_for(random, random_matrix(random, 5, 3000, 0.5), Loss::squared);
    CHECK(converged(samples, {}, Storage::by_rows).result.objective < 1e-18);
  }
}

TEST_CASE("A row without weight is as good as absent") {
  const Storage storage = any_storage();
  for (const Loss loss : all_losses) {
    Random random(3);
    const Samples without = samples_for(random, random_matrix(random, 30, 2), loss);
    Samples with = without;
    with.A.entries.insert(with.A.entries.begin(), {1e9, -1e12});
    ++with.A.rows;
    with.b.insert(with.b.begin(), 1);
    with.weights.assign(31, 7);
    with.weights[0] = 0;
    CHECK(max_difference(converged(with, {0.01}, storage).x,
                         converged(without, {0.01}, storage).x) < 1e-7);
  }
}

TEST_CASE("A penalty beyond the largest useful one gives zeros, at once") {
  const Storage storage = any_storage();
  for (const Loss loss : all_losses) {
    Random random(4);
    const Samples samples = samples_for(random, random_matrix(random, 30, 3), loss);
    for (const double amount : {100.0, 1.7e308}) {
      for (const Penalty& penalty :
           {L1(amount).penalty(), GroupLasso(amount, {0, 0, 1}).penalty(),
            LInfinity(amount).penalty(), TotalVariation(amount, amount).penalty()}) {
        const Fit fitted = converged(samples, penalty, storage);
        CHECK(fitted.x == Values(3));
        CHECK(fitted.result.counts.iterations == 0);
        CHECK(fitted.result.L > 0);
      }
    }
    CHECK(max_difference(converged(samples, Ridge(1e300).penalty(), storage).x, Values(3)) <
          1e-290);
  }
}

TEST_CASE("Separable classes without a penalty end with the cause") {
  const Storage storage = any_storage();
  Samples samples{{4, 1, {1, 2, 2.5, 7}}, {-1, -1, 1, 1}, Loss::logistic};
  for (const Penalty& penalty : {Penalty(), NonNegative().penalty()}) {
    const Result result = fit(samples, penalty, storage).result;
    CHECK(result.status == Status::failed);
    CHECK_THAT(result.message(), contains("separable") && contains("penalty"));
    CHECK(result.counts.iterations <= 64);
  }
  CHECK(converged(samples, {1e-4}, storage).x[0] > 10);
  CHECK(converged(samples, Box(0, 3).penalty(), storage).x[0] == 3);
  CHECK(converged(samples, {0, {}, 0, {}, {0.0}}, storage).x[0] == 0);
  samples.loss = Loss::squared_hinge;
  CHECK(converged(samples, {}, storage).result.objective < 1e-18);
}

}  // namespace acgm::test::degenerate_tests
