target_sources(
  acgm
  PRIVATE archive.cpp
          black_box_stepper.cpp
          checkpoint/checkpoints.cpp
          checkpoint/reader.cpp
          checkpoint/shared_file.cpp
          checkpoint/writer.cpp
          checks.cpp
          descent_test.cpp
          job.cpp
          line_search.cpp
          method_rules.cpp
          monitor.cpp
          ranks.cpp
          result.cpp
          solve.cpp
          stopping.cpp
          vector_ops.cpp)
target_include_directories(acgm PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
