#include "app/data/columns/coded_columns.hpp"
#include "app/data/columns/missing_values.hpp"
#include "app/data/load.hpp"
#include "app/data/matrices/libsvm.hpp"
#include "app/data/readers.hpp"
#include "app/data/rows/together.hpp"
#include "app/data/text/text.hpp"
#include "app/data/vector_file.hpp"
#include "app/io/errors.hpp"

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <limits>
#include <type_traits>
#include <utility>

namespace acgm::app {
namespace {

ValueKind value_kind(TargetKind kind) {
  switch (kind) {
    case TargetKind::two_classes: return ValueKind::two_classes;
    case TargetKind::many_classes: return ValueKind::many_classes;
    case TargetKind::non_negative: return ValueKind::non_negative;
    case TargetKind::positive: return ValueKind::positive;
    case TargetKind::real: break;
  }
  return ValueKind::real;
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

bool all_equal(const std::vector<double>& values, const detail::Ranks& ranks) {
  double largest = std::numeric_limits<double>::lowest();
  for (const double value : values) largest = std::max(largest, value);
  largest = ranks.max(largest);
  const auto is_less = [&](double value) { return value < largest; };
  return !ranks.any(std::any_of(values.begin(), values.end(), is_less));
}

template <class Scalar>
class FitLoader {
 public:
  FitLoader(const TrainingFiles& files, const TextFile& text, const detail::Ranks& ranks)
      : files_(files), text_(text), ranks_(ranks), weights_file_(files.weights) {
    data_.schema.missing = files.hints.missing.value_or(Missing::refuse);
  }

  Dataset<Scalar> load(DataFormat format) {
    if (format == DataFormat::libsvm) {
      read_libsvm_file();
    } else {
      with_columns(text_, format, files_.hints, data_.warnings, ranks_, [&](const auto& reader) {
        if (format == DataFormat::matrix_market && !files_.target && !files_.target_file) {
          text_.file.fail(
              "a Matrix Market file has no targets; pass --target-file FILE, or --target COLUMN");
        }
        read_columns(reader);
      });
    }
    finish_lists();
    return std::move(data_);
  }

 private:
  ValueList list_of(ValueKind kind) const {
    return ValueList(kind, std::is_same_v<Scalar, float>,
                     files_.hints.missing.value_or(Missing::refuse) != Missing::refuse);
  }
  std::vector<ValueList*> lists() {
    return {&targets_, &weights_, &offsets_, &exposures_, &folds_};
  }
  detail::Share rows_read() const {
    return ranks_.place(static_cast<std::int64_t>(data_.features.rows));
  }

  void read_other_files(const detail::Share& rows) {
    if (files_.target_file) {
      data_.schema.target_name = read_vector({*files_.target_file, rows, "row", files_.hints},
                                             targets_, data_.warnings, ranks_);
    }
    if (weights_file_)
      read_vector({*weights_file_, rows, "row", files_.hints}, weights_, data_.warnings, ranks_);
  }

  void read_libsvm_file() {
    for (const auto& [is_given, option] : {std::pair{files_.target.has_value(), "--target"},
                                           {!files_.hints.drop.empty(), "--drop"},
                                           {files_.offset.has_value(), "--offset"},
                                           {files_.exposure.has_value(), "--exposure"},
                                           {files_.fold_column.has_value(), "--cv-column"},
                                           {!files_.categorical.empty(), "--categorical"}}) {
      if (is_given) refuse_libsvm_option(text_.file, option);
    }
    LibsvmRequest request{files_.hints.index_base, std::nullopt,
                          files_.target_file ? nullptr : &targets_};
    data_.features = read_libsvm<Scalar>(text_, request, data_.warnings, ranks_);
    data_.schema.index_base = request.index_base;
    read_other_files(rows_read());
    Outline outline;
    outline.path = files_.data;
    handle_missing_values(outline, {}, data_, lists(), ranks_);
  }

  /// --weights names a column only if there is no such file.
  std::optional<std::string> take_weights_column(const Outline& outline) {
    if (!weights_file_ || !outline.has(*weights_file_)) return std::nullopt;
    std::error_code ignored;
    if (!ranks_.any(std::filesystem::is_regular_file(*weights_file_, ignored)))
      return std::exchange(weights_file_, std::nullopt);
    data_.warnings.push_back("--weights " + excerpt(*weights_file_) +
                             " is a file and a column; the file was read");
    return std::nullopt;
  }

  template <class Reader>
  void read_columns(const Reader& reader) {
    const Outline& outline = reader.outline();
    const std::optional<std::string> weights_column = take_weights_column(outline);
    // Where the header gives the rows, a mismatch is found before the matrix is allocated.
    if (outline.rows) read_other_files(ranks_.share_of(static_cast<std::int64_t>(*outline.rows)));
    ColumnPlan plan = made_together(ranks_, [&] {
      return plan_fitting(outline, files_, weights_column, data_.schema, data_.warnings);
    });
    plan.allows_missing = data_.schema.missing != Missing::refuse;
    CodedColumns coded(outline, plan, files_);
    data_.features = reader.template read<Scalar>(plan, &targets_);
    read_column(reader, plan, plan.weights, weights_);
    read_column(reader, plan, plan.offset, offsets_);
    read_column(reader, plan, plan.exposure, exposures_);
    read_column(reader, plan, plan.folds, folds_);
    if (!outline.rows) read_other_files(rows_read());

    coded.finish_dates(data_, ranks_);
    handle_missing_values(outline, plan, data_, lists(), ranks_);
    coded.finish_categories(data_, ranks_);
  }

  void finish_lists() {
    const auto finish = [&](ValueList& list, const std::optional<std::string>& path) {
      return list.finish(path.value_or(files_.data), data_.warnings, ranks_);
    };
    std::vector<double> weights;
    if (files_.weights) weights = finish(weights_, weights_file_);
    if (files_.weights && all_equal(weights, ranks_)) weights.clear();
    std::vector<double> targets = finish(targets_, files_.target_file);
    data_.schema.classes = targets_.classes();
    const auto rows = static_cast<std::size_t>(rows_read().whole);
    if (const std::size_t classes = targets_.classes().size(); classes > 20 && 2 * classes > rows) {
      throw InputError(files_.target_file.value_or(files_.data),
                       "the target has " + std::to_string(classes) + " different values in " +
                           counted(rows, "row") + ", so they are no classes");
    }
    if (files_.fold_column) {
      if (folds_.classes().size() < 2)
        throw InputError(files_.data, "--cv-column has only one fold");
      for (const double fold : finish(folds_, files_.data))
        data_.folds.push_back(static_cast<int>(fold));
      data_.fold_count = static_cast<int>(folds_.classes().size());
    }
    ranks_.together([&] {
      data_.targets = as_scalars<Scalar>(std::move(targets));
      data_.weights = as_scalars<Scalar>(std::move(weights));
      data_.offsets = as_scalars<Scalar>(total_offsets(offsets_.values(), exposures_.values()));
    });
  }

  const TrainingFiles& files_;
  const TextFile& text_;
  const detail::Ranks& ranks_;
  std::optional<std::string> weights_file_;
  Dataset<Scalar> data_;
  ValueList targets_ = list_of(value_kind(files_.target_kind));
  ValueList weights_ = list_of(ValueKind::weight);
  ValueList offsets_ = list_of(ValueKind::real);
  ValueList exposures_ = list_of(ValueKind::exposure);
  ValueList folds_ = list_of(ValueKind::many_classes);
};

}  // namespace

template <class Scalar>
Dataset<Scalar> load_for_fitting(const TrainingFiles& files, const detail::Ranks& ranks) {
  if (files.target && files.target_file)
    throw InputError("give --target or --target-file, not both");
  const InputFile file = made_together(ranks, [&] { return InputFile(files.data); });
  const TextFile text{file, files.hints.encoding};
  const DataFormat format =
      made_together(ranks, [&] { return find_format(text, files.hints.format); });
  return FitLoader<Scalar>(files, text, ranks).load(format);
}

template Dataset<float> load_for_fitting(const TrainingFiles&, const detail::Ranks&);
template Dataset<double> load_for_fitting(const TrainingFiles&, const detail::Ranks&);

std::vector<double> load_numbers(const std::string& path, std::size_t count,
                                 const std::string& what, bool allow_infinite) {
  ValueList values(allow_infinite ? ValueKind::real_or_infinite : ValueKind::real);
  std::vector<std::string> about_the_header;
  const auto whole = static_cast<std::int64_t>(count);
  read_vector({path, {0, whole, whole}, what, {}}, values, about_the_header);
  return values.finish(path, about_the_header);
}

}  // namespace acgm::app
