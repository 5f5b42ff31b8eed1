// If x is replicated, each rank repeats the work on it, and all must get bitwise equal results.
#pragma once

#include <acgm/vector.hpp>

#include "core/kernels/digest.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/util/ranks.hpp"

#include <algorithm>
#include <cstdint>
#include <stdexcept>
#include <string>
#include <vector>

namespace acgm::detail {

/// Collective. Ranks on processors of different kinds round alike with the narrowest vectors.
inline void agree_on_simd(const Ranks& ranks) {
  const auto narrowest = static_cast<int>(-ranks.max(-simd_bytes()));
  if (narrowest < simd_bytes()) limit_simd_bytes(narrowest);
}

/// Throws std::invalid_argument on all ranks unless they have the same x and would round alike.
template <class Scalar>
void require_replicas(const ExecutionSpace& exec, const Ranks& ranks,
                      const ConstVector<Scalar>& x) {
  if (!ranks.are_many()) return;
  agree_on_simd(ranks);
  struct Fingerprint {
    Index threads;
    Index simd_bytes;
    Index size;
    std::uint64_t digest;
  };
  const std::vector<Fingerprint> all =
      ranks.gather(Fingerprint{concurrency_of(exec), simd_bytes(), size_of(x),
                               digest_share(exec, x.data(), Layout().pieces_of(size_of(x)))});
  for (const Fingerprint& other : all) {
    if (other.size != all[0].size || other.digest != all[0].digest) {
      throw std::invalid_argument("every rank holds all of x, so x must start the same on each");
    }
    if (other.threads != all[0].threads) {
      throw std::invalid_argument("one rank has " + std::to_string(all[0].threads) +
                                  " threads and another " + std::to_string(other.threads) +
                                  ", so their copies of x would round differently");
    }
    if (other.simd_bytes != all[0].simd_bytes) {
      throw std::invalid_argument(
          "the ranks were built for different processors, so their copies of x would round "
          "differently");
    }
  }
}

}  // namespace acgm::detail
