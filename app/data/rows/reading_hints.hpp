// Which files to read, and how.
#pragma once

#include <acgm/targets.hpp>

#include "app/data/rows/dataset.hpp"

#include <optional>
#include <string>
#include <vector>

namespace acgm::app {

enum class DataFormat { table, libsvm, matrix_market, npy };

/// How to read a file. What is absent is detected.
struct ReadingHints {
  std::optional<DataFormat> format;       ///< --format
  std::optional<bool> header;             ///< --header yes|no
  std::optional<char> delimiter;          ///< --delimiter
  std::optional<char> decimal_mark;       ///< --decimal point|comma
  std::optional<std::string> encoding;    ///< --encoding
  std::optional<int> index_base;          ///< --index-base
  std::vector<std::string> drop;          ///< --drop: names, or places from 1
  std::optional<Missing> missing{};       ///< --missing
  std::optional<DateOrder> date_order{};  ///< --date-order
};

struct TrainingFiles {
  std::string data;
  ReadingHints hints;
  std::optional<std::string> target;       ///< --target: a name, or a place from 1
  std::optional<std::string> target_file;  ///< --target-file
  std::optional<std::string> weights;      ///< --weights: a file, or else a column
  TargetKind target_kind = TargetKind::real;
  // Columns, as for --target.
  std::optional<std::string> offset{};
  std::optional<std::string> exposure{};
  std::optional<std::string> fold_column{};
  std::vector<std::string> categorical{};
};

}  // namespace acgm::app
