// Reads the files of `fit` and `predict`. Every error in them is an InputError.
#pragma once

#include "app/data/rows/dataset.hpp"
#include "app/data/rows/reading_hints.hpp"
#include "core/util/ranks.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace acgm::app {

/// Collective. Each rank gets a contiguous range of the rows, in rank order, which may be empty.
/// The whole dataset has at least one row and one column. An error is thrown on all ranks, on some
/// as a plain std::invalid_argument. The weights are empty only if all the file's weights are
/// equal.
template <class Scalar>
Dataset<Scalar> load_for_fitting(const TrainingFiles& files, const detail::Ranks& ranks = {});

/// The features have the model's columns, in its order. Given their kind, there are targets if the
/// file has them: classes are 0, 1, ..., and NaN is one that is missing or unknown.
Dataset<double> load_for_predicting(const std::string& path, const ReadingHints& hints,
                                    const Schema& schema, std::size_t columns,
                                    std::optional<TargetKind> targets = std::nullopt);

/// Reads a file of `count` numbers, one for each `what`, such as "column". Infinities are refused
/// unless `allow_infinite` is set.
std::vector<double> load_numbers(const std::string& path, std::size_t count,
                                 const std::string& what, bool allow_infinite = false);

}  // namespace acgm::app
