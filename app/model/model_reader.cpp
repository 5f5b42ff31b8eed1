#include "app/data/text/numbers.hpp"
#include "app/data/text/text.hpp"
#include "app/io/input_file.hpp"
#include "app/model/json_object.hpp"
#include "app/model/model_file.hpp"
#include "app/model/schema_reader.hpp"
#include "problems/losses/catalogue.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <functional>
#include <utility>

namespace acgm::app {
namespace {

/// Keeps the coefficients out of the JSON tree, where they would take several times the memory.
/// Their list retains what is not a number, and gains its place in `lists` as a last item. A list
/// within it retains only the number of coefficients up to its end.
struct CoefficientLists {
  bool operator()(int depth, Json::parse_event_t event, Json& parsed) {
    using Event = Json::parse_event_t;
    if (open_depth < 0) {
      if (follows_key && event == Event::array_start) {
        open_depth = depth;
        lists.emplace_back();
      }
      follows_key = event == Event::key && parsed == "coefficients";
    } else if (event == Event::value && depth <= open_depth + 2 && parsed.is_number()) {
      lists.back().push_back(parsed.get<double>());
      return false;
    } else if (event == Event::array_end && depth == open_depth + 1) {
      parsed.push_back(lists.back().size());
    } else if (event == Event::array_end && depth == open_depth) {
      lists.back().shrink_to_fit();
      parsed.push_back(lists.size() - 1);
      open_depth = -1;
    }
    return true;
  }

  std::vector<std::vector<double>> lists;
  bool follows_key = false;
  int open_depth = -1;
};

/// The file has a list for each class, and the library all classes of a column together.
void read_class_coefficients(const JsonObject& object, CoefficientLists& lists,
                             StoredModel& point) {
  point.class_intercepts = object.numbers("intercept");
  const std::size_t classes = point.class_intercepts.size();
  if (classes < 2 || classes > detail::most_classes)
    object.fail("intercept", "must have a number for each class");
  const Json& list = object.require("coefficients", &Json::is_array, "a list");
  const std::vector<double> by_class = std::move(lists.lists.at(list.back().get<std::size_t>()));
  const std::size_t columns = by_class.size() / classes;
  point.coefficients.resize(by_class.size());
  for (std::size_t k = 0; k < classes; ++k) {
    if (list.size() != classes + 1 || by_class.size() % classes != 0 ||
        list[k] != Json::array({(k + 1) * columns}))
      object.fail("coefficients", "must have a list of the same length for each class");
    for (std::size_t j = 0; j < columns; ++j)
      point.coefficients[j * classes + k] = by_class[k * columns + j];
  }
}

void read_coefficients(const JsonObject& object, CoefficientLists& coefficients,
                       StoredModel& point) {
  point.intercept = object.require("intercept", &Json::is_number, "a number").get<double>();
  const Json& list = object.require("coefficients", &Json::is_array, "a list of numbers");
  if (list.size() != 1) object.fail("coefficients", "must be a list of numbers");
  point.coefficients = std::move(coefficients.lists.at(list[0].get<std::size_t>()));
}

StoredModel read_point(const JsonObject& object, TargetKind targets,
                       CoefficientLists& coefficients) {
  StoredModel point;
  (targets == TargetKind::many_classes ? read_class_coefficients : read_coefficients)(
      object, coefficients, point);
  if (point.coefficients.empty()) object.fail("coefficients", "is empty");
  point.l1 = object.number("l1");
  point.objective = object.number("objective");
  point.gap = object.number("gap");
  const auto flag = [&](const char* name) -> std::optional<bool> {
    const auto* found = object.find(name, &Json::is_boolean, "true or false");
    return found != nullptr ? std::optional(found->get<bool>()) : std::nullopt;
  };
  point.converged = flag("converged");
  point.certified = flag("certified");
  point.stalled = flag("stalled");
  point.cv_loss = object.number("cv_loss");
  point.cv_standard_error = object.number("cv_standard_error");
  return point;
}

Json parse_model(const InputFile& file, CoefficientLists& coefficients) {
  try {
    return Json::parse(file.stream(), std::ref(coefficients));
  } catch (const Json::exception& error) {
    // Without the library's tag in front, and the raw bytes that it quotes at the end.
    std::string_view cause = error.what();
    cause.remove_prefix(cause.find("] ") + 2);
    cause = cause.substr(0, std::min<std::size_t>(cause.find("; last read"), 200));
    file.fail("the file is not a model, or its JSON is damaged: " + std::string(cause));
  }
}

}  // namespace

ModelFile read_model(const std::string& path) {
  const InputFile file(path);
  CoefficientLists coefficients;
  const Json json = parse_model(file, coefficients);
  const JsonObject top(file, json, "");
  const auto format = top.require("format", &Json::is_number, "a number").get<double>();
  if (format != 1 && format != newest_model_format) {
    top.fail("format", "is " + number_text(format) + ", but this acgm reads formats 1 to " +
                           std::to_string(newest_model_format) +
                           (format > newest_model_format ? "; the model needs a newer one" : ""));
  }
  ModelFile model;
  model.loss = top.require("loss", &Json::is_string, "a string").get<std::string>();
  const std::optional<detail::ListedLoss> loss = detail::find_loss(model.loss);
  if (!loss) {
    std::vector<std::string> names;
    for (const detail::ListedLoss& known : detail::listed_losses()) names.emplace_back(known.name);
    top.fail("loss", "is " + excerpt(model.loss) + ", not " + enumerated(names, "or"));
  }
  if (loss->parameter) {
    const std::string key(loss->parameter->name);
    model.loss_parameter = top.number(key.c_str());
    if (model.loss_parameter && !loss->parameter->admits(*model.loss_parameter))
      top.fail(key.c_str(), "must be " + loss->parameter->range());
  }
  model.l2 = top.number("l2");
  model.model = read_point(top, loss->targets, coefficients);
  const std::size_t columns = model.model.coefficients.size();
  read_schema(top, static_cast<int>(format), loss->targets, model);
  for (const Json& item : top.list("path")) {
    const JsonObject point(file, item,
                           "point " + std::to_string(model.path.size() + 1) + " of the path: ");
    const std::size_t length =
        model.path.emplace_back(read_point(point, loss->targets, coefficients)).coefficients.size();
    if (length != columns ||
        model.path.back().class_intercepts.size() != model.model.class_intercepts.size()) {
      point.fail("coefficients", "has " + counted(length, "value") + ", but the model has " +
                                     std::to_string(columns));
    }
  }
  return model;
}

}  // namespace acgm::app
