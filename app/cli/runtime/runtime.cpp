#include "app/cli/runtime/runtime.hpp"

#include <acgm/detail/kokkos_compat.hpp>
#include <acgm/detail/simd.hpp>

#include "app/cli/runtime/kokkos_start.hpp"
#include "app/cli/runtime/node_share.hpp"
#include "app/io/image_file.hpp"
#include "app/io/memory.hpp"
#include "build_versions.hpp"
#include "parallel/distributed/replicas.hpp"
#include "problems/imaging/convolution/fft.hpp"

#include <png.h>
#include <tiffio.h>

#include <acgm/version.hpp>
#include <iostream>
#include <string>

namespace acgm::app {

namespace {

std::string describe_vectors() {
  const int bytes = detail::simd_bytes();
  std::string text = std::to_string(bytes) + " bytes on the host";
#ifdef __x86_64__
  text += bytes == 64 ? ", AVX-512" : bytes == 32 ? ", AVX2" : ", SSE2";
#endif
  return text + (bytes > detail::baseline_simd_bytes ? ", chosen at run time" : "");
}

}  // namespace

Runtime::Runtime(Cluster& cluster, const Arguments& arguments) {
  const detail::Ranks& ranks = cluster.ranks();
  std::optional<int> threads = arguments.threads;
  NodeShare share;
  if (ranks.are_many()) {
    share = share_node(ranks, threads);
    threads = share.threads;
    detail::agree_on_simd(ranks);
  }
  start_kokkos(cluster, arguments.kokkos_flags, threads);
  placement_.emplace(share.cpus);
}

Runtime::~Runtime() { Kokkos::finalize(); }

bool needs_no_gpu() { return detail::runs_on_host; }

std::string describe_backend(const detail::Ranks& ranks) {
  std::string text = ExecutionSpace::name();
  if (detail::runs_on_host) {
    const int threads = ExecutionSpace().concurrency();
    text += ", " + std::to_string(threads) + (threads == 1 ? " thread" : " threads");
  }
  if (ranks.are_many())
    text +=
        (detail::runs_on_host ? " on each of " : " on ") + std::to_string(ranks.size()) + " ranks";
  return text;
}

void print_info(const detail::Ranks& ranks) {
  const std::string tiff = TIFFGetVersion();
  const std::size_t number = tiff.find_first_of("0123456789");
  std::cout << "acgm      " << version() << '\n'
            << "Kokkos    " << detail::kokkos_version() << '\n'
            << "Kernels   " << ACGM_KOKKOS_KERNELS_VERSION << '\n'
            << "backend   " << describe_backend(ranks) << '\n'
            << "MPI       " << describe_mpi() << '\n'
            << "compiler  " << ACGM_COMPILER << '\n'
            << "vectors   " << describe_vectors() << '\n'
            << "libpng    " << png_get_libpng_ver(nullptr) << '\n'
            << "libtiff   " << tiff.substr(number, tiff.find('\n') - number) << '\n'
            << "images    " << readable_formats() << '\n'
            << "FFT       " << (detail::fft_library() != nullptr ? detail::fft_library() : "none")
            << '\n'
            << "memory    " << format_bytes(available_memory()) << " available\n";
}

}  // namespace acgm::app
