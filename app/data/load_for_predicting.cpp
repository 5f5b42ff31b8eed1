#include "app/data/columns/coded_columns.hpp"
#include "app/data/load.hpp"
#include "app/data/matrices/libsvm.hpp"
#include "app/data/readers.hpp"
#include "app/data/text/encoding.hpp"
#include "app/io/errors.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

namespace acgm::app {
namespace {

/// Calls read with a list for the targets, and converts them to those of the model's loss. A class
/// that the model lacks becomes NaN, as a missing target is. Empty if they cannot be read.
template <class Read>
std::vector<double> targets_for(const Schema& schema, TargetKind kind, const Read& read) {
  ValueList list(detail::has_classes(kind) ? ValueKind::many_classes : ValueKind::real, false,
                 true);
  try {
    read(list);
  } catch (const InputError&) {
    return {};  // New data often has placeholders in that column.
  }
  std::vector<double> of_classes;
  for (ClassLabel label : list.classes()) {
    label.text = as_utf8(label.text);
    const auto is_same = [&](const ClassLabel& known) {
      return detail::is_same_class(known, label);
    };
    const auto found = std::find_if(schema.classes.begin(), schema.classes.end(), is_same);
    of_classes.push_back(found != schema.classes.end()
                             ? static_cast<double>(found - schema.classes.begin())
                             : std::nan(""));
  }
  std::vector<double> targets = list.values();
  for (double& target : targets) {
    if (detail::has_classes(kind) && !std::isnan(target))
      target = of_classes[static_cast<std::size_t>(target)];
  }
  return targets;
}

}  // namespace

Dataset<double> load_for_predicting(const std::string& path, const ReadingHints& hints,
                                    const Schema& schema, std::size_t columns,
                                    std::optional<TargetKind> targets) {
  const InputFile file(path);
  const TextFile text{file, hints.encoding};
  const DataFormat format = find_format(text, hints.format);
  Dataset<double> data;
  data.schema = schema;
  data.schema.missing = hints.missing.value_or(schema.missing);
  if (format == DataFormat::libsvm) {
    if (!hints.drop.empty()) refuse_libsvm_option(file, "--drop");
    if (!schema.codings.empty() || schema.offset || schema.exposure)
      file.fail("the model has categories, dates or an offset, so it needs a table");
    LibsvmRequest request{hints.index_base ? hints.index_base : schema.index_base, columns,
                          nullptr};
    if (targets) {
      data.targets = targets_for(schema, *targets, [&](ValueList& list) {
        LibsvmRequest labelled{request.index_base, columns, &list};
        data.features = read_libsvm<double>(text, labelled, data.warnings, {});
      });
    }
    if (data.targets.empty()) data.features = read_libsvm<double>(text, request, data.warnings, {});
    return data;
  }
  with_columns(text, format, hints, data.warnings, {}, [&](const auto& reader) {
    ColumnPlan plan = plan_predicting(reader.outline(), hints, schema, columns, data.warnings);
    const std::optional<std::size_t> target = std::exchange(plan.target, std::nullopt);
    plan.allows_missing = plan.keeps_empty_rows = data.schema.missing != Missing::refuse;
    CodedColumns coded(reader.outline(), plan, schema, hints);
    data.features = reader.template read<double>(plan, nullptr);
    coded.finish_dates(data, {});
    coded.finish_categories(data, {});

    ValueList offsets(ValueKind::real, false, plan.allows_missing);
    ValueList exposures(ValueKind::exposure, false, plan.allows_missing);
    read_column(reader, plan, plan.offset, offsets);
    read_column(reader, plan, plan.exposure, exposures);
    data.offsets = total_offsets(offsets.values(), exposures.values());
    if (targets)
      data.targets = targets_for(schema, *targets,
                                 [&](ValueList& list) { read_column(reader, plan, target, list); });
  });
  return data;
}

}  // namespace acgm::app
