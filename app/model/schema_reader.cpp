#include "app/model/schema_reader.hpp"

#include "app/data/text/numbers.hpp"
#include "app/data/text/text.hpp"

#include <algorithm>
#include <set>

namespace acgm::app {
namespace {

std::vector<ClassLabel> read_classes(const JsonObject& object, std::size_t count) {
  const auto& labels = object.list("classes");
  if (labels.empty() && count == 2) return {{"-1", -1.0}, {"1", 1.0}};
  const bool are_numbers = std::all_of(labels.begin(), labels.end(), std::mem_fn(&Json::is_number));
  std::vector<ClassLabel> classes;
  std::set<std::string> texts;
  for (const Json& label : labels) {
    if (!label.is_string() && !label.is_number()) continue;
    classes.push_back(
        {label.is_string() ? label.get<std::string>() : number_text(label.get<double>())});
    if (are_numbers) classes.back().number = label.get<double>();
    texts.insert(classes.back().text);
  }
  if (labels.size() != count || texts.size() != count) {
    object.fail("classes", "must be " + (count == 2 ? "two" : std::to_string(count)) +
                               " different numbers or strings");
  }
  return classes;
}

std::vector<std::string> read_strings(const JsonObject& object, const char* key) {
  std::vector<std::string> strings;
  for (const Json& item : object.list(key)) {
    if (!item.is_string()) object.fail(key, "must be a list of strings");
    strings.push_back(item.get<std::string>());
  }
  return strings;
}

/// The enumerator that a key names, if it is there.
template <class Enumeration, class Names>
std::optional<Enumeration> read_choice(const JsonObject& object, const char* key,
                                       const Names& names) {
  const Json* const name = object.find(key, &Json::is_string, "a string");
  if (name == nullptr) return std::nullopt;
  const auto found = std::find(names.begin(), names.end(), name->get<std::string>());
  if (found == names.end())
    object.fail(
        key, "must be " + enumerated(std::vector<std::string>(names.begin(), names.end()), "or"));
  return static_cast<Enumeration>(found - names.begin());
}

std::optional<std::size_t> read_place(const JsonObject& object, const char* key) {
  const Json* const place = object.find(key, &Json::is_number_unsigned, "a place from 1");
  return place != nullptr ? std::optional(place->get<std::size_t>()) : std::nullopt;
}

std::optional<std::string> read_string(const JsonObject& object, const char* key) {
  const Json* const text = object.find(key, &Json::is_string, "a string");
  return text != nullptr ? std::optional(text->get<std::string>()) : std::nullopt;
}

std::optional<NamedColumn> read_named_column(const JsonObject& object, const char* key) {
  const Json* const found = object.find(key, &Json::is_object, "an object");
  if (found == nullptr) return std::nullopt;
  const JsonObject column = object.nested(*found, '"' + std::string(key) + "\": ");
  return NamedColumn{read_string(column, "name").value_or(""),
                     read_place(column, "place").value_or(0)};
}

/// The inputs' names replace those of the columns.
void read_inputs(const JsonObject& object, std::size_t columns, Schema& schema) {
  const auto& inputs = object.list("inputs");
  if (inputs.empty()) return;
  schema.column_names.clear();
  for (const Json& item : inputs) {
    if (!item.is_object()) object.fail("inputs", "must be a list of objects");
    const JsonObject input =
        object.nested(item, "input " + std::to_string(schema.codings.size() + 1) + ": ");
    if (const auto name = read_string(input, "name")) schema.column_names.push_back(*name);
    const Coding coding{
        read_choice<Coding::Kind>(input, "type", coding_names).value_or(Coding::Kind::numbers),
        read_strings(input, "levels"), read_choice<DateOrder>(input, "order", date_order_names)};
    if (coding.levels.empty() == (coding.kind == Coding::Kind::category) ||
        std::set(coding.levels.begin(), coding.levels.end()).size() < coding.levels.size()) {
      input.fail("levels", "must be different strings, and only a category has them");
    }
    schema.codings.push_back(coding);
  }
  if (!schema.column_names.empty() && schema.column_names.size() != inputs.size())
    object.fail("inputs", "must all have a name, or none");
  if (const std::size_t count = schema.source_features(inputs.size()).size(); count != columns)
    object.fail("inputs", "make " + counted(count, "column") + ", but the model has " +
                              std::to_string(columns));
}

std::vector<std::size_t> read_unfitted_columns(const JsonObject& object, std::size_t features) {
  const auto& items = object.list("unfitted_columns");
  std::vector<std::size_t> places;
  for (const Json& item : items) {
    const std::size_t place = item.is_number_unsigned() ? item.get<std::size_t>() : 0;
    if (place <= (places.empty() ? 0 : places.back()) || place > features + items.size()) {
      object.fail("unfitted_columns",
                  "must be increasing places from 1 to " + std::to_string(features + items.size()));
    }
    places.push_back(place);
  }
  return places;
}

}  // namespace

void read_schema(const JsonObject& object, int format, TargetKind targets, ModelFile& model) {
  Schema& schema = model.schema;
  const std::size_t columns = model.columns();
  schema.column_names = read_strings(object, "columns");
  if (!schema.column_names.empty() && schema.column_names.size() != columns) {
    object.fail("columns", "has " + counted(schema.column_names.size(), "name") + " for " +
                               counted(columns, "coefficient"));
  }
  if (format >= 2) {
    read_inputs(object, columns, schema);
    schema.offset = read_named_column(object, "offset");
    schema.exposure = read_named_column(object, "exposure");
  }
  schema.target_name = read_string(object, "target");
  schema.target_place = read_place(object, "target_place");
  if (const auto base = object.number("index_base")) {
    if (*base != 0 && *base != 1) object.fail("index_base", "must be 0 or 1");
    schema.index_base = static_cast<int>(*base);
  }
  schema.unfitted_columns = read_unfitted_columns(object, model.features());
  if (detail::has_classes(targets))
    schema.classes = read_classes(object, std::max<std::size_t>(model.outputs(), 2));
  schema.missing = read_choice<Missing>(object, "missing", missing_names).value_or(Missing::refuse);
  model.means = object.numbers("means");
  if (model.means.size() != columns && (schema.missing == Missing::mean || !model.means.empty()))
    object.fail("means", "must have a number for each of the " + counted(columns, "column"));
}

}  // namespace acgm::app
