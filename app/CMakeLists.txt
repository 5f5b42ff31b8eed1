find_package(CLI11 2.0 REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(PNG 1.6 REQUIRED)
find_package(TIFF 4.1 REQUIRED)

# The file formats need no Kokkos. The tests and the benchmarks use them too.
add_library(
  acgm_io STATIC
  io/image_file.cpp
  io/input_file.cpp
  io/memory.cpp
  io/npy.cpp
  io/npy_header.cpp
  io/output_file.cpp
  io/png.cpp
  io/raster.cpp
  io/samples.cpp
  io/tiff.cpp
  io/tiff_handle.cpp
  io/tiff_page.cpp
  io/tiff_stack.cpp)
target_link_libraries(acgm_io PUBLIC PNG::PNG TIFF::TIFF)
acgm_configure_target(acgm_io)

# acgm_optional_format(FITS io/fits.cpp FOUND TARGET...) adds a format, or says why not.
function(acgm_optional_format name source found)
  if(ACGM_ENABLE_${name} AND found)
    target_sources(acgm_io PRIVATE ${source})
    target_compile_definitions(acgm_io PUBLIC ACGM_HAS_${name})
    target_link_libraries(acgm_io PUBLIC ${ARGN})
  elseif(ACGM_ENABLE_${name})
    message(WARNING "The library for ${name} was not found, so the command will not read such "
                    "files. Install it, or set ACGM_ENABLE_${name}=OFF.")
  endif()
endfunction()

find_package(JPEG QUIET)
find_package(ZLIB REQUIRED)
acgm_optional_format(JPEG io/jpeg.cpp "${JPEG_FOUND}" JPEG::JPEG ZLIB::ZLIB)

find_path(ACGM_CFITSIO_INCLUDE_DIR fitsio.h PATH_SUFFIXES cfitsio)
find_library(ACGM_CFITSIO_LIBRARY cfitsio)
if(ACGM_CFITSIO_INCLUDE_DIR AND ACGM_CFITSIO_LIBRARY)
  add_library(acgm_cfitsio INTERFACE)
  target_include_directories(acgm_cfitsio SYSTEM INTERFACE ${ACGM_CFITSIO_INCLUDE_DIR})
  target_link_libraries(acgm_cfitsio INTERFACE ${ACGM_CFITSIO_LIBRARY})
  set(cfitsio_found ON)
endif()
acgm_optional_format(FITS io/fits.cpp "${cfitsio_found}" acgm_cfitsio)

add_subdirectory(data)

add_executable(
  acgm_command
  cli/arguments/arguments.cpp
  cli/arguments/number_argument.cpp
  cli/arguments/own_files.cpp
  cli/arguments/path_argument.cpp
  cli/arguments/penalty_argument.cpp
  cli/arguments/psf_argument.cpp
  cli/images/denoise_deblur.cpp
  cli/images/image_slabs.cpp
  cli/images/restore.cpp
  cli/images/sample_range.cpp
  cli/main.cpp
  cli/models/fit.cpp
  cli/models/model_summary.cpp
  cli/models/predict.cpp
  cli/models/prediction_file.cpp
  cli/runtime/kokkos_start.cpp
  cli/runtime/node_share.cpp
  cli/runtime/report.cpp
  cli/runtime/runtime.cpp
  cli/runtime/trace_file.cpp
  cli/runtime/watcher.cpp)
if(ACGM_ENABLE_MPI)
  target_sources(acgm_command PRIVATE cli/runtime/cluster_mpi.cpp)
else()
  target_sources(acgm_command PRIVATE cli/runtime/cluster_alone.cpp)
endif()
set_target_properties(acgm_command PROPERTIES OUTPUT_NAME acgm)
target_link_libraries(acgm_command PRIVATE acgm::acgm acgm_data acgm_io CLI11::CLI11
                                           nlohmann_json::nlohmann_json)
acgm_define_strings(
  acgm_command build_versions.hpp ACGM_KOKKOS_KERNELS_VERSION "${KokkosKernels_VERSION}"
  ACGM_COMPILER "${CMAKE_CXX_COMPILER_ID} ${CMAKE_CXX_COMPILER_VERSION}")
acgm_configure_target(acgm_command)
