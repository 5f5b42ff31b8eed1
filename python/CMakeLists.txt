find_package(Python 3.10 REQUIRED COMPONENTS Interpreter Development.Module)
find_package(nanobind CONFIG REQUIRED)

# NOMINSIZE keeps the build type's optimisation.
nanobind_add_module(_core NOMINSIZE NB_SUPPRESS_WARNINGS bindings/imaging.cpp bindings/linear_models.cpp
                    bindings/minimize.cpp bindings/module.cpp bindings/solving.cpp)
target_link_libraries(_core PRIVATE acgm::acgm)
acgm_configure_target(_core)
if(CMAKE_SYSTEM_NAME STREQUAL Linux)
  # Another module of the process may hold a Kokkos of its own.
  target_link_options(_core PRIVATE LINKER:--exclude-libs,ALL)
endif()
nanobind_add_stub(core_stub MODULE _core OUTPUT _core.pyi PYTHON_PATH $<TARGET_FILE_DIR:_core>
                  DEPENDS _core)

set(ACGM_PYTHON_INSTALL_DIR . CACHE STRING "The folder that gets the package, such as site-packages")
install(TARGETS _core LIBRARY DESTINATION ${ACGM_PYTHON_INSTALL_DIR}/acgm)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/_core.pyi DESTINATION ${ACGM_PYTHON_INSTALL_DIR}/acgm)
if(NOT SKBUILD)
  install(DIRECTORY acgm DESTINATION ${ACGM_PYTHON_INSTALL_DIR} PATTERN __pycache__ EXCLUDE)
endif()
