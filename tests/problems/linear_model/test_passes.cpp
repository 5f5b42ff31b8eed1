// How often a fit reads its matrix, which is most of its time on large data.
#include <acgm/acgm.hpp>

#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"
#include "tests/support/resuming.hpp"
#include "tests/support/tool_counts.hpp"

namespace acgm::test::passes_tests {
namespace {

TEST_CASE("A model and its warnings share the statistics of the columns") {
  Random random(1);
  Samples samples = samples_for(random, random_matrix(random, 300, 40, 0.5), Loss::squared);
  samples.intercept = GENERATE(true, false);
  const auto f = samples.term(Storage::sparse);
  const Penalty penalty = GENERATE(Penalty{0.01}, NonNegative().penalty());
  const ToolCounter counter("acgm::sparse::moments");
  CHECK(fit_model(ExecutionSpace(), f, PenaltyTerm<double>(penalty)).result.certified());
  CHECK(counter.now().kernels == 1);
}

TEST_CASE("A run that will be certified afterwards spends no gradients on a confirmation") {
  Random random(2);
  const Samples samples = samples_for(random, random_matrix(random, 400, 40), Loss::squared);
  const Result result = fit(samples, NonNegative().penalty(), Storage::by_rows, {}).result;
  CHECK(result.certified());
  CHECK(result.counts.gradients <= result.counts.iterations + result.counts.backtracks + 2);
}

TEST_CASE("Correlated columns that all violate optimality at first do not stay on the rows",
          "[heavy]") {
  Samples samples = correlated_samples(Loss::squared, 1200, 400);
  Random random(3);
  const Values signal = samples.A.times(random.values(400, 0, 0.1));
  for (std::size_t i = 0; i < signal.size(); ++i) samples.b[i] += signal[i];
  const Penalty penalty = GENERATE(Penalty{1e-3}, Penalty{1e-5}, Penalty{0, {}, 1e-5});
  CAPTURE(penalty.l1);
  const Fit plain = fit(samples, penalty, Storage::by_rows, on_all_columns(1e-8));
  const ToolCounter on_rows("acgm::loss::evaluate");
  const Fit fitted = fit(samples, penalty, Storage::by_rows, to_tolerance(1e-8));
  CHECK(on_rows.now().kernels < 150);
  CHECK(fitted.result.criterion == Criterion::duality_gap);
  CHECK_THAT(objective(samples, penalty, fitted), WithinRel(plain.result.objective, 2e-8));
  CHECK(3 * fitted.result.counts.iterations < plain.result.counts.iterations);
}

TEST_CASE("A fit resumes bit for bit around its pause for a Gram matrix", "[heavy]") {
  const ScratchFile file;
  const auto f = correlated_samples(Loss::squared, 600, 400).term();
  const Solver solve = [&](const Options& options) {
    const Fit fitted = fit(f, 400, {0, {}, 1e-2}, options);
    return Solved{fitted.result, fitted.x};
  };
  check_resuming(solve, to_tolerance(1e-12), file.path, 8);
}

}  // namespace
}  // namespace acgm::test::passes_tests
