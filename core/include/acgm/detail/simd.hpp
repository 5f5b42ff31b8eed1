// Chooses the host's SIMD instructions at run time, so that one build is fast on every processor.
#pragma once

#include <acgm/detail/kokkos_compat.hpp>

// Dispatch and inlining gain nothing where loops are not vectorised, and are slow to compile.
#if defined(ACGM_VECTORISES_ON_HOST) && defined(__x86_64__) && defined(__GNUC__) && \
    defined(__OPTIMIZE__) && !defined(__SANITIZE_ADDRESS__) && !defined(__SANITIZE_THREAD__)
#define ACGM_FLATTEN flatten
#if !defined(__AVX512VL__)
#define ACGM_DISPATCHES_AVX512
#endif
#if !defined(__AVX2__)
#define ACGM_DISPATCHES_AVX2
#endif
#else
#define ACGM_FLATTEN
#endif

namespace acgm::detail {

/// The size of the registers of the widest set below that the compiler's flags allow in all code.
#if defined(__AVX512VL__)
inline constexpr int baseline_simd_bytes = 64;
#elif defined(__AVX2__)
inline constexpr int baseline_simd_bytes = 32;
#else
inline constexpr int baseline_simd_bytes = 16;
#endif

inline constexpr int widest_simd_bytes = 64;

/// The size of the registers that kernels use: the widest of this build and this processor, within
/// the variable ACGM_SIMD_BYTES and limit_simd_bytes(). It is never below the baseline.
int simd_bytes();

/// Replaces the last limit. Call it between solves. An operator outlives only a lower limit.
void limit_simd_bytes(int bytes);

template <int Bytes>
struct Simd {
  static constexpr int bytes = Bytes;
};

// `flatten` inlines all that the body calls, which so takes on the instruction set of its caller.
#ifdef ACGM_DISPATCHES_AVX512
template <class Body>
__attribute__((noinline, flatten, target("avx512f,avx512vl,avx512dq,avx512bw,fma"))) void
with_avx512(const Body& body) {
  body(Simd<64>());
}
#endif

#ifdef ACGM_DISPATCHES_AVX2
template <class Body>
__attribute__((noinline, flatten, target("avx2,fma"))) void with_avx2(const Body& body) {
  body(Simd<32>());
}
#endif

template <class Body>
__attribute__((noinline, ACGM_FLATTEN)) void with_baseline(const Body& body) {
  body(Simd<baseline_simd_bytes>());
}

/// Calls body(Simd<simd_bytes()>()), compiled for those registers. For hosts only.
///
/// The body is never inlined, so a nested call keeps a long loop out of its callers.
template <class Body>
void with_simd(const Body& body) {
#ifdef ACGM_DISPATCHES_AVX512
  const int bytes = simd_bytes();
  if (bytes == 64) return with_avx512(body);
#ifdef ACGM_DISPATCHES_AVX2
  if (bytes == 32) return with_avx2(body);
#endif
#endif
  with_baseline(body);
}

}  // namespace acgm::detail
