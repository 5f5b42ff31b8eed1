// A user's data between its files and the solver.
#pragma once

#include <acgm/targets.hpp>

#include "problems/operators/host_matrix.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <vector>

namespace acgm::app {

/// One row for each sample. Every value is finite, or NaN where it is missing. A category has one
/// column, with the numbers of its levels.
template <class Scalar>
struct Features {
  using Layout = detail::MatrixOrder;
  Layout layout = Layout::row_major;
  std::size_t rows = 0;
  std::size_t columns = 0;  ///< Fits an int.
  std::vector<Scalar> values;
  /// Only if sparse: compressed rows, in which no column repeats.
  std::vector<std::size_t> row_starts;
  std::vector<int> indices;

  /// Only if dense.
  Scalar& at(std::size_t row, std::size_t column) {
    return values[layout == Layout::row_major ? row * columns + column : column * rows + row];
  }

  detail::HostMatrix<Scalar> view() const {
    return {layout,
            rows,
            columns,
            values.data(),
            layout == Layout::row_major ? columns : rows,
            row_starts.data(),
            indices.data()};
  }
};

enum class Missing { refuse, drop, mean };

/// Of a date such as 01/02/2020.
enum class DateOrder { day_first, month_first };

/// How the cells of a column become numbers.
struct Coding {
  enum class Kind { numbers, category, days, seconds };

  Kind kind = Kind::numbers;
  std::vector<std::string> levels{};  ///< Of a category. The first is the baseline.
  std::optional<DateOrder> order{};   ///< If its dates needed one.
};

/// A column that is no feature. The name is empty if the file has none, and the place is from 1.
struct NamedColumn {
  std::string name;
  std::size_t place = 0;
};

/// What a model must remember in order to read new data as it read the old.
struct Schema {
  std::vector<std::string> column_names;  ///< Empty if the file has none.
  std::optional<std::string> target_name;
  /// The places in the file, from 1, of the columns that were not fitted: the target's and those
  /// dropped. They let data without names be laid out as that file was.
  std::vector<std::size_t> unfitted_columns;
  std::vector<ClassLabel> classes;  ///< In rising order, so a negative class comes first.
  std::optional<int> index_base;    ///< Of a LIBSVM file.
  std::optional<std::size_t> target_place{};
  std::vector<Coding> codings{};  ///< For each feature. Empty if all hold numbers.
  std::optional<NamedColumn> offset{};
  std::optional<NamedColumn> exposure{};
  Missing missing = Missing::refuse;

  /// Of each feature, as acgm::with_indicators() takes them. Empty if none is a category.
  std::vector<int> level_counts() const;
  /// For each column of the matrix with its indicators, the feature that it comes from.
  std::vector<std::size_t> source_features(std::size_t features) const;
  /// For each such column, the feature's name or `name=level`. Empty if the file has no names.
  std::vector<std::string> expanded_names() const { return expanded_names(column_names); }
  /// The same with these names for the features.
  std::vector<std::string> expanded_names(const std::vector<std::string>& features) const;
};

template <class Scalar>
struct Dataset {
  Features<Scalar> features;
  std::vector<Scalar> targets;  ///< Two classes are -1 and +1, and more are 0, 1, 2, ...
  std::vector<Scalar> weights;  ///< Empty if all are equal.
  std::vector<Scalar> offsets;  ///< With the logarithms of the exposures. Empty if there are none.
  std::vector<int> folds;       ///< If a column has them.
  int fold_count = 0;
  Schema schema;
  std::vector<std::string> warnings;
};

}  // namespace acgm::app
