// The scalar rules, without Kokkos.
#include "core/methods/estimate_sequence.hpp"
#include "core/methods/extrapolated.hpp"
#include "tests/support/catch.hpp"

#include <cmath>

namespace acgm::test {

using detail::EstimateSequence;
using detail::Extrapolated;

TEST_CASE("With a fixed L and no strong convexity, the momentum is FISTA's") {
  Extrapolated rule({});
  CHECK(rule.beta(3) == 0);
  rule.advance(3);
  double t = 1;
  for (int k = 0; k < 50; ++k) {
    const double next = (1 + std::sqrt(1 + 4 * t * t)) / 2;  // (93)
    REQUIRE_THAT(rule.beta(3), WithinAbs((t - 1) / next, 1e-14));
    rule.advance(3);
    t = next;
  }
  rule.restart();
  CHECK(rule.beta(3) == 0);
}

TEST_CASE("With strong convexity, both forms settle at their limits and never overflow") {
  // q = (1 + 2) / (10 + 2) = 1/4. A_k doubles at each step, and would overflow near k = 1024.
  Extrapolated extrapolated({1, 2});
  EstimateSequence estimate({1, 2});
  for (int k = 0; k < 5000; ++k) {
    extrapolated.advance(10);
    estimate.advance(10);
  }
  CHECK_THAT(extrapolated.beta(10), WithinRel(0.5 / 1.5, 1e-12));  // (1 - sqrt q) / (1 + sqrt q)
  CHECK_THAT(estimate.beta(10), WithinRel(-0.5 / 1.5, 1e-12));     // -sqrt q / (1 + sqrt q)
}

TEST_CASE("The momentum vanishes, and stays finite, as q nears 1") {
  const double mu_psi = GENERATE(1e12, 1e17, 1e30);
  Extrapolated rule({0, mu_psi});
  for (int k = 0; k < 20; ++k) {
    REQUIRE(std::abs(rule.beta(1)) < 1e-10);
    rule.advance(1);
  }
}

}  // namespace acgm::test
