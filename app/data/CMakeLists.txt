find_package(FastFloat REQUIRED)
find_package(Iconv REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(ZLIB REQUIRED)

# The files of fit and predict. They need no Kokkos.
add_library(
  acgm_data STATIC
  byte_stream.cpp
  column_match.cpp
  column_plan.cpp
  delimiter.cpp
  encoding.cpp
  entry_router.cpp
  format.cpp
  libsvm.cpp
  line_reader.cpp
  load.cpp
  market_entries.cpp
  matrix_market.cpp
  matrix_market_header.cpp
  model_reader.cpp
  model_writer.cpp
  npy_matrix.cpp
  numbers.cpp
  quoted_breaks.cpp
  records.cpp
  room.cpp
  table.cpp
  table_header.cpp
  table_layout.cpp
  table_sample.cpp
  text.cpp
  text_part.cpp
  together.cpp
  value_list.cpp
  vector_file.cpp)
target_link_libraries(
  acgm_data
  PUBLIC acgm_io
  PRIVATE FastFloat::fast_float Iconv::Iconv nlohmann_json::nlohmann_json ZLIB::ZLIB)
# Of the library they use only core/ranks.cpp, and so are compiled without Kokkos's flags.
target_include_directories(acgm_data PUBLIC ${CMAKE_CURRENT_SOURCE_DIR}/../../core/include)
target_link_libraries(acgm_data INTERFACE acgm::acgm)
acgm_configure_target(acgm_data)
