# Included by tests/CMakeLists.txt, to whose folder the paths are relative.

find_package(Threads REQUIRED)
acgm_add_tests(formats columns libsvm matrix_market model_file npy_matrix
               public_matrices shares table text vectors)
target_sources(test_formats PRIVATE support/process.cpp)
target_link_libraries(test_formats PRIVATE acgm_data Threads::Threads ZLIB::ZLIB)
target_compile_definitions(
  test_formats
  PRIVATE ACGM_COMMAND="$<TARGET_FILE:acgm_command>" ACGM_SOURCE_DIR="${PROJECT_SOURCE_DIR}"
          ACGM_SHARED_DATA_DIR="${ACGM_SHARED_DATA_DIR}")
