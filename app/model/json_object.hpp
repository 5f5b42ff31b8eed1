#pragma once

#include "app/io/input_file.hpp"

#include <nlohmann/json.hpp>

#include <functional>
#include <optional>
#include <string>
#include <utility>
#include <vector>

namespace acgm::app {

using Json = nlohmann::json;

/// The members of one object in a model file. A null counts as absent.
class JsonObject {
 public:
  using TypeTest = bool (Json::*)() const noexcept;

  JsonObject(const InputFile& file, const Json& object, std::string place)
      : file_(file), object_(object), place_(std::move(place)) {
    if (!object.is_object()) file.fail(place_ + "a model must be a JSON object");
  }

  [[noreturn]] void fail(const char* key, const std::string& cause) const {
    file_.fail(place_ + '"' + key + "\" " + cause);
  }

  const Json* find(const char* key, TypeTest has_type, const std::string& type) const {
    const auto member = object_.find(key);
    if (member == object_.end() || member->is_null()) return nullptr;
    if (!std::invoke(has_type, *member)) fail(key, "must be " + type);
    return &*member;
  }

  const Json& require(const char* key, TypeTest has_type, const std::string& type) const {
    const Json* const member = find(key, has_type, type);
    if (member == nullptr) fail(key, "is missing, so this is not a model");
    return *member;
  }

  std::optional<double> number(const char* key) const {
    const Json* const member = find(key, &Json::is_number, "a number");
    return member != nullptr ? std::optional(member->get<double>()) : std::nullopt;
  }

  /// Empty if absent.
  const Json::array_t& list(const char* key) const {
    static const Json::array_t none;
    const Json* const member = find(key, &Json::is_array, "a list");
    return member != nullptr ? member->get_ref<const Json::array_t&>() : none;
  }

  std::vector<double> numbers(const char* key) const {
    std::vector<double> values;
    for (const Json& item : list(key)) {
      if (!item.is_number()) fail(key, "must be a list of numbers");
      values.push_back(item.get<double>());
    }
    return values;
  }

  /// `place` starts its messages.
  JsonObject nested(const Json& object, const std::string& place) const {
    return {file_, object, place_ + place};
  }

 private:
  const InputFile& file_;
  const Json& object_;
  std::string place_;
};

}  // namespace acgm::app
