#include <acgm/detail/simd.hpp>

#include "tests/support/catch.hpp"

#include <algorithm>

namespace acgm::test::simd_tests {

TEST_CASE("A kernel gets the widest registers within the limit") {
  const int widest = detail::simd_bytes();
  for (const int limit : {1, 16, 32, 48, 64}) {
    detail::limit_simd_bytes(limit);
    int used = 0;
    detail::with_simd([&](auto simd) { used = simd.bytes; });
    const int allowed = limit >= 64 ? 64 : limit >= 32 ? 32 : 16;
    CHECK(used == std::clamp(allowed, detail::baseline_simd_bytes, widest));
    CHECK(used == detail::simd_bytes());
  }
}

}  // namespace acgm::test::simd_tests
