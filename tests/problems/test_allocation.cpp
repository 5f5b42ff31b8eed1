// What the solvers allocate, seen through Kokkos Tools.
#include <acgm/acgm.hpp>

#include "tests/support/catch.hpp"
#include "tests/support/images.hpp"

#include <atomic>
#include <cstdint>
#include <cstring>

namespace acgm::test::allocation_tests {
namespace {

class AllocationCounter {
 public:
  AllocationCounter() {
    count = bytes = 0;
    Kokkos::Tools::Experimental::set_allocate_data_callback(
        [](Kokkos::Tools::SpaceHandle, const char* label, const void*, std::uint64_t size) {
          ++count;
          if (std::strncmp(label, "acgm::", 6) == 0) bytes += size;
        });
  }
  ~AllocationCounter() { Kokkos::Tools::Experimental::set_allocate_data_callback(nullptr); }
  AllocationCounter(const AllocationCounter&) = delete;
  AllocationCounter& operator=(const AllocationCounter&) = delete;

  static inline std::atomic<std::uint64_t> count{0};
  static inline std::atomic<std::uint64_t> bytes{0};  ///< Of the library's own Views.
};

}  // namespace

TEST_CASE("Nothing is allocated inside the iteration") {
  const ImageShape shape{9, 11, 3};
  const auto image = to_device<float>(noisy_edge(shape));
  Options options;
  options.method =
      GENERATE(Method::acgm, Method::acgm_estimate, Method::acgm_monotone, Method::amgs);
  options.schedule = GENERATE(Schedule::automatic, Schedule::sequential, Schedule::speculative);
  options.tolerance = 0;
  options.max_iterations = 300;  // Past convergence, where the curvature is probed.
  std::vector<std::uint64_t> counts;
  options.callback = [&](Progress& progress) {
    progress.objective();
    progress.gap();
    counts.push_back(AllocationCounter::count);
    return Action::proceed;
  };

  const AllocationCounter counter;
  if (GENERATE(false, true)) {
    denoise(ExecutionSpace(), shape, image, image, {}, options);
  } else {
    deblur(ExecutionSpace(), shape, image, image, {Psf::gaussian(3, 0.5), 0.01}, options);
  }
  REQUIRE(counts.size() == 300);
  CHECK(counts.front() > 0);
  CHECK(counts.back() == counts.front());
}

TEST_CASE("The default paths hold the documented number of image-sized arrays") {
  const ImageShape shape{256, 256};
  const auto image = to_device<double>(noisy_edge(shape));
  Options options;
  options.max_iterations = 1;
  const auto arrays = [] {
    return static_cast<double>(AllocationCounter::bytes) / (256 * 256 * 8);
  };
  const AllocationCounter counter;
  SECTION("denoise") {
    denoise(ExecutionSpace(), shape, image, image, {}, options);
    CHECK_THAT(arrays(), WithinAbs(10, 0.1));
  }
  SECTION("deblur") {
    deblur(ExecutionSpace(), shape, image, image, {}, options);
    CHECK_THAT(arrays(), WithinAbs(9.3, 0.1));
  }
}

}  // namespace acgm::test::allocation_tests
