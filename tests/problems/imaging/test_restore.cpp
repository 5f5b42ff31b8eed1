// restore() as a solver: its steppers, its gap, its limits and its input.
#include "problems/imaging/restore/lambda_search.hpp"
#include "problems/imaging/restore/restore.hpp"
#include "tests/support/images.hpp"
#include "tests/support/pictures.hpp"
#include "tests/support/resuming.hpp"
#include "tests/support/tool_counts.hpp"

namespace acgm::test::restore_tests {
namespace {

struct Variant {
  ImageShape shape;
  RestoreModel model{};

  Values picture() const {
    Values values = noisy_edge(shape);
    if (model.saturation) values[7] = NAN;
    return values;
  }
};

/// Plain; blurred, clipped and with a gap; RGB; and points.
Variant variant(int number) {
  Variant made{{6, 7}};
  if (number == 1) made.model.psf = Psf(2, 3, {1, 2, 1, 2, 5, 3});
  if (number == 1) made.model.saturation = 0.7;
  if (number == 2) made = {{4, 5, 3}};
  made.model.is_rgb = number == 2;
  if (number == 3) made.model.prior = Prior::points;
  return made;
}

Options tightly(Method method = Method::acgm, Schedule schedule = Schedule::automatic) {
  Options options;
  options.method = method;
  options.schedule = schedule;
  options.tolerance = 1e-9;
  return options;
}

}  // namespace

TEST_CASE("The fused stepper and the black box reach the same restoration") {
  const Variant problem = variant(GENERATE(0, 1, 2, 3));
  Options options;
  const Restored fused = restored(problem.shape, problem.picture(), problem.model, options);
  options.schedule = Schedule::sequential;
  const Restored plain = restored(problem.shape, problem.picture(), problem.model, options);
  CHECK(fused.result.converged());
  CHECK(fused.result.certified() == !problem.model.psf);
  CHECK(plain.result.certified() == !problem.model.psf);
  // Their first estimates differ, and so do the weights that follow from those.
  CHECK_THAT(plain.result.objective, WithinRel(fused.result.objective, 0.02));
  CHECK(max_difference(plain.image, fused.image) < 0.03);
}

TEST_CASE("Every method, precision and launch shape reaches it too", "[heavy]") {
  const Variant problem = variant(GENERATE(0, 1, 2, 3));
  const Values expected =
      restored(problem.shape, problem.picture(), problem.model, tightly()).image;
  for (const Method method :
       {Method::acgm_estimate, Method::acgm_monotone, Method::fista, Method::amgs, Method::pogm}) {
    CAPTURE(static_cast<int>(method));
    CHECK(max_difference(
              restored(problem.shape, problem.picture(), problem.model, tightly(method)).image,
              expected) < 0.03);
  }
  const Options speculative = tightly(Method::acgm, Schedule::speculative);
  CHECK(max_difference(restored(problem.shape, problem.picture(), problem.model, speculative).image,
                       expected) < 0.03);
  CHECK(max_difference(restored<float>(problem.shape, problem.picture(), problem.model).image,
                       restored(problem.shape, problem.picture(), problem.model).image) < 0.01);

  const auto image = to_device<double>(problem.picture());
  const detail::Launcher launcher(ExecutionSpace(), detail::Launcher::device_width);
  detail::restore_with<double>(launcher, problem.shape, image, image, problem.model, tightly());
  CHECK(max_difference(to_host(image), expected) < 1e-5);
}

TEST_CASE("The gap of a restoration bounds its distance from the optimum") {
  const Variant problem = variant(GENERATE(0, 2));
  std::vector<std::pair<double, double>> claims;
  Options options = tightly();
  options.callback = [&](Progress& progress) {
    if (const auto gap = progress.gap()) claims.emplace_back(progress.objective(), *gap);
    return Action::proceed;
  };
  const double optimum =
      restored(problem.shape, problem.picture(), problem.model, options).result.objective;
  REQUIRE(claims.size() > 10);
  for (const auto& [objective, gap] : claims)
    CHECK(objective - optimum <= (gap + 1e-14) * objective);
}

TEST_CASE("A restoration resumes bit for bit, in each of its stages") {
  const Variant problem = variant(GENERATE(0, 1, 2));
  const ScratchFile file;
  const Solver solve = [&](const Options& options) {
    const Restored done = restored(problem.shape, problem.picture(), problem.model, options);
    return Solved{done.result, done.image};
  };
  const Solved unbroken = solve({});
  for (const std::int64_t stop :
       {Index{0}, Index{1}, Index{4}, unbroken.result.counts.iterations - 6}) {
    CAPTURE(stop);
    Options options;
    options.checkpoint.file = file.path;
    options.callback = [&](Progress& progress) {
      return progress.counts().iterations == stop ? Action::stop : Action::proceed;
    };
    const Solved broken = solve(options);
    CHECK(broken.result.counts.iterations == stop);
    if (stop == 0 && !problem.model.psf) CHECK(max_difference(broken.x, problem.picture()) < 1e-12);
    CHECK(std::isfinite(sum_of(broken.x)));
    options = {};
    options.checkpoint.resume = file.path;
    check_identical(solve(options), unbroken);

    RestoreModel other = problem.model;
    other.strength = 2;
    CHECK_THROWS_WITH(restored(problem.shape, problem.picture(), other, options),
                      contains("strength"));
  }
}

TEST_CASE("The limit on iterations holds for both runs together", "[heavy]") {
  const Variant problem = variant(1);
  for (std::int64_t limit = 1; limit < 40; ++limit) {
    Options options;
    options.tolerance = 0;
    options.max_iterations = limit;
    const Result result = restored(problem.shape, problem.picture(), problem.model, options).result;
    CHECK(result.status == Status::iteration_limit);
    CHECK(result.counts.iterations == limit);
  }
}

TEST_CASE("A restoration allocates nothing in its iterations, and at most 12.5 arrays", "[heavy]") {
  const Index3 box{1, 500, 500};
  RestoreModel model;
  model.psf = Psf(3, 3, {1, 2, 1, 3, 9, 2, 1, 2, 2});
  const auto image = to_device<double>(with_noise(discs(box).values, 0.05));
  const ToolCounter counter;
  std::uint64_t bytes_before = 0;
  std::vector<std::uint64_t> allocations;
  Options options;
  options.max_iterations = 5;
  options.callback = [&](Progress& progress) {
    if (progress.counts().iterations == 0) bytes_before = counter.now().own_bytes;
    if (progress.counts().iterations > 0) allocations.push_back(counter.now().allocations);
    return Action::proceed;
  };
  restore(ExecutionSpace(), shape_of(box), image, image, model, options);
  CHECK(allocations.front() == allocations.back());
  // The observation, of one and a half arrays, was made before.
  const double arrays =
      static_cast<double>(counter.now().own_bytes - bytes_before) / (8.0 * 500 * 500) + 1.5;
  CHECK_THAT(arrays, WithinAbs(11.6, 0.2));
}

TEST_CASE("Tiny and constant pictures come back", "[heavy]") {
  RestoreModel model;
  if (GENERATE(false, true)) model.psf = Psf::gaussian(3, 0.6);
  for (const ImageShape& shape : awkward_shapes()) {
    CAPTURE(describe(shape), model.psf.has_value());
    const Restored noisy = restored(shape, noisy_edge(shape), model);
    CHECK(noisy.result.converged());
    CHECK(max_difference(noisy.image, noisy_edge(shape)) < 0.6);
    const Restored flat = restored(shape, Values(shape.size(), 0.25), model);
    CHECK(flat.result.converged());
    CHECK(max_difference(flat.image, Values(shape.size(), 0.25)) < 1e-12);
  }
}

TEST_CASE("restore() refuses bad input with the cause") {
  const auto refuses = [](const char* cause, const auto& spoil,
                          const Values& picture = Values(12, 1)) {
    RestoreModel model;
    spoil(model);
    CHECK_THROWS_WITH(restored({3, 4}, picture, model), contains(cause));
  };
  refuses("strength", [](RestoreModel& model) { model.strength = 0; });
  refuses("spacing", [](RestoreModel& model) { model.spacing.z = -1; });
  refuses("multiple of 3", [](RestoreModel& model) { model.is_rgb = true; });
  refuses("3-D PSF", [](RestoreModel& model) { model.psf = bell({3, 3, 3}, 1).as_psf(); });
  refuses("background", [](RestoreModel& model) { model.background = NAN; });
  refuses(
      "size", [](RestoreModel&) {}, Values(11, 1));
  refuses(
      "is missing", [](RestoreModel&) {}, Values(12, NAN));
}

TEST_CASE("The search for lambda finds the least risk, or the end of its range") {
  for (const double best : {0.003, 0.1, 0.9, 1e-9, 1e9}) {
    detail::LambdaSearch search(0.1, 1e-4);
    while (!search.is_done()) search.record(std::pow(std::log(search.next() / best), 2));
    const double within = std::clamp(best, 1e-4, detail::LambdaSearch::most);
    CHECK_THAT(search.next(), WithinRel(within, within == best ? 1e-9 : 0.5));
  }
}

}  // namespace acgm::test::restore_tests
