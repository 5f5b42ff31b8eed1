# The target acgm_headers compiles each public header on its own, as a user's first include.

file(GLOB headers ${PROJECT_SOURCE_DIR}/*/include/acgm/*.hpp)
add_library(acgm_headers OBJECT EXCLUDE_FROM_ALL)
set_target_properties(acgm_headers PROPERTIES UNITY_BUILD OFF)
target_link_libraries(acgm_headers PRIVATE acgm::acgm)
foreach(header IN LISTS headers)
  get_filename_component(name ${header} NAME_WE)
  set(source ${PROJECT_BINARY_DIR}/headers/${name}.cpp)
  file(CONFIGURE OUTPUT ${source} CONTENT "#include <acgm/${name}.hpp>\n")
  target_sources(acgm_headers PRIVATE ${source})
endforeach()
