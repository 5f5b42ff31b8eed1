// The paper's two experiments, against an independent NumPy implementation (tests/data/README.md).
#include "build_paths.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/rasters.hpp"
#include "tests/support/trace.hpp"
#include "tests/support/vectors.hpp"

#include <nlohmann/json.hpp>

namespace acgm::test::reference_tests {
namespace {

nlohmann::json solve(const std::string& problem, const std::string& options) {
  const std::string input =
      sample(problem == "denoise" ? "camera-256-noisy.npy" : "camera-256-blurred.npy");
  const Outcome outcome = command(problem + " '" + input + "' -o out.npy --json " + options);
  INFO(outcome.err);
  REQUIRE(outcome.status == 0);
  return nlohmann::json::parse(outcome.out);
}

double psnr_of_output() {
  const Values clean = app::read_image(sample("camera-256-clean.npy")).samples;
  return -10 * std::log10(distance2(app::read_image("out.npy").samples, clean) /
                          static_cast<double>(clean.size()));
}

}  // namespace

TEST_CASE("The methods follow their reference traces for 100 iterations", "[long]") {
  const std::string problem = GENERATE("denoise", "deblur");
  const std::string method = GENERATE("acgm", "acgm-estimate", "fista", "amgs", "fista-cp");
  const std::string L0 = GENERATE(false, true) ? "20" : problem == "denoise" ? "8" : "0.6";
  const std::string schedule = GENERATE("auto", "sequential", "speculative");
  if (method == "fista-cp" && problem == "deblur") return;  // The paper has no such run.
  if (method == "amgs" && schedule != "auto") return;       // It has only one stepper.
  CAPTURE(problem, method, L0, schedule);
  const Folder folder;
  solve(problem, "--restart off --tol 0 --max-iter 100 --trace trace.csv --L0 " + L0 +
                     " --method " + method + " --schedule " + schedule);
  auto trace = read_trace("trace.csv");
  auto reference = read_trace(ACGM_SOURCE_DIR "/tests/data/traces/" + problem + '-' +
                              (method == "acgm-estimate" ? "acgm" : method) + "-L" + L0 + ".csv");
  REQUIRE(trace["iteration"].size() == 100);
  for (std::size_t k = 0; k < 100; ++k) {
    for (const char* column : {"iteration", "wtu", "objective", "L"}) {
      CAPTURE(k, column);
      REQUIRE_THAT(trace[column][k], WithinRel(reference[column][k], 1e-9));
    }
  }
}

TEST_CASE("The errors after a budget of WTU are the reference implementation's", "[long]") {
  struct Row {
    std::string problem;
    std::string L0;
    std::map<std::string, double> errors;
  };
  const std::vector<Row> table{
      {"deblur", "20", {{"acgm", 1.2e-5}, {"fista", 1.3e-3}, {"amgs", 2.5e-4}}},
      {"deblur", "0.6", {{"acgm", 1.2e-5}, {"fista", 2.0e-5}, {"amgs", 2.4e-4}}},
      {"denoise",
       "8",
       {{"acgm", 2.0e-6}, {"fista", 2.7e-4}, {"amgs", 1.6e-3}, {"fista-cp", 3.7e-6}}},
      {"denoise",
       "20",
       {{"acgm", 6.7e-6}, {"fista", 2.4e-3}, {"amgs", 1.6e-3}, {"fista-cp", 8.6e-4}}}};
  const Folder folder;
  for (const Row& row : table) {
    const bool deblur = row.problem == "deblur";
    const int budget = deblur ? 1000 : 200;
    const double optimum = deblur ? 0.1561938 : 10950.023732098;
    for (const auto& entry : row.errors) {
      CAPTURE(row.problem, row.L0, entry.first);
      solve(row.problem, "--restart off --tol 0 --trace trace.csv --L0 " + row.L0 + " --method " +
                             entry.first + " --max-iter " +
                             std::to_string(entry.first == "amgs" ? budget / 2 : budget));
      auto trace = read_trace("trace.csv");
      const auto within =
          std::upper_bound(trace["wtu"].begin(), trace["wtu"].end(), budget) - trace["wtu"].begin();
      // The table has two digits. And over 1000 WTU, rounding alone moves ACGM's deblurring error:
      // by half a percent between the fused stepper and the black box.
      const double half_a_digit = 0.05 * std::pow(10, std::floor(std::log10(entry.second)));
      CHECK_THAT(trace["objective"][within - 1] - optimum,
                 WithinAbs(entry.second, half_a_digit + 0.02 * entry.second));
    }
  }
}

TEST_CASE("Denoising reaches the reference optima", "[heavy]") {
  const Folder folder;
  const nlohmann::json huber = solve("denoise", "--tol 1e-12 --trace trace.csv");
  CHECK_THAT(huber["objective"].get<double>(), WithinAbs(442.151258914, 1e-9));
  CHECK_THAT(read_trace("trace.csv")["objective"].back(), WithinAbs(10950.023732098, 1e-9));
  CHECK_THAT(psnr_of_output(), WithinAbs(28.31, 0.005));
  CHECK(huber["iterations"].get<int>() < 350);

  CHECK_THAT(solve("denoise", "--huber 0 --tol 1e-7")["objective"].get<double>(),
             WithinAbs(444.5772, 1e-4));
  CHECK_THAT(solve("denoise", "--precision single")["objective"].get<double>(),
             WithinRel(442.151258914, 1e-4));
}

TEST_CASE("Default deblurring converges at 28 dB or better", "[heavy]") {
  const Folder folder;
  const nlohmann::json result = solve("deblur", GENERATE("", "--precision single"));
  CHECK(result["status"].get<std::string>() == "converged");
  CHECK(result["iterations"].get<int>() < 500);
  CHECK(psnr_of_output() >= 28);
}

TEST_CASE("Deblurring reaches the reference objective", "[long]") {
  const Folder folder;
  CHECK_THAT(solve("deblur", "--tol 0 --max-iter 6000")["objective"].get<double>(),
             WithinAbs(0.1561938, 1e-7));
}

}  // namespace acgm::test::reference_tests
