find_package(Catch2 REQUIRED)
if(Catch2_VERSION VERSION_LESS 2.13)
  message(FATAL_ERROR "The tests need Catch2 2.13 or 3, but found ${Catch2_VERSION}")
endif()

add_library(acgm_test_main STATIC support/main.cpp)
target_link_libraries(acgm_test_main PUBLIC acgm::acgm Catch2::Catch2)
acgm_configure_target(acgm_test_main LENIENT)

# acgm_add_tests(FOLDER NAME...) builds FOLDER/test_NAME.cpp into one program, and makes each file
# the CTest test FOLDER.NAME. Nothing is run at build time, so a GPU build needs no GPU.
function(acgm_add_tests folder)
  add_executable(test_${folder})
  target_link_libraries(test_${folder} PRIVATE acgm_test_main)
  acgm_configure_target(test_${folder} LENIENT)
  foreach(name IN LISTS ARGN)
    target_sources(test_${folder} PRIVATE ${folder}/test_${name}.cpp)
    add_test(NAME ${folder}.${name} COMMAND test_${folder} --filenames-as-tags "[#test_${name}]")
    set_tests_properties(
      ${folder}.${name} PROPERTIES FAIL_REGULAR_EXPRESSION "No test cases matched"
                                   SKIP_REGULAR_EXPRESSION "acgm-test-skipped")
  endforeach()
endfunction()

acgm_add_tests(core checks guarantees launcher minimize momentum robustness stopping)
acgm_add_tests(problems allocation deblur deblur_operators denoise)

if(ACGM_BUILD_APP)
  set(ACGM_PNGSUITE_DIR "${PROJECT_SOURCE_DIR}/../shared/data/formats/png"
      CACHE PATH "Willem van Schaik's PngSuite; its test is skipped if this is absent")
  find_package(nlohmann_json REQUIRED)
  find_package(ZLIB REQUIRED)
  acgm_add_tests(app bad_input command npy output_file png pngsuite reference samples tiff)
  target_sources(test_app PRIVATE support/process.cpp)
  target_link_libraries(test_app PRIVATE acgm_io nlohmann_json::nlohmann_json ZLIB::ZLIB)
  target_compile_definitions(
    test_app PRIVATE ACGM_COMMAND="$<TARGET_FILE:acgm_command>"
                     ACGM_SOURCE_DIR="${PROJECT_SOURCE_DIR}" ACGM_PNGSUITE_DIR="${ACGM_PNGSUITE_DIR}")
  add_dependencies(test_app acgm_command)
endif()
