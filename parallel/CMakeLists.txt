find_package(Threads REQUIRED)
target_link_libraries(acgm PRIVATE Threads::Threads)
target_sources(
  acgm
  PRIVATE distributed/halo.cpp
          minimize.cpp
          speculation/call_log.cpp
          speculation/lane.cpp
          speculation/lane_runner.cpp
          speculation/lanes.cpp
          speculation/placement.cpp
          speculation/schedule.cpp
          speculation/speculative_stepper.cpp)
target_include_directories(acgm PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/include>)

if(ACGM_ENABLE_MPI)
  target_sources(acgm PRIVATE mpi/transport.cpp)
  # The other units then stay as they are without MPI, and a compiler cache serves both builds.
  set_source_files_properties(mpi/transport.cpp TARGET_DIRECTORY acgm
                              PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_link_libraries(acgm PUBLIC MPI::MPI_CXX)
  target_compile_definitions(acgm PUBLIC ACGM_ENABLE_MPI)
  target_include_directories(acgm PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}/mpi/include>)
endif()
