# shellcheck shell=bash
# Builds Kokkos and Kokkos Kernels into the cache, from Debian's Trilinos sources. Debian's binary
# packages will not do: they enable only the Serial backend. Source it after debian.sh.

KOKKOS_SOURCES=$ACGM_CACHE/kokkos-sources

unpack_kokkos_sources() {
  [[ ! -d $KOKKOS_SOURCES ]] || return 0
  local work=$KOKKOS_SOURCES.partial
  say "downloading Debian's source package trilinos, for Kokkos and Kokkos Kernels"
  rm -rf "$work"
  download_source trilinos "$work"
  mkdir "$work/packages"
  tar -x -f "$work"/trilinos_*.orig.tar.* -C "$work/packages" --strip-components=2 \
    --wildcards --no-wildcards-match-slash '*/packages/kokkos' '*/packages/kokkos-kernels'
  mv "$work/packages" "$KOKKOS_SOURCES"
  rm -rf "$work"
}

build_kokkos() {
  local prefix=$1 package
  shift
  [[ ! -e $prefix/complete ]] || return 0
  locked "$KOKKOS_SOURCES.lock" unpack_kokkos_sources
  say "building Kokkos and Kokkos Kernels, once, into $prefix"
  rm -rf "$prefix"
  for package in kokkos kokkos-kernels; do
    quietly "$prefix/build.log" cmake -G Ninja -S "$KOKKOS_SOURCES/$package" \
      -B "$prefix/build/$package" -DCMAKE_BUILD_TYPE=Release -DCMAKE_CXX_STANDARD=17 \
      -DCMAKE_INSTALL_PREFIX="$prefix" -DCMAKE_PREFIX_PATH="$prefix" \
      -DCMAKE_POSITION_INDEPENDENT_CODE=ON -DKokkos_ENABLE_SERIAL=ON \
      -DKokkosKernels_ADD_DEFAULT_ETI=OFF "$@"
    quietly "$prefix/build.log" cmake --build "$prefix/build/$package" -j "$ACGM_JOBS" \
      --target install
  done
  rm -rf "$prefix/build"
  touch "$prefix/complete"
}

kokkos_prefix() { echo "$ACGM_CACHE/kokkos-$1"; }

# cache_kokkos NAME CMAKE_OPTION...: make sure that "kokkos_prefix NAME" holds that build.
cache_kokkos() {
  local prefix
  prefix=$(kokkos_prefix "$1")
  shift
  locked "$prefix.lock" build_kokkos "$prefix" "$@"
}
