// Checkpoints through the library, in one process.
#include "problems/operators/kokkos_kernels.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/images.hpp"
#include "tests/support/linear_models.hpp"
#include "tests/support/resuming.hpp"

#include <fstream>
#include <iterator>

namespace acgm::test::resume_tests {
namespace {

const ImageShape shape{13, 18, 2};

template <class Scalar = double, class Model>
Solver image_solver(const Model& model, unsigned seed = 1) {
  return [=](const Options& options) {
    const auto image = to_device<Scalar>(noisy_edge(shape, seed));
    Result result;
    if constexpr (std::is_same_v<Model, DenoiseModel>) {
      result = denoise(ExecutionSpace(), shape, image, image, model, options);
    } else {
      result = deblur(ExecutionSpace(), shape, image, image, model, options);
    }
    return Solved{result, to_host(image)};
  };
}

Solver fit_solver(const Samples& samples, const Penalty& penalty,
                  Storage storage = Storage::by_rows) {
  return [=](const Options& options) {
    const Fit fitted = fit(samples, penalty, storage, options);
    return Solved{fitted.result, fitted.x};
  };
}

Samples some_samples(Loss loss, Index rows, Index columns, unsigned seed = 1) {
  Random random(seed);
  HostMatrix A = random_matrix(random, rows, columns, 0.6);
  make_raw(random, A);
  return samples_for(random, A, loss);
}

Options for_iterations(std::int64_t iterations, double tolerance = 0) {
  Options options = to_tolerance(tolerance);
  options.max_iterations = iterations;
  return options;
}

TEST_CASE("Every method resumes bit for bit, under every schedule", "[heavy]") {
  const ScratchFile file;
  Options options = for_iterations(40, GENERATE(0.0, 1e-13));
  options.schedule = GENERATE(Schedule::automatic, Schedule::sequential, Schedule::speculative);
  const DeblurModel blur{Psf::gaussian(5, 1), 1e-3, 2};
  for (const auto& named : detail::method_names()) {
    CAPTURE(named.name, *options.tolerance, static_cast<int>(options.schedule));
    options.method = named.value;
    const bool needs_mu = named.value == Method::scheme3 || named.value == Method::heavy_ball;
    const bool is_smooth = named.value == Method::fgm;
    const Penalty penalty = is_smooth ? Penalty() : ElasticNet(1e-3, 1e-3).penalty();
    if (!is_smooth) check_resuming(image_solver(DenoiseModel()), options, file.path, 15);
    if (!is_smooth && !needs_mu) check_resuming(image_solver(blur), options, file.path, 15);
    for (const Loss loss : {Loss::squared, Loss::poisson}) {
      const int stride = is_smooth ? 4 : 15;  // A whitened fit is short.
      // So is one in the Hessian's norm, which needs a tolerance and working sets.
      Options plain = options;
      plain.working_sets = *options.tolerance == 0 || is_smooth;
      const Storage storage = plain.working_sets ? Storage::by_rows : Storage::sparse;
      check_resuming(fit_solver(some_samples(loss, 30, 20), penalty, storage), plain, file.path,
                     stride);
    }
  }
}

TEST_CASE("A run resumes from any iteration, up to its convergence") {
  const ScratchFile file;
  check_resuming(image_solver<float>(DenoiseModel()), to_tolerance(1e-3), file.path, 1);
  Options options = to_tolerance(1e-6);
  options.restart = Restart::function;
  check_resuming(image_solver(DenoiseModel()), options, file.path, 3);
  // Without a gap, and down to rounding level.
  check_resuming(fit_solver(some_samples(Loss::huber, 40, 5), {}), to_tolerance(1e-20), file.path,
                 4);
}

TEST_CASE("A fit resumes inside its working sets, and between them") {
  const ScratchFile file;
  const Storage storage = GENERATE(Storage::by_rows, Storage::sparse);
  // A vendor's BLAS rounds a Gram matrix that has grown unlike one that is built anew.
  const Loss loss = GENERATE(detail::has_vendor_blas ? Loss::huber : Loss::squared, Loss::logistic);
  check_resuming(fit_solver(some_samples(loss, 40, 400), L1(0.05).penalty(), storage),
                 to_tolerance(1e-7), file.path, loss == Loss::squared ? 1 : 3);
}

TEST_CASE("A fit resumes across a change of its scales") {
  const ScratchFile file;
  Samples samples = some_samples(Loss::logistic, 60, 4);
  samples.A(0, 0) = 1e6;
  samples.A(1, 1) = -1e6;
  samples.b[0] = samples.b[1] = 1;
  const Solver solve = fit_solver(samples, L1(1e-4).penalty());
  REQUIRE(solve(to_tolerance(1e-10)).result.counts.iterations > 256);
  check_resuming(solve, to_tolerance(1e-10), file.path, 64);
}

TEST_CASE("A fit with many unpenalised columns resumes before and after it whitens them") {
  const ScratchFile file;
  const Samples samples =
      GENERATE(some_samples(Loss::logistic, 400, 40), correlated_samples(Loss::logistic, 400, 40));
  check_resuming(fit_solver(samples, {}), to_tolerance(1e-8), file.path, 7);
}

TEST_CASE("A path resumes at any point and in any fold") {
  const ScratchFile file;
  const Samples samples = some_samples(GENERATE(Loss::squared, Loss::logistic), 45, 150);
  Penalty penalty;
  if (samples.loss == Loss::squared) {
    penalty.l1_weights.assign(150, 1);
    penalty.l1_weights[3] = 0;  // A column that is fitted before the path.
    penalty.l2 = 1e-2;
  }
  const Solver solve = [&](const Options& options) {
    const Path path = fit_path(ExecutionSpace(), samples.term(), penalty, {5, 0.2, 2}, options);
    Solved solved{path.result, {}};
    for (const PathPoint& point : path.points) {
      solved.x.insert(solved.x.end(), point.coefficients.begin(), point.coefficients.end());
      solved.x.insert(solved.x.end(), {point.l1, point.intercept, point.result.objective,
                                       point.held_out_loss.value_or(-1)});
    }
    return solved;
  };
  check_resuming(solve, to_tolerance(1e-5), file.path, 7);
}

TEST_CASE("Limits count from the original start, and a tolerance may change") {
  const ScratchFile file;
  const Solver solve = image_solver(DenoiseModel());
  Options options = for_iterations(10, 1e-3);
  options.checkpoint.file = file.path;
  const Solved first = solve(options);
  CHECK(first.result.status == Status::iteration_limit);
  options.checkpoint.resume = file.path;
  check_identical(solve(options), first);

  options.max_iterations = 1000;
  options.checkpoint.interval = 0;
  const Solved loose = solve(options);
  check_identical(loose, solve(to_tolerance(1e-3)));
  check_identical(solve(options), loose);
  options.tolerance = 1e-7;
  const Solved tight = solve(options);
  CHECK(tight.result.gap <= 1e-7);
  CHECK(tight.result.counts.iterations > loose.result.counts.iterations);
}

TEST_CASE("A checkpoint of another problem is refused with the difference") {
  const ScratchFile file;
  const auto refuses = [&](const Solver& original, const Solver& other, const std::string& cause,
                           const std::function<void(Options&)>& change = {}) {
    Options options = for_iterations(3);
    options.checkpoint.file = file.path;
    original(options);
    std::swap(options.checkpoint.file, options.checkpoint.resume);
    if (change) change(options);
    CHECK_THROWS_WITH(other(options), contains(file.path) && contains(cause));
  };
  const Solver denoiser = image_solver(DenoiseModel());
  refuses(denoiser, image_solver(DenoiseModel{0.2}), "its lambda is 0.1, and this one's is 0.2");
  refuses(denoiser, image_solver(DenoiseModel(), 2), "digest of the image");
  refuses(denoiser, image_solver<float>(DenoiseModel()), "precision");
  refuses(denoiser, image_solver(DeblurModel()), "its problem is denoise");
  refuses(denoiser, denoiser, "method", [](Options& o) { o.method = Method::fista; });
  refuses(denoiser, denoiser, "label", [](Options& o) { o.checkpoint.label = "two\nlines"; });
  refuses(image_solver(DeblurModel()), image_solver(DeblurModel{Psf::gaussian(9, 3)}), "PSF");

  const Samples samples = some_samples(Loss::squared, 20, 6);
  const Penalty lasso = L1(0.1).penalty();
  for (const Storage storage : {Storage::by_columns, Storage::sparse}) {
    Samples other = samples;
    std::swap(other.A(19, 5), other.A(18, 5));
    refuses(fit_solver(samples, lasso, storage), fit_solver(other, lasso, storage),
            "digest of the matrix");
  }
  Samples other = samples;
  other.weights.assign(20, 1);
  other.weights[7] = 2;
  refuses(fit_solver(samples, lasso), fit_solver(other, lasso), "digest of the weights");
  other.b[0] += 1;
  refuses(fit_solver(samples, lasso), fit_solver(other, lasso), "digest of the targets");
  refuses(fit_solver(samples, lasso), fit_solver(samples, L1(0.2).penalty()), "its l1 is 0.1");

  // Inside a Sum the library cannot see the data.
  const auto opaque = [](const Samples& data) -> Solver {
    return [data](const Options& options) {
      const Vector<double> x("x", 6);
      return Solved{minimize(ExecutionSpace(), Sum().add(data.term()), L1(0.1), x, options),
                    to_host(x)};
    };
  };
  refuses(opaque(samples), opaque(other), "the objective was");
  check_resuming(opaque(samples), for_iterations(12), file.path, 5);
}

TEST_CASE("A checkpoint with any byte changed, or cut anywhere, is refused") {
  const ScratchFile file;
  const Solver solve = [](const Options& options) {
    const auto image = to_device<float>({0, 1, 0.5});
    return Solved{denoise(ExecutionSpace(), {1, 3}, image, image, {}, options), {}};
  };
  Options options = for_iterations(2);
  options.checkpoint.file = file.path;
  solve(options);
  std::ifstream in(file.path, std::ios::binary);
  const std::string whole{std::istreambuf_iterator<char>(in), {}};
  std::swap(options.checkpoint.file, options.checkpoint.resume);
  const auto with = [&](const std::string& content) {
    std::ofstream(file.path, std::ios::binary) << content;
    solve(options);
  };
  for (std::size_t at = 0; at < whole.size(); at += at < 40 ? 1 : 7) {
    CAPTURE(at);
    std::string changed = whole;
    changed[at] = static_cast<char>(changed[at] ^ (1 << at % 7));
    CHECK_THROWS_WITH(with(changed),
                      contains("damaged") || contains("cut short") || contains("not a checkpoint"));
    CHECK_THROWS_WITH(with(whole.substr(0, at)), contains("cut short"));
  }
  CHECK_THROWS_WITH(with(whole + '\0'), contains("damaged"));
  CHECK_NOTHROW(with(whole));
}

}  // namespace
}  // namespace acgm::test::resume_tests
