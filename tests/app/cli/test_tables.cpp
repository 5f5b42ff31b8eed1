// Tables with categories, dates, gaps and offsets, from `fit` through the model file to `predict`.
#include "tests/support/command_runs.hpp"

#include <cmath>
#include <sstream>

namespace acgm::test::table_command_tests {
namespace {

using Texts = std::vector<std::string>;

nlohmann::json model_of(const std::string& arguments) {
  report_of("fit d.csv -o m.json --tol 1e-12 " + arguments);
  return nlohmann::json::parse(read_file("m.json"));
}

/// The first field of each row of predictions. `messages` gets standard error.
Texts predictions_for(const std::string& table, std::string* messages = nullptr) {
  write_file("new.csv", table);
  const Outcome outcome = command("predict m.json new.csv -o p.csv");
  CAPTURE(outcome.err);
  REQUIRE(outcome.status == 0);
  if (messages != nullptr) *messages = outcome.err;
  std::istringstream lines(read_file("p.csv"));
  Texts fields;
  for (std::string line; std::getline(lines, line);)
    fields.push_back(line.substr(0, line.find(',')));
  return {fields.begin() + 1, fields.end()};
}

void check_near(const Texts& found, const std::vector<double>& expected) {
  REQUIRE(found.size() == expected.size());
  for (std::size_t i = 0; i < found.size(); ++i) {
    CAPTURE(i);
    if (std::isnan(expected[i])) {
      CHECK(found[i] == "NaN");
    } else {
      CHECK_THAT(std::stod(found[i]), WithinAbs(expected[i], 1e-5));
    }
  }
}

// y = 1 + 2 x, plus 10 for b and 20 for c.
const std::string levels = "g,x,y\na,0,1\nb,1,13\nc,2,25\na,3,7\nb,5,21\nc,1,23\n";

}  // namespace

TEST_CASE("predict finds categories by name, and takes an unseen level as the baseline") {
  const Folder folder;
  write_file("d.csv", levels);
  const nlohmann::json model = model_of("");
  CHECK(model["format"] == 2);
  CHECK(model["columns"] == Texts{"g=b", "g=c", "x"});
  std::string messages;
  check_near(predictions_for("y,x,g\n23,1,c\n3,1,z\n12,1,b\n", &messages), {23, 3, 13});
  CHECK_THAT(messages, contains(R"(has not seen "z", so it takes the baseline "a" in 1 row)"));
  CHECK_THAT(messages, contains("Against the targets of 3 rows: deviance explained 0.995"));
  check_near(predictions_for("x,g,y\n1,c,?\n1,b,unknown\n", &messages), {23, 13});
  CHECK_THAT(messages, !contains("Against"));
}

TEST_CASE("predict keeps a row for each row with a gap, as the model was fitted") {
  const Folder folder;
  const std::string gaps = "g,x\nb,\n,\n,1\nc,1\n";
  write_file("d.csv", levels);
  model_of("--missing drop");
  check_near(predictions_for(gaps), {NAN, NAN, NAN, 23});
  model_of("--missing mean");
  check_near(predictions_for(gaps), {15, 15, 13, 23});
  model_of("");
  CHECK_THAT(command("predict m.json new.csv -o p.csv").err,
             contains("line 2, column 2 (\"x\"): the value is missing"));
  CHECK(command("predict m.json new.csv -o p.csv --missing drop").status == 0);
  CHECK_THAT(command("predict m.json new.csv -o p.csv --missing mean").err,
             contains("it has no means"));
}

TEST_CASE("A model that the first format holds keeps it") {
  const Folder folder;
  write_file("d.csv", levels + "a,,2\n");
  CHECK(model_of("--drop g --missing mean --standardize --loss gamma --l2 1")["format"] == 1);
  CHECK(model_of("--drop g --missing drop --categorical x")["format"] == 2);
}

TEST_CASE("predict applies the exposure, and the dates' order and unit") {
  const Folder folder;
  write_file("d.csv", "day,t,n\n13/01/2020,1,2\n14/01/2020,2,8\n15/01/2020,0.5,4\n");
  CHECK(model_of("--loss poisson --exposure t")["format"] == 2);
  check_near(predictions_for("t,day\n3,12/01/2020\n1,2020-01-13T12:00Z\n"), {3, std::sqrt(8.0)});
  write_file("new.csv", "day\n12/01/2020\n");
  CHECK_THAT(command("predict m.json new.csv -o p.csv").err,
             contains("lacks the model's exposure, \"t\""));
}

TEST_CASE("Several classes get their probabilities in order, and no label becomes a formula") {
  const Folder folder;
  write_file("d.csv", "x,y\n0,=A1\n1,=A1\n10,-1\n11,-1\n20,@x\n21,@x\n");
  CHECK_THAT(command("fit d.csv -o m.json --loss logistic").err,
             contains("pass --loss multinomial"));
  const nlohmann::json model = model_of("--loss multinomial --l2 0.1");
  CHECK((model["format"] == 2 && model["coefficients"].size() == 3 &&
         model["intercept"].size() == 3));
  std::string messages;
  CHECK(predictions_for("x,y\n0,=A1\n10,-1\n21,-1\n", &messages) == Texts{"'=A1", "-1", "'@x"});
  CHECK_THAT(read_file("p.csv"), Catch::Matchers::StartsWith(
                                     "prediction,probability_-1,probability_=A1,probability_@x\n"));
  CHECK_THAT(messages, contains("accuracy 0.6667"));
}

TEST_CASE("A category is one group, one block, and one item of a list") {
  const Folder folder;
  write_file("d.csv", levels);
  const auto coefficients = [](const std::string& options) {
    return model_of(options)["coefficients"];
  };
  CHECK(coefficients("--group-lasso 0.5") == coefficients("--group-lasso 0.5 --groups 7,7,8"));
  CHECK(coefficients("--l1 0.5 --l1-weights 2,1") == coefficients("--l1 0.5 --l1-weights 2,2,1"));
  const nlohmann::json held = coefficients("--block g 'upper=3'");
  CHECK((held[0] <= 3 && held[1] == 3));

  const nlohmann::json path = model_of("--path 3 --path-over group-lasso")["path"];
  CHECK(path[0]["coefficients"] == std::vector<double>(3));
  CHECK_THAT(path[2]["amount"].get<double>(),
             WithinRel(path[0]["amount"].get<double>() / 1000, 1e-12));
  CHECK_THAT(path[2]["coefficients"][1].get<double>(), WithinAbs(20, 0.1));
}

TEST_CASE("The summary names the coefficients, the score and both choices", "[heavy]") {
  const Folder folder;
  const std::string fit =
      "fit '" + sample("penguins.csv") + "' -o m.json --target body_mass_g --missing drop ";
  const Outcome outcome = command(fit + "--cv 5 --standardize");
  for (const char* text : {"species=Gentoo", "deviance explained 0.87", "1-SE rule", "333 x 9"})
    CHECK_THAT(outcome.out, contains(text));
  CHECK_THAT(outcome.err, contains("dropped 11 of 344 rows"));
  CHECK_THAT(command("fit '" + sample("penguins.csv") +
                     "' -o m.json --target year --missing drop --l1 0.01")
                 .err,
             contains("by over 100 times"));
  const nlohmann::json ridge = report_of(fit + "--cv 5 --standardize --l1-ratio 0");
  CHECK_THAT(ridge["deviance_explained"].get<double>(), WithinAbs(0.876, 0.002));
}

TEST_CASE("Options that contradict each other are refused") {
  const Folder folder;
  write_file("d.csv", levels);
  for (const auto& [options, message] : std::vector<std::pair<std::string, std::string>>{
           {"--l1-ratio 0.5", "needs --path"},
           {"--cv 2 --l1-ratio 0.5 --l2 1", "takes no --l2"},
           {"--cv 2 --cv-column g", "not both"},
           {"--path 3 --path-values 1,2", "takes the place of --path"},
           {"--path-values 1,-2", "--path-values must"},
           {"--path 3 --path-over l2", "pass --l1-ratio 0"},
           {"--loss tweedie --power 3", "power must be from 1 to 2"},
           {"--loss tweedie --power 2 --target x", "has no lower bound"},
           {"--loss gamma --target x", "line 2, column 2 (\"x\"): the target 0 is not positive"},
           {"--loss multinomial --target g --offset x", "takes no --offset"},
           {"--exposure x", "the exposure 0 is not positive"},
           {"--offset y --target y", "is both the offset and the target"}}) {
    const Outcome outcome = command("fit d.csv -o m.json " + options);
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, contains(message));
  }
}

}  // namespace acgm::test::table_command_tests
