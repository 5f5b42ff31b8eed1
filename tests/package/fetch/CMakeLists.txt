# A user's project that takes acgm from git, at ACGM_URL and ACGM_COMMIT, and builds the examples.
cmake_minimum_required(VERSION 3.21)
project(fetches_acgm LANGUAGES CXX)

include(FetchContent)
FetchContent_Declare(acgm GIT_REPOSITORY ${ACGM_URL} GIT_TAG ${ACGM_COMMIT})
FetchContent_MakeAvailable(acgm)

foreach(target IN ITEMS acgm_command acgm_io perf_schedules test_core example_01_lasso)
  if(TARGET ${target})
    message(FATAL_ERROR "As a subproject, acgm must not add ${target}")
  endif()
endforeach()

enable_testing()
add_subdirectory(${acgm_SOURCE_DIR}/examples examples)
