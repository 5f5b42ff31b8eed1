cmake_minimum_required(VERSION 3.21)
project(
  acgm
  VERSION 0.1.0
  DESCRIPTION "The Accelerated Composite Gradient Method on Kokkos"
  LANGUAGES CXX)

option(ACGM_BUILD_APP "Build the acgm command" ${PROJECT_IS_TOP_LEVEL})
option(ACGM_BUILD_TESTS "Build the tests, the examples and the benchmarks" ${PROJECT_IS_TOP_LEVEL})
option(ACGM_NATIVE "Tune for this machine's processor; the result may not run on others" OFF)
option(ACGM_WARNINGS_AS_ERRORS "Fail on a compiler warning in the library or the command" OFF)

if(PROJECT_IS_TOP_LEVEL)
  if(NOT CMAKE_BUILD_TYPE AND NOT CMAKE_CONFIGURATION_TYPES)
    set(CMAKE_BUILD_TYPE Release CACHE STRING "Build type" FORCE)
  endif()
  set(CMAKE_RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bin)
endif()
set(CMAKE_CXX_EXTENSIONS OFF)

find_package(Kokkos REQUIRED)
if(Kokkos_VERSION VERSION_LESS 3.4)
  message(FATAL_ERROR "acgm needs Kokkos 3.4 or later, but ${Kokkos_DIR} has ${Kokkos_VERSION}")
endif()
# Kokkos Kernels is usually installed beside Kokkos.
find_package(KokkosKernels REQUIRED HINTS ${Kokkos_DIR}/../KokkosKernels)
include(cmake/compiler_flags.cmake)

add_library(acgm)
add_library(acgm::acgm ALIAS acgm)
target_compile_features(acgm PUBLIC cxx_std_17)
target_link_libraries(acgm PUBLIC Kokkos::kokkos PRIVATE Kokkos::kokkoskernels)
acgm_configure_target(acgm)
add_subdirectory(core)
add_subdirectory(parallel)
add_subdirectory(problems)

if(ACGM_BUILD_APP)
  add_subdirectory(app)
endif()
if(ACGM_BUILD_TESTS)
  enable_testing()
  add_subdirectory(tests)
  add_subdirectory(examples)
  add_subdirectory(perf)
  include(cmake/check_headers.cmake)
endif()
