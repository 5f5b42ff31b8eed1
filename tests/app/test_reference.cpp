// The paper's two experiments, against an independent NumPy implementation (tests/data/README.md).
#include "tests/support/catch.hpp"
#include "tests/support/rasters.hpp"
#include "tests/support/trace.hpp"
#include "tests/support/vectors.hpp"

#include <nlohmann/json.hpp>

namespace acgm::test {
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

TEST_CASE("Both forms follow the reference traces for 100 iterations") {
  using Run = std::pair<std::string, std::string>;
  const Run run = GENERATE(Run{"denoise", "8"}, Run{"denoise", "20"}, Run{"deblur", "0.6"},
                           Run{"deblur", "20"});
  const std::string method = GENERATE("acgm", "acgm-estimate");
  const std::string schedule = GENERATE("auto", "sequential");
  CAPTURE(run.first, run.second, method, schedule);
  const Folder folder;
  solve(run.first, "--restart off --tol 0 --max-iter 100 --trace trace.csv --L0 " + run.second +
                       " --method " + method + " --schedule " + schedule);
  auto trace = read_trace("trace.csv");
  auto reference = read_trace(ACGM_SOURCE_DIR "/tests/data/traces/" + run.first + "-acgm-L" +
                              run.second + ".csv");
  REQUIRE(trace["iteration"].size() == 100);
  for (std::size_t k = 0; k < 100; ++k) {
    for (const char* column : {"iteration", "wtu", "objective", "L"}) {
      CAPTURE(k, column);
      REQUIRE_THAT(trace[column][k], WithinRel(reference[column][k], 1e-9));
    }
  }
}

TEST_CASE("Denoising reaches the reference optima") {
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

TEST_CASE("Default deblurring converges at 28 dB or better") {
  const Folder folder;
  const nlohmann::json result = solve("deblur", GENERATE("", "--precision single"));
  CHECK(result["status"].get<std::string>() == "converged");
  CHECK(result["iterations"].get<int>() < 500);
  CHECK(psnr_of_output() >= 28);
}

TEST_CASE("Deblurring reaches the reference objective") {
  const Folder folder;
  CHECK_THAT(solve("deblur", "--tol 0 --max-iter 6000")["objective"].get<double>(),
             WithinAbs(0.1561938, 1e-7));
}

}  // namespace acgm::test
