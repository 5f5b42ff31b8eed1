// Reads the files of `fit` and `predict`. Every fault in them is an InputError.
#pragma once

#include "app/data/dataset.hpp"
#include "core/ranks.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace acgm::app {

enum class DataFormat { table, libsvm, matrix_market, npy };

/// How to read a file. What is absent is detected.
struct ReadingHints {
  std::optional<DataFormat> format;     ///< --format
  std::optional<bool> header;           ///< --header yes|no
  std::optional<char> delimiter;        ///< --delimiter
  std::optional<char> decimal_mark;     ///< --decimal point|comma
  std::optional<std::string> encoding;  ///< --encoding
  std::optional<int> index_base;        ///< --index-base
  std::vector<std::string> drop;        ///< --drop: names, or places from 1
};

enum class TargetKind { real, non_negative, two_classes };

struct TrainingFiles {
  std::string data;
  ReadingHints hints;
  std::optional<std::string> target;       ///< --target: a name, or a place from 1
  std::optional<std::string> target_file;  ///< --target-file
  std::optional<std::string> weights;      ///< --weights
  TargetKind target_kind = TargetKind::real;
};

/// Collective. Each rank gets a run of the rows, in the order of the ranks, and perhaps none. The
/// whole has at least one row and one column. A fault is thrown on all ranks, on some as a plain
/// std::invalid_argument. Weights are empty only if all those of the file are equal.
template <class Scalar>
Dataset<Scalar> load_for_fitting(const TrainingFiles& files, const detail::Ranks& ranks = {});

/// The features have the model's columns, in its order. There are no targets.
Dataset<double> load_for_predicting(const std::string& path, const ReadingHints& hints,
                                    const Schema& schema, std::size_t columns);

/// A file of `count` numbers, one for each `what`, such as "column". Infinities pass only if asked.
std::vector<double> load_numbers(const std::string& path, std::size_t count,
                                 const std::string& what, bool allow_infinite = false);

}  // namespace acgm::app
