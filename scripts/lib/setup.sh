# shellcheck shell=bash
# Everything between a fresh clone and a build. Source it.

# shellcheck source=scripts/lib/common.sh
source "$(dirname "${BASH_SOURCE[0]}")/common.sh"
# shellcheck source=scripts/lib/debian.sh
source "$ACGM_ROOT/scripts/lib/debian.sh"
# shellcheck source=scripts/lib/kokkos.sh
source "$ACGM_ROOT/scripts/lib/kokkos.sh"

BUILD_PACKAGES=(g++ ccache cmake ninja-build xz-utils libcli11-dev libpng-dev libtiff-dev
  nlohmann-json3-dev libfast-float-dev zlib1g-dev libopenmpi-dev openmpi-bin libbenchmark-dev
  libfftw3-dev libcfitsio-dev libjpeg-dev)
TEST_PACKAGES=(catch2 python3)
# shellcheck disable=SC2034 # The checks use it.
HIP_PACKAGES=(hipcc libamdhip64-dev rocm-device-libs)

RELEASE=$ACGM_ROOT/build/release

explain_requirements() {
  die "this system has no apt, so nothing can be installed for you. Install a C++17 compiler," \
    "CMake 3.21, Ninja, Kokkos 3.4 or later with OpenMP, Kokkos Kernels, CLI11, fast_float," \
    "Google Benchmark," \
    "libpng, libtiff, nlohmann-json, zlib and, for the tests, Catch2. MPI, FFTW, CFITSIO and" \
    "libjpeg are optional." \
    "Then list their prefixes in CMAKE_PREFIX_PATH, and run this again."
}

# The folder of the first KokkosConfig.cmake under CMAKE_PREFIX_PATH, if there is one.
users_kokkos() {
  local prefixes prefix config
  IFS=':;' read -r -a prefixes <<<"${CMAKE_PREFIX_PATH:-}"
  for prefix in "${prefixes[@]}"; do
    [[ -n $prefix ]] || continue
    for config in "$prefix"/{,lib*/cmake/Kokkos/,lib/*/cmake/Kokkos/}KokkosConfig.cmake; do
      if [[ -f $config ]]; then
        (cd "$(dirname "$config")" && pwd)
        return
      fi
    done
  done
}

# New build trees compile through ccache, if there is one. Checkouts share its results.
use_ccache() {
  command -v ccache >/dev/null || return 0
  export CMAKE_CXX_COMPILER_LAUNCHER=ccache CCACHE_DIR=$ACGM_CACHE/ccache
  export CCACHE_BASEDIR=$ACGM_ROOT CCACHE_NOHASHDIR=1
  # ccache sees neither what -march=native means here, nor the compiler behind a GPU's wrapper.
  export CCACHE_COMPILERCHECK='%compiler% --version' CCACHE_NAMESPACE
  CCACHE_NAMESPACE=$(sed -nE '/^(flags|Features)/{p;q;}' /proc/cpuinfo 2>&1 | cksum || true)
}

# prepare PACKAGE...: install what a build needs, and set KOKKOS_DIR.
prepare() {
  KOKKOS_DIR=$(users_kokkos)
  if ! has_apt; then
    if [[ -z $KOKKOS_DIR ]] || ! command -v cmake >/dev/null || ! command -v ninja >/dev/null; then
      explain_requirements
    fi
  else
    install_packages "${BUILD_PACKAGES[@]}" "$@"
  fi
  if [[ -z $KOKKOS_DIR ]]; then
    cache_kokkos openmp -DKokkos_ENABLE_OPENMP=ON
    KOKKOS_DIR=$(kokkos_prefix openmp)/lib/cmake/Kokkos
  fi
  use_ccache
}

cache_holds() { grep -qsxF "$1" <(sed 's/:[A-Z]*=/=/' "$RELEASE/CMakeCache.txt" 2>/dev/null); }

configure_and_build() {
  local target=$1 log=$RELEASE.log mpi=OFF
  if command -v mpicxx >/dev/null; then mpi=ON; fi
  mpi=${ACGM_ENABLE_MPI:-$mpi}
  local options=(-DKokkos_DIR="$KOKKOS_DIR" -DACGM_ENABLE_MPI="$mpi")
  : >"$log"
  # A build tree belongs to one checkout and one Kokkos, with MPI or without.
  if ! cache_holds "CMAKE_HOME_DIRECTORY=$ACGM_ROOT" || ! cache_holds "Kokkos_DIR=$KOKKOS_DIR" ||
    ! cache_holds "ACGM_ENABLE_MPI=$mpi"; then
    rm -rf "$RELEASE/CMakeCache.txt" "$RELEASE/CMakeFiles" "$RELEASE/build.ninja"
  fi
  if [[ $target == all ]] && ! cache_holds ACGM_BUILD_TESTS=ON; then
    quietly "$log" cmake -S "$ACGM_ROOT" --preset release "${options[@]}" -DACGM_BUILD_TESTS=ON
  elif [[ ! -f $RELEASE/build.ninja ]]; then
    quietly "$log" cmake -S "$ACGM_ROOT" --preset release "${options[@]}" -DACGM_BUILD_TESTS=OFF
  fi
  if [[ $(ninja -C "$RELEASE" -n "$target" 2>&1) != *'no work to do'* ]]; then
    say "building in $RELEASE, which takes minutes the first time; $log shows the progress"
    quietly "$log" cmake --build "$RELEASE" -j "$ACGM_JOBS" --target "$target"
  fi
}

# build_target NAME: without the tests, so that it needs no Catch2.
build_target() {
  prepare
  locked "$RELEASE.lock" configure_and_build "$1"
}

build_everything() {
  prepare "${TEST_PACKAGES[@]}"
  locked "$RELEASE.lock" configure_and_build all
}
