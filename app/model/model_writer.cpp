#include "app/data/text/numbers.hpp"
#include "app/io/errors.hpp"
#include "app/model/model_file.hpp"
#include "problems/losses/catalogue.hpp"

#include <nlohmann/json.hpp>

#include <cmath>
#include <utility>

namespace acgm::app {
namespace {

std::string json_text(const std::string& text) {
  return nlohmann::json(text).dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

/// Writes one member on each line.
class ObjectWriter {
 public:
  ObjectWriter(OutputFile& file, std::string indent) : file_(file), indent_(std::move(indent)) {}

  void key(const char* name) {
    file_.write(std::exchange(before_key_, ",\n") + indent_ + "  \"" + name + "\": ");
  }

  void member(const char* name, const std::string& json) {
    key(name);
    file_.write(json);
  }

  /// JSON has no infinity and no NaN, so those are left out.
  void number(const char* name, std::optional<double> value) {
    if (value && std::isfinite(*value)) member(name, exact(*value));
  }

  void flag(const char* name, std::optional<bool> value) {
    if (value) member(name, *value ? "true" : "false");
  }

  template <class Item, class Format>
  void list(const char* name, const std::vector<Item>& items, const Format& format) {
    key(name);
    std::string text = "[";
    const char* separator = "";
    for (const Item& item : items) {
      text.append(std::exchange(separator, ", ")).append(format(item));
      if (text.size() > 4096) file_.write(std::exchange(text, ""));
    }
    file_.write(text + ']');
  }

  void close() { file_.write('\n' + indent_ + '}'); }

  std::string exact(double value) const {
    if (!std::isfinite(value)) throw OutputError(file_.path(), "the model is not finite");
    if (value == 0) return std::signbit(value) ? "-0.0" : "0.0";
    return nlohmann::json(value).dump();
  }

 private:
  OutputFile& file_;
  std::string indent_;
  const char* before_key_ = "{\n";
};

void write_point(ObjectWriter& object, const ModelFile& whole, const StoredModel& point) {
  object.member("format", std::to_string(whole.format()));
  object.member("loss", json_text(whole.loss));
  if (const auto parameter = detail::find_loss(whole.loss).value().parameter) {
    object.number(std::string(parameter->name).c_str(), whole.loss_parameter);
  }
  object.number("l1", point.l1);
  object.number("l2", point.l2 ? point.l2 : whole.l2);
  object.number("amount", point.amount);
  object.number("objective", point.objective);
  object.number("gap", point.gap);
  object.flag("converged", point.converged);
  object.flag("certified", point.certified);
  object.flag("stalled", point.stalled);
  object.number("cv_loss", point.cv_loss);
  object.number("cv_standard_error", point.cv_standard_error);
  const auto exact = [&](double value) { return object.exact(value); };
  const std::size_t classes = point.class_intercepts.size();
  if (classes == 0) {
    object.member("intercept", exact(point.intercept));
    return object.list("coefficients", point.coefficients, exact);
  }
  object.list("intercept", point.class_intercepts, exact);
  std::size_t k = 0;
  object.list("coefficients", point.class_intercepts, [&](double /*of_class*/) {
    std::string text;
    for (std::size_t e = k++; e < point.coefficients.size(); e += classes)
      text += (text.empty() ? "[" : ", ") + exact(point.coefficients[e]);
    return text + ']';
  });
}

std::string json_line(const nlohmann::ordered_json& value) {
  return value.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

void write_inputs(ObjectWriter& object, const Schema& schema) {
  std::size_t j = 0;
  if (!schema.codings.empty()) {
    object.list("inputs", schema.codings, [&](const Coding& coding) {
      nlohmann::ordered_json input;
      if (!schema.column_names.empty()) input["name"] = schema.column_names[j++];
      input["type"] = coding_names[static_cast<int>(coding.kind)];
      if (!coding.levels.empty()) input["levels"] = coding.levels;
      if (coding.order) input["order"] = date_order_names[static_cast<int>(*coding.order)];
      return json_line(input);
    });
  }
  for (const auto& [key, column] :
       {std::pair{"offset", schema.offset}, {"exposure", schema.exposure}}) {
    if (column) object.member(key, json_line({{"name", column->name}, {"place", column->place}}));
  }
  if (schema.missing != Missing::refuse)
    object.member("missing", json_line(missing_names[static_cast<int>(schema.missing)]));
}

void write_schema(ObjectWriter& object, const Schema& schema) {
  if (!schema.column_names.empty()) object.list("columns", schema.expanded_names(), json_text);
  if (schema.target_name) object.member("target", json_text(*schema.target_name));
  if (schema.target_place) object.member("target_place", std::to_string(*schema.target_place));
  if (!schema.classes.empty()) {
    object.list("classes", schema.classes, [](const ClassLabel& label) {
      return label.number ? number_text(*label.number) : json_text(label.text);
    });
  }
  if (schema.index_base) object.member("index_base", std::to_string(*schema.index_base));
  if (!schema.unfitted_columns.empty()) {
    object.list("unfitted_columns", schema.unfitted_columns,
                [](std::size_t place) { return std::to_string(place); });
  }
}

}  // namespace

void write_model(OutputFile& file, const ModelFile& model) {
  ObjectWriter top(file, "");
  write_point(top, model, model.model);
  write_schema(top, model.schema);
  write_inputs(top, model.schema);
  if (!model.means.empty())
    top.list("means", model.means, [&](double mean) { return top.exact(mean); });
  if (model.is_standardised) top.flag("standardized", true);
  if (model.within_one_error)
    top.member("cv_one_error_point", std::to_string(*model.within_one_error));
  if (!model.path.empty()) {
    top.key("path");
    const char* before = "[\n    ";
    for (const StoredModel& point : model.path) {
      file.write(std::exchange(before, ",\n    "));
      ObjectWriter object(file, "    ");
      write_point(object, model, point);
      object.close();
    }
    file.write("\n  ]");
  }
  top.close();
  file.write("\n");
}

}  // namespace acgm::app
