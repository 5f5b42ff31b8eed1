# On its own, this builds the examples against an installed acgm:
#   cmake -S examples -B build/examples -DCMAKE_PREFIX_PATH=/path/to/acgm
cmake_minimum_required(VERSION 3.21)
project(acgm_examples LANGUAGES CXX)
set(CMAKE_CXX_EXTENSIONS OFF) # Kokkos asks for this.
enable_testing()

if(NOT TARGET acgm::acgm)
  find_package(acgm 0.1 REQUIRED)
endif()

foreach(name IN ITEMS 01_lasso 02_own_oracles 03_tomography 04_denoise)
  add_executable(example_${name} ${name}.cpp)
  target_link_libraries(example_${name} PRIVATE acgm::acgm)
  add_test(NAME example.${name} COMMAND example_${name})
endforeach()
