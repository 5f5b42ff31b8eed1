#include <acgm/detail/simd.hpp>

#include <algorithm>
#include <cstdlib>

namespace acgm::detail {
namespace {

int widest_available(int limit) {
  const char* const variable = std::getenv("ACGM_SIMD_BYTES");
  const long asked = variable != nullptr ? std::strtol(variable, nullptr, 10) : 0;
  [[maybe_unused]] const long most = asked > 0 ? std::min<long>(asked, limit) : limit;
#ifdef ACGM_DISPATCHES_AVX512
  __builtin_cpu_init();
  if (most >= 64 && __builtin_cpu_supports("avx512f") && __builtin_cpu_supports("avx512vl") &&
      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512bw")) {
    return 64;
  }
#endif
#ifdef ACGM_DISPATCHES_AVX2
  if (most >= 32 && __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma")) return 32;
#endif
  return baseline_simd_bytes;
}

int& chosen_simd_bytes() {
  static int bytes = widest_available(widest_simd_bytes);
  return bytes;
}

}  // namespace

int simd_bytes() { return chosen_simd_bytes(); }

void limit_simd_bytes(int bytes) { chosen_simd_bytes() = widest_available(bytes); }

}  // namespace acgm::detail
