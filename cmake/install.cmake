# What `cmake --install` and CPack put where. The installation may be moved as a whole.

include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(package_dir ${CMAKE_INSTALL_LIBDIR}/cmake/acgm)
set(data_dir ${CMAKE_INSTALL_DATADIR}/acgm)
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
file(RELATIVE_PATH ACGM_BIN_TO_DATA ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_DATADIR}/acgm)

# A program finds the library beside itself, and a shared Kokkos where it was at build time.
function(acgm_install_program target)
  set(origin $ORIGIN)
  if(APPLE)
    set(origin @loader_path)
  endif()
  set_property(TARGET ${target} APPEND PROPERTY INSTALL_RPATH ${origin}/${bin_to_lib})
  set_target_properties(${target} PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
  install(TARGETS ${target})
endfunction()

set_target_properties(acgm PROPERTIES INSTALL_RPATH_USE_LINK_PATH ON)
install(TARGETS acgm EXPORT acgm INCLUDES DESTINATION ${CMAKE_INSTALL_INCLUDEDIR})
install(DIRECTORY core/include/ parallel/include/ problems/include/ TYPE INCLUDE)
if(ACGM_ENABLE_MPI)
  install(DIRECTORY parallel/mpi/include/ TYPE INCLUDE)
endif()
install(EXPORT acgm NAMESPACE acgm:: FILE acgmTargets.cmake DESTINATION ${package_dir})
configure_package_config_file(cmake/acgmConfig.cmake.in package/acgmConfig.cmake
                              INSTALL_DESTINATION ${package_dir})
write_basic_package_version_file(package/acgmConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY ${PROJECT_BINARY_DIR}/package/ DESTINATION ${package_dir})

install(DIRECTORY examples DESTINATION ${data_dir})
install(FILES README.md DESTINATION ${data_dir})
install(DIRECTORY docs DESTINATION ${data_dir})

if(ACGM_BUILD_APP)
  acgm_install_program(acgm_command)
endif()
if(ACGM_BUILD_PERF)
  acgm_install_program(perf_schedules)
  acgm_install_program(perf_kernels)
  configure_file(perf/acgm-perf scripts/acgm-perf @ONLY)
  install(PROGRAMS ${PROJECT_BINARY_DIR}/scripts/acgm-perf TYPE BIN)
  install(DIRECTORY perf/acgm_perf perf/slurm DESTINATION ${data_dir}/perf
          PATTERN __pycache__ EXCLUDE)
  install(FILES perf/requirements.txt perf/requirements-glm.txt perf/requirements-peers.txt
          DESTINATION ${data_dir}/perf)
endif()

# An archive is meant for other machines, so a build that is tuned for this one makes none.
if(PROJECT_IS_TOP_LEVEL AND NOT ACGM_NATIVE)
  set(CPACK_GENERATOR TGZ)
  set(CPACK_SOURCE_GENERATOR "")
  set(CPACK_PACKAGE_FILE_NAME acgm-${PROJECT_VERSION}-${CMAKE_SYSTEM_NAME}-${CMAKE_SYSTEM_PROCESSOR})
  include(CPack)
endif()
