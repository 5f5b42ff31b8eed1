find_package(Catch2 REQUIRED)
if(Catch2_VERSION VERSION_LESS 2.13)
  message(FATAL_ERROR "The tests need Catch2 2.13 or 3, but found ${Catch2_VERSION}")
endif()

add_library(acgm_test_main STATIC support/main.cpp)
target_link_libraries(acgm_test_main PUBLIC acgm::acgm Catch2::Catch2)
acgm_configure_target(acgm_test_main LENIENT)
if(CMAKE_CXX_COMPILER_ID MATCHES "GNU|Clang")
  # The tests' own code takes far longer to optimise than to run.
  set(test_optimisation $<$<CONFIG:Release>:-O1>)
endif()
target_compile_options(acgm_test_main PUBLIC ${test_optimisation})

function(acgm_add_test_file folder name)
  target_sources(test_${folder} PRIVATE ${folder}/test_${name}.cpp)
  add_test(NAME ${folder}.${name} COMMAND test_${folder} --filenames-as-tags "[#test_${name}]~[long]")
  set_tests_properties(
    ${folder}.${name} PROPERTIES FAIL_REGULAR_EXPRESSION "No test cases matched"
                                 SKIP_REGULAR_EXPRESSION "acgm-test-skipped")
endfunction()

# acgm_add_tests(FOLDER NAME...) builds FOLDER/test_NAME.cpp into one program, and makes each file
# the CTest test FOLDER.NAME. Nothing is run at build time, so a GPU build needs no GPU.
function(acgm_add_tests folder)
  add_executable(test_${folder})
  target_link_libraries(test_${folder} PRIVATE acgm_test_main)
  acgm_configure_target(test_${folder} LENIENT)

  # Parsing Kokkos and Catch2 is much of the build, so files are compiled several at a time. That
  # is why each has a namespace of its own.
  set_target_properties(test_${folder} PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 6)
  foreach(name IN LISTS ARGN)
    acgm_add_test_file(${folder} ${name})
  endforeach()
endfunction()

acgm_add_tests(core checks guarantees launcher methods minimize momentum robustness stopping)
acgm_add_tests(parallel lane lanes speculation tables)
acgm_add_tests(problems allocation deblur deblur_operators denoise)

acgm_add_tests(models degenerate fused gap gram hard_data hessian launches losses operators path
               penalties resume screening)
set_target_properties(test_models PROPERTIES UNITY_BUILD_BATCH_SIZE 7)

add_test(NAME problems.long COMMAND test_problems "[long]")

# Three lanes need three threads. The scheduler must also work with fewer, and with bound ones.
set_tests_properties(parallel.lanes parallel.speculation parallel.tables
                     PROPERTIES ENVIRONMENT OMP_NUM_THREADS=3)
foreach(variant IN ITEMS "1;false" "2;false" "2;spread" "3;close" "6;spread")
  list(GET variant 0 threads)
  list(GET variant 1 binding)
  set(name parallel.threads_${threads}_bind_${binding})
  add_test(NAME ${name} COMMAND test_parallel "~[slow]")
  set_tests_properties(${name} PROPERTIES ENVIRONMENT
                                          "OMP_NUM_THREADS=${threads};OMP_PROC_BIND=${binding}")
endforeach()

if(ACGM_BUILD_APP)
  set(ACGM_SHARED_DATA_DIR "${PROJECT_SOURCE_DIR}/../shared/data"
      CACHE PATH "Public test files, whose tests are skipped if they are absent")
  find_package(nlohmann_json REQUIRED)
  find_package(ZLIB REQUIRED)
  acgm_add_tests(app bad_input checkpoint command fit matrices npy output_file png pngsuite
                 reference samples tiff)
  set_target_properties(test_app PROPERTIES UNITY_BUILD_BATCH_SIZE 7)
  target_sources(test_app PRIVATE support/process.cpp)
  target_link_libraries(test_app PRIVATE acgm_io nlohmann_json::nlohmann_json ZLIB::ZLIB)
  target_compile_definitions(
    test_app PRIVATE ACGM_COMMAND="$<TARGET_FILE:acgm_command>"
                     ACGM_SOURCE_DIR="${PROJECT_SOURCE_DIR}" ACGM_SHARED_DATA_DIR="${ACGM_SHARED_DATA_DIR}")
  add_dependencies(test_app acgm_command)
  include(formats/CMakeLists.txt)
endif()
if(ACGM_ENABLE_MPI)
  include(ranks/CMakeLists.txt)
endif()
