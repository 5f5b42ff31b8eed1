#include "app/data/load.hpp"

#include "app/data/format.hpp"
#include "app/data/libsvm.hpp"
#include "app/data/matrix_market.hpp"
#include "app/data/npy_matrix.hpp"
#include "app/data/table.hpp"
#include "app/data/vector_file.hpp"
#include "app/errors.hpp"

#include <algorithm>
#include <functional>
#include <type_traits>

namespace acgm::app {
namespace {

/// Calls use with the reader of a format whose columns are known before its values.
template <class Use>
void with_columns(const TextFile& text, DataFormat format, const ReadingHints& hints,
                  std::vector<std::string>& warnings, const Use& use) {
  if (format == DataFormat::npy) return use(NpyMatrix(text.file));
  if (format == DataFormat::matrix_market) return use(MarketFile(text));
  use(TableFile(text, hints, warnings));
}

void refuse_libsvm_option(const InputFile& file, const std::string& option) {
  file.fail(option + " does not apply to a LIBSVM file");
}

ValueKind value_kind(TargetKind kind) {
  if (kind == TargetKind::two_classes) return ValueKind::two_classes;
  return kind == TargetKind::non_negative ? ValueKind::non_negative : ValueKind::real;
}

template <class Scalar>
std::vector<Scalar> as_scalars(std::vector<double> values) {
  if constexpr (std::is_same_v<Scalar, double>) {
    return values;
  } else {
    std::vector<Scalar> scalars(values.size());
    std::transform(values.begin(), values.end(), scalars.begin(),
                   [](double value) { return static_cast<Scalar>(value); });
    return scalars;
  }
}

}  // namespace

template <class Scalar>
Dataset<Scalar> load_for_fitting(const TrainingFiles& files, const detail::Ranks& /*ranks*/) {
  if (files.target && files.target_file)
    throw InputError("give --target or --target-file, not both");
  const InputFile file(files.data);
  const TextFile text{file, files.hints.encoding};
  const DataFormat format = find_format(text, files.hints.format);

  constexpr bool single = std::is_same_v<Scalar, float>;
  Dataset<Scalar> data;
  ValueList targets(value_kind(files.target_kind), single);
  const auto read_other_files = [&](std::size_t rows) {
    if (files.target_file) {
      data.schema.target_name =
          read_vector({*files.target_file, rows, "row", files.hints}, targets, data.warnings);
    }
    if (!files.weights) return;
    ValueList weights(ValueKind::weight, single);
    read_vector({*files.weights, rows, "row", files.hints}, weights, data.warnings);
    std::vector<double> values = weights.finish(*files.weights, data.warnings);
    if (std::adjacent_find(values.begin(), values.end(), std::not_equal_to<>()) != values.end()) {
      data.weights = as_scalars<Scalar>(std::move(values));
    }
  };

  if (format == DataFormat::libsvm) {
    if (files.target) refuse_libsvm_option(file, "--target");
    if (!files.hints.drop.empty()) refuse_libsvm_option(file, "--drop");
    LibsvmRequest request{files.hints.index_base, std::nullopt,
                          files.target_file ? nullptr : &targets};
    data.features = read_libsvm<Scalar>(text, request, data.warnings);
    data.schema.index_base = request.index_base;
    read_other_files(data.features.rows);
  } else {
    with_columns(text, format, files.hints, data.warnings, [&](auto reader) {
      if (format == DataFormat::matrix_market && !files.target && !files.target_file) {
        file.fail(
            "a Matrix Market file has no targets; pass --target-file FILE, or --target COLUMN");
      }
      const Outline& outline = reader.outline();
      // Where the header gives the rows, a mismatch is found before the matrix is allocated.
      if (outline.rows) read_other_files(*outline.rows);
      const ColumnPlan plan = plan_fitting(outline, files, data.schema, data.warnings);
      data.features = reader.template read<Scalar>(plan, &targets);
      if (!outline.rows) read_other_files(data.features.rows);
    });
  }
  data.targets =
      as_scalars<Scalar>(targets.finish(files.target_file.value_or(files.data), data.warnings));
  data.schema.classes = targets.classes();
  return data;
}

template Dataset<float> load_for_fitting(const TrainingFiles&, const detail::Ranks&);
template Dataset<double> load_for_fitting(const TrainingFiles&, const detail::Ranks&);

Dataset<double> load_for_predicting(const std::string& path, const ReadingHints& hints,
                                    const Schema& schema, std::size_t columns) {
  const InputFile file(path);
  const TextFile text{file, hints.encoding};
  const DataFormat format = find_format(text, hints.format);
  Dataset<double> data;
  data.schema = schema;
  if (format == DataFormat::libsvm) {
    if (!hints.drop.empty()) refuse_libsvm_option(file, "--drop");
    LibsvmRequest request{hints.index_base ? hints.index_base : schema.index_base, columns,
                          nullptr};
    data.features = read_libsvm<double>(text, request, data.warnings);
    return data;
  }
  with_columns(text, format, hints, data.warnings, [&](auto reader) {
    const ColumnPlan plan =
        plan_predicting(reader.outline(), hints, schema, columns, data.warnings);
    data.features = reader.template read<double>(plan, nullptr);
  });
  return data;
}

std::vector<double> load_numbers(const std::string& path, std::size_t count,
                                 const std::string& what, bool allow_infinite) {
  ValueList values(allow_infinite ? ValueKind::real_or_infinite : ValueKind::real);
  std::vector<std::string> about_the_header;
  read_vector({path, count, what, {}}, values, about_the_header);
  return values.finish(path, about_the_header);
}

}  // namespace acgm::app
