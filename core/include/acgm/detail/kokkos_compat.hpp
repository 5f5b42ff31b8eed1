// Every test of the Kokkos version or the backend. The oldest supported Kokkos is 3.4.1.
#pragma once

#include <acgm/vector.hpp>

#include <cmath>
#include <cstddef>
#include <memory>
#include <new>
#include <optional>
#include <string>
#include <type_traits>
#include <utility>

#define ACGM_PRAGMA(text) _Pragma(#text)

// ACGM_SIMD, and ACGM_SIMD_SUM or ACGM_SIMD_MAX of some variables, mark a loop whose iterations are
// independent. On a GPU each thread has one iteration, and they do nothing.
// ACGM_REGISTER_WIDE(bytes) makes a number type fill a SIMD register of a host; Kokkos has such
// types only from 3.7 on.
#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP) || defined(KOKKOS_ENABLE_SYCL)
#define ACGM_SIMD
#define ACGM_SIMD_SUM(...)
#define ACGM_SIMD_MAX(...)
#define ACGM_UNROLL
#define ACGM_UNROLL_FULLY
#define ACGM_REGISTER_WIDE(bytes)
#else
#define ACGM_VECTORISES_ON_HOST
#define ACGM_SIMD ACGM_PRAGMA(omp simd)
#define ACGM_SIMD_SUM(...) ACGM_PRAGMA(omp simd reduction(+ : __VA_ARGS__))
#define ACGM_SIMD_MAX(...) ACGM_PRAGMA(omp simd reduction(max : __VA_ARGS__))
#define ACGM_UNROLL ACGM_PRAGMA(GCC unroll 4)
#define ACGM_UNROLL_FULLY ACGM_PRAGMA(GCC unroll 16)
#define ACGM_REGISTER_WIDE(bytes) __attribute__((vector_size(bytes)))
#endif

// glibc has SIMD versions of these, but declares them only under -ffast-math.
#if defined(ACGM_HAS_LIBMVEC) && !defined(__clang__)
extern "C" {
__attribute__((simd("notinbranch"))) double exp(double) noexcept;
__attribute__((simd("notinbranch"))) double expm1(double) noexcept;
__attribute__((simd("notinbranch"))) double log(double) noexcept;
__attribute__((simd("notinbranch"))) double log1p(double) noexcept;
}
#endif

// How the default execution space splits into lanes. With none of these, it does not.
#if defined(KOKKOS_ENABLE_CUDA) || defined(KOKKOS_ENABLE_HIP)
#define ACGM_LANES_ARE_STREAMS
#elif defined(KOKKOS_ENABLE_OPENMP) && !defined(KOKKOS_ENABLE_SYCL) && \
    !defined(KOKKOS_ENABLE_OPENMPTARGET) && !defined(KOKKOS_ENABLE_OPENACC)
#if KOKKOS_VERSION >= 40000
#define ACGM_LANES_ARE_OPENMP_INSTANCES
#elif KOKKOS_VERSION < 30600 || defined(KOKKOS_ENABLE_DEPRECATED_CODE_3)
#define ACGM_LANES_ARE_OPENMP_PARTITIONS
#endif
#endif

// Before 4.2, the functions of Kokkos Kernels take no instance, and run on the default one.
#if KOKKOS_VERSION >= 40200
#define ACGM_KERNELS_TAKE_INSTANCES
#endif
#if KOKKOS_VERSION >= 40300
#define ACGM_KERNELS_HAVE_SPMV_HANDLE
#endif

namespace acgm::detail {

inline constexpr bool runs_on_host =
    static_cast<bool>(Kokkos::SpaceAccessibility<ExecutionSpace, Kokkos::HostSpace>::accessible);

/// Whether a launch returns only when its kernel has run, so the caller may as well run it.
#ifdef KOKKOS_ENABLE_HPX
inline constexpr bool launches_block = false;
#else
inline constexpr bool launches_block = runs_on_host;
#endif

/// Whether a reduction that has work waits by itself for a result in HostSpace. CUDA's must, since
/// the host copies that result out of a pinned buffer.
#ifdef KOKKOS_ENABLE_CUDA
inline constexpr bool reductions_wait = true;
#else
inline constexpr bool reductions_wait = false;
#endif

/// Host memory that kernels can write.
#if KOKKOS_VERSION >= 40000 && defined(KOKKOS_HAS_SHARED_HOST_PINNED_SPACE)
using PinnedSpace = Kokkos::SharedHostPinnedSpace;
#elif defined(KOKKOS_ENABLE_CUDA)
using PinnedSpace = Kokkos::CudaHostPinnedSpace;
#elif defined(KOKKOS_ENABLE_HIP)
using PinnedSpace = Kokkos::Experimental::HIPHostPinnedSpace;
#else
using PinnedSpace = Kokkos::HostSpace;
#endif

template <class Space, class = void>
inline constexpr bool has_static_concurrency = false;
template <class Space>
inline constexpr bool has_static_concurrency<
    Space, std::void_t<decltype(Space::concurrency(std::declval<const Space&>()))>> = true;

/// The threads of an instance. With Kokkos 4's OpenMP, exec.concurrency() is a static function that
/// answers for the default instance.
template <class Space>
int concurrency_of(const Space& exec) {
  if constexpr (has_static_concurrency<Space>) {
    return Space::concurrency(exec);
  } else {
    return exec.concurrency();
  }
}

/// Whether this is a GPU's default stream.
inline bool is_default_stream([[maybe_unused]] const ExecutionSpace& exec) {
#if defined(KOKKOS_ENABLE_CUDA)
  return exec.cuda_stream() == ExecutionSpace().cuda_stream();
#elif defined(KOKKOS_ENABLE_HIP)
  return exec.hip_stream() == ExecutionSpace().hip_stream();
#else
  return false;
#endif
}

/// The mathematical functions that kernels may call.
namespace math {
#if KOKKOS_VERSION >= 30700
namespace provider = Kokkos;
#else
namespace provider = Kokkos::Experimental;
#endif
using provider::exp;
using provider::expm1;
using provider::fabs;
using provider::log;
using provider::log1p;
using provider::sqrt;
}  // namespace math

/// Before Kokkos 4, CUDA launches stage large functors through one buffer that has no lock.
inline constexpr bool gpu_launches_are_thread_safe = KOKKOS_VERSION >= 40000;

/// The argument of Kokkos::initialize that sets the number of threads.
inline constexpr const char* kokkos_threads_flag =
    KOKKOS_VERSION >= 30700 ? "--kokkos-num-threads" : "--kokkos-threads";

inline std::string kokkos_version() {
  return std::to_string(KOKKOS_VERSION / 10000) + '.' + std::to_string(KOKKOS_VERSION / 100 % 100) +
         '.' + std::to_string(KOKKOS_VERSION % 100);
}

inline void fence(const ExecutionSpace& exec, [[maybe_unused]] const std::string& label) {
#if KOKKOS_VERSION >= 30500
  exec.fence(label);
#else
  exec.fence();
#endif
}

struct Gpus {
  int count;
  std::string error;  ///< The driver's reason, if there are none.
};

/// The GPUs that this process sees, if the backend is CUDA or HIP. Kokkos need not be initialised.
inline std::optional<Gpus> find_gpus() {
#if defined(KOKKOS_ENABLE_CUDA)
  int count = 0;
  const cudaError_t error = cudaGetDeviceCount(&count);
  return Gpus{error == cudaSuccess ? count : 0, cudaGetErrorString(error)};
#elif defined(KOKKOS_ENABLE_HIP)
  int count = 0;
  const hipError_t error = hipGetDeviceCount(&count);
  return Gpus{error == hipSuccess ? count : 0, hipGetErrorString(error)};
#else
  return std::nullopt;
#endif
}

/// Memory in MemorySpace that is not from a stream-ordered pool, which a GPU-aware MPI cannot share
/// between processes. Views may be: cudaMallocAsync is the default of Kokkos 4.2 to 4.4, and
/// hipMallocAsync that of most releases from 4.6 to 5.0.
inline std::shared_ptr<void> allocate_unpooled([[maybe_unused]] const std::string& label,
                                               std::size_t bytes) {
#if defined(KOKKOS_ENABLE_CUDA)
  void* memory = nullptr;
  if (cudaSetDevice(ExecutionSpace().cuda_device()) != cudaSuccess ||
      cudaMalloc(&memory, bytes) != cudaSuccess) {
    static_cast<void>(cudaGetLastError());  // Clears the error.
    throw std::bad_alloc();
  }
  return {memory, [](void* pointer) { static_cast<void>(cudaFree(pointer)); }};
#elif defined(KOKKOS_ENABLE_HIP)
  void* memory = nullptr;
  if (hipSetDevice(ExecutionSpace().hip_device()) != hipSuccess ||
      hipMalloc(&memory, bytes) != hipSuccess) {
    static_cast<void>(hipGetLastError());  // Clears the error.
    throw std::bad_alloc();
  }
  return {memory, [](void* pointer) { static_cast<void>(hipFree(pointer)); }};
#else
  return {Kokkos::kokkos_malloc<MemorySpace>(label, bytes), Kokkos::kokkos_free<MemorySpace>};
#endif
}

/// Kokkos::Profiling::ScopedRegion, which came with 4.1.
class ScopedRegion {
 public:
  explicit ScopedRegion(const std::string& name) { Kokkos::Profiling::pushRegion(name); }
  ~ScopedRegion() { Kokkos::Profiling::popRegion(); }
  ScopedRegion(const ScopedRegion&) = delete;
  ScopedRegion& operator=(const ScopedRegion&) = delete;
};

}  // namespace acgm::detail
