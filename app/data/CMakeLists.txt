find_package(FastFloat REQUIRED)
find_package(Iconv REQUIRED)
find_package(nlohmann_json 3.9 REQUIRED)
find_package(ZLIB REQUIRED)

# The readers and writers of the files of fit and predict. They need no Kokkos.
add_library(
  acgm_data STATIC
  columns/category_column.cpp
  columns/coded_columns.cpp
  columns/date_column.cpp
  columns/date_text.cpp
  columns/label_checks.cpp
  columns/missing_values.cpp
  format.cpp
  load_for_fitting.cpp
  load_for_predicting.cpp
  matrices/entry_router.cpp
  matrices/libsvm.cpp
  matrices/market_entries.cpp
  matrices/matrix_market.cpp
  matrices/matrix_market_header.cpp
  matrices/npy_matrix.cpp
  rows/column_match.cpp
  rows/column_plan.cpp
  rows/dataset.cpp
  rows/text_part.cpp
  rows/together.cpp
  rows/value_list.cpp
  tables/delimiter.cpp
  tables/table.cpp
  tables/table_header.cpp
  tables/table_layout.cpp
  tables/table_sample.cpp
  text/byte_stream.cpp
  text/encoding.cpp
  text/line_reader.cpp
  text/numbers.cpp
  text/quoted_breaks.cpp
  text/records.cpp
  text/room.cpp
  text/text.cpp
  vector_file.cpp
  ../model/model_reader.cpp
  ../model/model_writer.cpp
  ../model/schema_reader.cpp)
target_link_libraries(
  acgm_data
  PUBLIC acgm_io
  PRIVATE FastFloat::fast_float Iconv::Iconv nlohmann_json::nlohmann_json ZLIB::ZLIB)
# Of the library they use only Ranks and the list of losses, so they compile without Kokkos's flags.
cmake_path(SET root NORMALIZE ${CMAKE_CURRENT_SOURCE_DIR}/../..)
target_include_directories(acgm_data PUBLIC ${root}core/include ${root}problems/include)
target_link_libraries(acgm_data INTERFACE acgm::acgm)
acgm_configure_target(acgm_data)
