// Every entry in the list of losses, through the command and the model file.
#include <acgm/loss_function.hpp>

#include "problems/losses/catalogue.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/process.hpp"

#include <nlohmann/json.hpp>

#include <optional>
#include <string>

namespace acgm::test::command_loss_tests {

TEST_CASE("Every listed loss is fitted and stored by name, and predicts its mean") {
  const Folder folder;
  write_file("d.csv", "a,y\n1,2\n2,1\n3,2\n4,1\n5,2\n6,2\n");
  write_file("new.csv", "a\n2\n");
  const auto fit = [](const std::string& options) {
    const Outcome outcome = command("fit d.csv -o m.json --path 2 --cv 2 --loss " + options);
    CAPTURE(options, outcome.err);
    REQUIRE(outcome.status == 0);
    return nlohmann::json::parse(read_file("m.json"));
  };
  const nlohmann::json without_parameter = fit("logistic");

  for (const detail::ListedLoss& listed : detail::listed_losses()) {
    const std::string name(listed.name);
    const std::string key(listed.parameter ? listed.parameter->name : "");
    CAPTURE(name, key);
    std::optional<double> parameter;
    if (listed.parameter) parameter = 1.25;
    const std::string option = parameter ? (" --" + key).append(" 1.25") : "";
    const nlohmann::json model = fit(name + option);
    CHECK(model["loss"] == name);
    CHECK(!without_parameter.contains(key));
    if (parameter) CHECK(model[key] == 1.25);

    if (listed.targets == TargetKind::many_classes) continue;
    REQUIRE(command("predict m.json new.csv -o p.csv").status == 0);
    const std::string table = read_file("p.csv");
    const double last_field =
        std::stod(table.substr(table.find_last_of(",\n", table.size() - 2) + 1));
    const double score =
        2 * model["coefficients"][0].get<double>() + model["intercept"].get<double>();
    CHECK_THAT(last_field, WithinRel(LossFunction::named(name, parameter).mean(score), 1e-12));
  }
}

}  // namespace acgm::test::command_loss_tests
