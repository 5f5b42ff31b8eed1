target_sources(
  acgm
  PRIVATE checks.cpp
          descent_test.cpp
          line_search.cpp
          minimize.cpp
          monitor.cpp
          result.cpp
          sequential_stepper.cpp
          solve.cpp
          stopping.cpp
          vector_ops.cpp)
target_include_directories(acgm PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
