#include "tests/fuzz/harness.hpp"
#include "app/data/text/encoding.hpp"
#include "app/io/errors.hpp"
#include "app/io/memory.hpp"
#include "problems/losses/catalogue.hpp"

#include <sys/mman.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <functional>
#include <initializer_list>

double acgm::app::available_memory() { return 8e6; }

// The library's own list needs Kokkos. This one has a loss of each kind.
std::vector<acgm::detail::ListedLoss> acgm::detail::listed_losses() {
  return {{"squared", TargetKind::real, {}},
          {"logistic", TargetKind::two_classes, {}},
          {"multinomial", TargetKind::many_classes, {}},
          {"huber", TargetKind::real, LossParameter{"delta", 1, ""}}};
}

namespace acgm::fuzz {
namespace {

using namespace app;

/// Draws choices from a number. Zero always gives the first.
struct Choices {
  template <class Value>
  Value among(std::initializer_list<Value> values) {
    const Value& value = values.begin()[state % values.size()];
    state /= values.size();
    return value;
  }
  std::size_t state = 0;
};

TrainingFiles choose_options(Choices& choose, DataFormat format) {
  using Text = std::optional<std::string>;
  TrainingFiles files;
  files.target_kind = choose.among({TargetKind::real, TargetKind::two_classes,
                                    TargetKind::non_negative, TargetKind::many_classes});
  files.hints.format = choose.among<std::optional<DataFormat>>({{}, format});
  files.target = choose.among<Text>({{}, {}, "1", "y"});
  if (const auto name = choose.among<Text>({{}, {}, "2", "a"})) files.hints.drop = {*name};
  files.hints.header = choose.among<std::optional<bool>>({{}, {}, true, false});
  files.hints.delimiter = choose.among<std::optional<char>>({{}, {}, {}, {}, ',', ';', ' ', '\t'});
  files.hints.decimal_mark = choose.among<std::optional<char>>({{}, {}, ',', '.'});
  files.hints.encoding = choose.among<Text>({{}, {}, {}, {}, {}, "UTF-8", "CP1251", "UTF-16LE"});
  files.hints.index_base = choose.among<std::optional<int>>({{}, {}, 0, 1});
  files.hints.missing = choose.among<std::optional<Missing>>({{}, Missing::drop, Missing::mean});
  files.hints.date_order = choose.among<std::optional<DateOrder>>({{}, {}, DateOrder::month_first});
  if (const auto name = choose.among<Text>({{}, {}, "1", "a,b"})) files.categorical = {*name};
  if (choose.among({false, false, true}))
    *choose.among({&files.offset, &files.exposure, &files.fold_column, &files.weights}) = "2";
  return files;
}

template <class Scalar>
bool all_finite(const std::vector<Scalar>& values) {
  return std::all_of(values.begin(), values.end(), [](Scalar x) { return std::isfinite(x); });
}

template <class Scalar>
void check(const Features<Scalar>& matrix, const Schema& schema) {
  expect(matrix.rows > 0 && matrix.columns > 0, "there is a row and a column");
  const std::vector<int> levels = schema.level_counts();
  matrix.view().for_each_entry([&](std::size_t, std::size_t j, double value) {
    if (std::isnan(value) && schema.missing != Missing::refuse) return;
    expect(std::isfinite(value), "values are finite");
    expect(levels.empty() || levels[j] == 0 || (value >= 0 && value < levels[j]), "levels exist");
  });
  if (matrix.layout != Features<Scalar>::Layout::sparse) {
    return expect(matrix.values.size() == matrix.rows * matrix.columns, "the matrix is full");
  }
  const auto& starts = matrix.row_starts;
  expect(starts.size() == matrix.rows + 1 && starts.front() == 0 &&
             std::is_sorted(starts.begin(), starts.end()) &&
             starts.back() == matrix.values.size() && starts.back() == matrix.indices.size(),
         "the rows cover the entries");
  for (std::size_t i = 0; i < matrix.rows; ++i) {
    int previous = -1;
    for (std::size_t k = starts[i]; k < starts[i + 1]; previous = matrix.indices[k++]) {
      expect(matrix.indices[k] > previous, "indices increase");
    }
    expect(previous < static_cast<int>(matrix.columns), "indices are in range");
  }
}

template <class Scalar>
void check(const Dataset<Scalar>& data, TargetKind kind) {
  check(data.features, data.schema);
  const std::size_t rows = data.features.rows;
  expect(data.targets.size() == rows && all_finite(data.targets), "each row has a finite target");
  expect(data.weights.empty() || data.weights.size() == rows, "each row has a weight");
  const auto& names = data.schema.column_names;
  expect(names.empty() || names.size() == data.features.columns, "each column has a name");
  expect(std::all_of(names.begin(), names.end(), is_utf8), "names are UTF-8");
  const std::size_t classes = data.schema.classes.size();
  expect(kind == TargetKind::many_classes ? classes >= 2
                                          : classes == (detail::has_classes(kind) ? 2 : 0),
         "the loss has its classes");
  expect((data.offsets.empty() || data.offsets.size() == rows) && all_finite(data.offsets),
         "each row has an offset");
  expect(data.folds.size() == (data.fold_count > 0 ? rows : 0), "each row has a fold");
  for (const Scalar target : data.targets) {
    expect(kind != TargetKind::two_classes || std::abs(target) == 1, "classes are -1 and +1");
    expect(kind != TargetKind::non_negative || target >= 0, "counts are not negative");
  }
}

void unless_refused(const std::function<void()>& load) {
  try {
    load();
  } catch (const InputError& error) {
    expect(is_utf8(error.what()), "messages are UTF-8");
  }
}

}  // namespace

void expect(bool holds, const char* promise) {
  if (holds) return;
  std::fprintf(stderr, "broken promise: %s\n", promise);
  std::abort();
}

std::string file_of(std::string_view bytes) {
  static const int descriptor = memfd_create("input", 0);
  expect(ftruncate(descriptor, 0) == 0 && pwrite(descriptor, bytes.data(), bytes.size(), 0) ==
                                              static_cast<ssize_t>(bytes.size()),
         "the input can be written");
  return "/proc/self/fd/" + std::to_string(descriptor);
}

void load_every_way(std::string_view bytes, DataFormat format) {
  // Otherwise the C library loads and unloads its conversion modules all the time.
  static const std::array<Converter, 5> loaded{Converter("UTF-16"), Converter("UTF-32"),
                                               Converter("CP1251"), Converter("WINDOWS-1252"),
                                               Converter("ISO-8859-1")};
  Choices choose;
  for (int i = 0; i < 6 && !bytes.empty(); ++i, bytes.remove_suffix(1)) {
    choose.state = 256 * choose.state + static_cast<unsigned char>(bytes.back());
  }
  TrainingFiles files = choose_options(choose, format);
  files.data = file_of(bytes);
  if (choose.among({false, false, false, true})) files.target_file = files.data;
  if (files.target_file && choose.among({false, true})) files.weights = files.data;

  unless_refused([&] {
    if (choose.among({false, true}))
      return check(load_for_fitting<float>(files), files.target_kind);
    const Dataset<double> data = load_for_fitting<double>(files);
    check(data, files.target_kind);
    // A model always reads its own training file as it did before.
    try {
      files.hints.drop.clear();
      const auto again = load_for_predicting(files.data, files.hints, data.schema,
                                             data.features.columns, files.target_kind);
      check(again.features, again.schema);
      expect(data.schema.missing != Missing::refuse ||
                 (again.features.values == data.features.values &&
                  again.features.indices == data.features.indices),
             "predict sees what fit saw");
    } catch (const InputError& error) {
      // Only the doubt about 1,234 may return, if the target had settled it.
      expect(std::string_view(error.what()).find("ambiguous") != std::string_view::npos,
             error.what());
    }
  });
  unless_refused([&] {
    const auto schema =
        choose.among<Schema>({{}, {{"b", "a"}, "y", {3}, {}, 1}, {{"a", "a"}, "a", {1}, {}, 0}});
    const auto data = load_for_predicting(files.data, files.hints, schema, 2);
    check(data.features, data.schema);
  });
  unless_refused([&] {
    const std::size_t count = choose.among({3, 1, 2, 4});
    const auto values = load_numbers(files.data, count, "row");
    expect(values.size() == count && all_finite(values), "a vector has its length");
  });
}

}  // namespace acgm::fuzz
