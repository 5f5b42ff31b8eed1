target_sources(
  acgm
  PRIVATE checkpoint/archive.cpp
          checkpoint/checkpoints.cpp
          checkpoint/reader.cpp
          checkpoint/shared_file.cpp
          checkpoint/writer.cpp
          kernels/simd.cpp
          kernels/thread_gauge.cpp
          kernels/vector_ops.cpp
          methods/budget.cpp
          methods/solve.cpp
          solver/checks.cpp
          solver/confirmation.cpp
          solver/descent_test.cpp
          solver/job.cpp
          solver/line_search.cpp
          solver/monitor.cpp
          solver/result.cpp
          solver/stopping.cpp
          steppers/black_box_inspector.cpp
          steppers/black_box_stepper.cpp
          util/ranks.cpp)
target_include_directories(acgm PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)
