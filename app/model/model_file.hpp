// MODEL.json. It has format 1 unless a reader of that format would misapply it.
#pragma once

#include "app/data/rows/dataset.hpp"
#include "app/io/output_file.hpp"

#include <algorithm>
#include <array>
#include <cstddef>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace acgm::app {

inline constexpr int newest_model_format = 2;

// As the file and the options spell them, in the order of the enumerators.
inline constexpr std::array<std::string_view, 3> missing_names{"refuse", "drop", "mean"};
inline constexpr std::array<std::string_view, 4> coding_names{"numbers", "category", "days",
                                                              "seconds"};
inline constexpr std::array<std::string_view, 2> date_order_names{"day-first", "month-first"};

struct StoredModel {
  double intercept = 0;
  std::vector<double> coefficients;
  // The rest is for the reader's information, and `predict` does not need it.
  std::optional<double> l1;
  std::optional<double> objective;
  std::optional<double> gap;
  std::optional<bool> converged;
  std::optional<bool> certified;
  std::optional<bool> stalled;
  std::optional<double> cv_loss;            ///< The mean loss on held-out rows.
  std::optional<double> cv_standard_error;  ///< Of that mean, over the folds.
  // Only if a path varies them.
  std::optional<double> l2{};
  std::optional<double> amount{};
  /// For the multinomial loss, in place of `intercept`. The coefficients are as the library has
  /// them.
  std::vector<double> class_intercepts{};
};

struct ModelFile {
  std::string loss;  ///< The name of a built-in loss.
  std::optional<double> loss_parameter;
  std::optional<double> l2;
  Schema schema;
  StoredModel model;  ///< Of a path, the point that cross-validation chose, or else the last.
  std::vector<StoredModel> path;
  std::vector<double> means{};  ///< For each column with its indicators, what fills its gaps.
  bool is_standardised = false;
  std::optional<std::size_t> within_one_error{};  ///< A point of the path, from 1.

  std::size_t outputs() const { return std::max<std::size_t>(model.class_intercepts.size(), 1); }
  /// With their indicators.
  std::size_t columns() const { return model.coefficients.size() / outputs(); }
  /// Without them.
  std::size_t features() const {
    return schema.codings.empty() ? columns() : schema.codings.size();
  }
  int format() const {
    return outputs() > 1 || !schema.codings.empty() || schema.offset || schema.exposure ? 2 : 1;
  }
};

/// Does not commit the file.
void write_model(OutputFile& file, const ModelFile& model);

/// Throws InputError.
ModelFile read_model(const std::string& path);

}  // namespace acgm::app
