// The kernels, fences, copies and allocations of an iteration. On a GPU they are its fixed cost.
#include <acgm/acgm.hpp>

#include "tests/support/catch.hpp"
#include "tests/support/images.hpp"
#include "tests/support/linear_models.hpp"
#include "tests/support/runs.hpp"
#include "tests/support/tool_counts.hpp"

#include <functional>

namespace acgm::test::launches_tests {
namespace {

/// Of iterations 2 to 5, none of which backtracks. docs/backends.md lists these limits.
void check_iterations(const std::function<Result(const Options&)>& solve, std::uint64_t kernels,
                      std::uint64_t waits) {
  const ToolCounter counter;
  std::vector<ToolCounts> seen;
  Options options = as_published(Method::acgm, 100, 5);
  options.callback = [&](Progress&) {
    seen.push_back(counter.now());
    return Action::proceed;
  };
  REQUIRE(solve(options).counts.backtracks == 0);
  REQUIRE(seen.size() == 5);
  for (std::size_t k = 1; k < seen.size(); ++k) {
    const ToolCounts& before = seen[k - 1];
    const ToolCounts& after = seen[k];
    CHECK(after.kernels > before.kernels);
    CHECK(after.kernels - before.kernels <= kernels);
    // Older versions hide their fences, or need more. tests/device counts those of CUDA itself.
    if (KOKKOS_VERSION >= 40200) CHECK(after.fences - before.fences == waits);
    CHECK(after.copies == before.copies);
    CHECK(after.allocations == before.allocations);
  }
}

}  // namespace

TEST_CASE("An iteration of denoising or deblurring launches little, and copies nothing") {
  const ExecutionSpace exec;
  // A host deblurs in one walk if each thread has 24 rows, and a row fills 8 SIMD registers.
  const ImageShape shape{24 * (detail::runs_on_host ? Index{exec.concurrency()} : 1), 64};
  const auto image = to_device<double>(noisy_edge(shape));
  check_iterations(
      [&](const Options& options) { return denoise(exec, shape, image, image, {}, options); }, 2,
      2);
  check_iterations(
      [&](const Options& options) { return deblur(exec, shape, image, image, {}, options); }, 12,
      detail::runs_on_host ? 2 : 5);
}

TEST_CASE("An iteration of a linear model launches little, and copies nothing") {
  const Storage storage = GENERATE(Storage::by_rows, Storage::by_columns, Storage::sparse);
  const Loss loss = GENERATE(Loss::squared, Loss::logistic);
  CAPTURE(storage, loss);
  Random random(1);
  Samples samples = samples_for(random, random_matrix(random, 50, 8, 0.5), loss);
  // The search for a logistic intercept takes a sum for each step.
  samples.intercept = GENERATE(false, true) && loss == Loss::squared;
  const std::uint64_t waits = loss == Loss::squared && !samples.intercept ? 1 : 2;
  check_iterations(
      [&](const Options& options) { return fit(samples, {0.01}, storage, options).result; }, 7,
      waits);
}

}  // namespace acgm::test::launches_tests
