// The number of a host's threads, and the size of its vectors.
#include <acgm/detail/simd.hpp>
#include <acgm/vector.hpp>

#include "tests/support/catch.hpp"
#include "tests/support/process.hpp"
#include "tests/support/skip.hpp"

namespace acgm::test::threads_tests {

TEST_CASE("Each flag for threads sets their number") {
  if (std::string(ExecutionSpace::name()) != "OpenMP") return skip("the backend is not OpenMP");
  for (const std::string flag : {"--threads 3", "--kokkos-threads=3", "--kokkos-num-threads=3"}) {
    const Outcome outcome = command("info " + flag);
    CHECK_THAT(outcome.out, contains("3 threads"));
    CHECK(outcome.err.empty());
  }
}

TEST_CASE("info names the vectors in use, which ACGM_SIMD_BYTES limits") {
  const auto line = [](int bytes) { return "vectors   " + std::to_string(bytes) + " bytes"; };
  CHECK_THAT(command("info").out, contains(line(detail::simd_bytes())));
  CHECK_THAT(command("info", "export ACGM_SIMD_BYTES=16").out,
             contains(line(detail::baseline_simd_bytes)));
}

}  // namespace acgm::test::threads_tests
