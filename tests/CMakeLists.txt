find_package(Catch2 REQUIRED)
if(Catch2_VERSION VERSION_LESS 2.13)
  message(FATAL_ERROR "The tests need Catch2 2.13 or 3, but found ${Catch2_VERSION}")
endif()

add_library(acgm_test_main STATIC support/main.cpp)
target_link_libraries(acgm_test_main PUBLIC acgm::acgm Catch2::Catch2)
acgm_configure_target(acgm_test_main LENIENT)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # The tests' own code takes far longer to optimise than to run.
  set(test_optimisation $<$<CONFIG:Release>:-O1> $<$<CONFIG:None>:-O0>)
endif()
target_compile_options(acgm_test_main PUBLIC ${test_optimisation})

function(acgm_add_test_program program)
  add_executable(${program})
  target_link_libraries(${program} PRIVATE acgm_test_main)
  acgm_configure_target(${program} LENIENT)
  # Parsing Kokkos and Catch2 is much of the build, so files are compiled several at a time. That
  # is why each has a namespace of its own.
  if(NOT CMAKE_UNITY_BUILD)
    set_target_properties(${program} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 7)
  endif()
endfunction()

# Under the CUDA emulator, a case with the tag [heavy] takes about ten seconds or more, and one with
# [long] over five minutes.
set(ACGM_TEST_FILTER "" CACHE STRING "Catch2's tags that each test must also match, such as ~[heavy]")

# acgm_add_tests(PROGRAM a/b NAME...) adds each a/b/test_NAME.cpp to the program, as the CTest test
# a.b.NAME. Nothing is run at build time, so a GPU build needs no GPU.
function(acgm_add_tests program folder)
  string(REPLACE / . prefix ${folder})
  # Only a filter may leave a file without a case.
  if(ACGM_TEST_FILTER)
    set(outcomes SKIP_REGULAR_EXPRESSION "acgm-test-skipped|No test cases matched")
  else()
    set(outcomes SKIP_REGULAR_EXPRESSION "acgm-test-skipped"
                 FAIL_REGULAR_EXPRESSION "No test cases matched")
  endif()
  foreach(name IN LISTS ARGN)
    target_sources(${program} PRIVATE ${folder}/test_${name}.cpp)
    add_test(NAME ${prefix}.${name} COMMAND ${program} --filenames-as-tags
                                           "[#test_${name}]~[.]${ACGM_TEST_FILTER}")
    set_tests_properties(${prefix}.${name} PROPERTIES ${outcomes})
  endforeach()
endfunction()

acgm_add_test_program(test_core)
acgm_add_tests(test_core core/kernels launcher simd thread_gauge)
acgm_add_tests(test_core core/util control_group)
acgm_add_tests(test_core core/methods guarantees methods momentum)
acgm_add_tests(test_core core/solver checks confirmation robustness stopping)

acgm_add_test_program(test_parallel)
acgm_add_tests(test_parallel parallel callables minimize)
acgm_add_tests(test_parallel parallel/speculation lane lanes speculation tables)

# Three lanes need three threads. The scheduler must also work with fewer, and with bound ones.
set_tests_properties(parallel.speculation.lanes parallel.speculation.speculation
                     parallel.speculation.tables PROPERTIES ENVIRONMENT OMP_NUM_THREADS=3)
foreach(variant IN ITEMS "1;false" "2;false" "2;spread" "3;close" "6;spread")
  list(GET variant 0 threads)
  list(GET variant 1 binding)
  set(name parallel.threads_${threads}_bind_${binding})
  add_test(NAME ${name} COMMAND test_parallel --filenames-as-tags "~[slow]~[#test_minimize]~[#test_callables]")
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
                                          "OMP_NUM_THREADS=${threads};OMP_PROC_BIND=${binding}")
endforeach()

acgm_add_test_program(test_problems)
acgm_add_tests(test_problems problems/imaging allocation calibration convolution deblur
               deblur_operators denoise measured_psf restore restore_quality roughness)
acgm_add_tests(test_problems problems/operators blocks indicators operators sweep)
acgm_add_tests(test_problems problems/penalties penalties penalty_catalogue)
acgm_add_tests(test_problems problems/losses loss_catalogue losses)
acgm_add_tests(test_problems problems/linear_model degenerate fused gap gram hard_data hessian
               launches linear_model many_unpenalised multinomial newton_prox passes path
               path_metrics prepared_fits resume screening tall_qr user_terms)

# The cases above use the widest vectors of this processor. Each size has kernels of its own.
if(NOT ACGM_TEST_FILTER AND NOT Kokkos_ENABLE_CUDA AND NOT Kokkos_ENABLE_HIP)
  set(files blocks deblur deblur_operators denoise gram losses operators sweep)
  list(TRANSFORM files REPLACE ".+" "[#test_\\0]~[.]")
  list(JOIN files , files)
  foreach(bytes IN ITEMS 16 32)
    add_test(NAME problems.simd_${bytes} COMMAND test_problems --filenames-as-tags ${files})
    set_tests_properties(problems.simd_${bytes} PROPERTIES ENVIRONMENT ACGM_SIMD_BYTES=${bytes}
                                                           FAIL_REGULAR_EXPRESSION "No test cases matched")
  endforeach()
endif()

add_library(missing_members OBJECT EXCLUDE_FROM_ALL problems/missing_members.cpp)
target_link_libraries(missing_members PRIVATE acgm::acgm)
set_target_properties(missing_members PROPERTIES UNITY_BUILD OFF)
add_test(NAME problems.missing_members COMMAND ${CMAKE_COMMAND} --build ${PROJECT_BINARY_DIR}
                                               --target missing_members)
set_tests_properties(
  problems.missing_members PROPERTIES PASS_REGULAR_EXPRESSION
                                      "loss needs .double mean.*penalty needs .double prox")

# A program written against release 0.1, which must compile and pass unchanged.
add_executable(public_names_0_1 release/0.1/public_names.cpp)
target_link_libraries(public_names_0_1 PRIVATE acgm::acgm)
target_compile_options(public_names_0_1 PRIVATE ${test_optimisation})
add_test(NAME release.public_names_0_1 COMMAND public_names_0_1)

add_subdirectory(docs)

if(ACGM_BUILD_APP)
  set(ACGM_SHARED_DATA_DIR "${PROJECT_SOURCE_DIR}/../shared/data"
      CACHE PATH "Public test files, whose tests are skipped if they are absent")
  find_package(nlohmann_json REQUIRED)
  find_package(Threads REQUIRED)
  find_package(ZLIB REQUIRED)
  acgm_add_test_program(test_app)
  acgm_add_tests(test_app app/cli bad_input checkpoint command fit hard_fits kokkos_settings
                 loss_catalogue matrices reference restore table_optima tables threads)
  acgm_add_tests(test_app app/io npy output_file png pngsuite samples tiff)
  get_target_property(formats acgm_io INTERFACE_COMPILE_DEFINITIONS)
  if(ACGM_HAS_FITS IN_LIST formats)
    acgm_add_tests(test_app app/io fits)
  endif()
  if(ACGM_HAS_JPEG IN_LIST formats)
    acgm_add_tests(test_app app/io jpeg)
  endif()
  acgm_add_tests(test_app app/data categories columns dates libsvm matrix_market missing npy_matrix public_matrices shares
                 table text vectors)
  acgm_add_tests(test_app app/model model_file)
  acgm_add_tests(test_app release release)
  target_sources(test_app PRIVATE support/process.cpp)
  target_link_libraries(test_app PRIVATE acgm_data nlohmann_json::nlohmann_json Threads::Threads
                                         ZLIB::ZLIB)
  acgm_define_strings(
    test_app build_paths.hpp ACGM_COMMAND "$<TARGET_FILE:acgm_command>"
    ACGM_SOURCE_DIR "${PROJECT_SOURCE_DIR}" ACGM_SHARED_DATA_DIR "${ACGM_SHARED_DATA_DIR}")
  add_dependencies(test_app acgm_command)

  find_package(Python3 3.10 COMPONENTS Interpreter)
  if(Python3_FOUND)
    add_test(NAME app.cli.random_fits
             COMMAND Python3::Interpreter -B ${CMAKE_CURRENT_SOURCE_DIR}/app/cli/random_fits/check.py
                     $<TARGET_FILE:acgm_command> 550 100)
  endif()
endif()

if(ACGM_ENABLE_MPI)
  include(mpi.cmake)
endif()
