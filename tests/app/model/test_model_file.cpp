#include "app/model/model_file.hpp"

#include "build_paths.hpp"
#include "tests/app/data/loading.hpp"

#include <cmath>
#include <cstring>
#include <random>

namespace acgm::test::model_file_tests {

const std::string fixture = ACGM_SOURCE_DIR "/tests/app/model/model-format-1.json";
const std::string second_fixture = ACGM_SOURCE_DIR "/tests/app/model/model-format-2.json";

app::ModelFile written_and_read(const app::ModelFile& model) {
  app::OutputFile file("model.json");
  app::write_model(file, model);
  file.commit();
  return app::read_model("model.json");
}

app::ModelFile model_of(const std::string& json) {
  write_file("model.json", json);
  return app::read_model("model.json");
}

// The fixtures stand for the files that users keep, so they must never change.
TEST_CASE("A model of format 1 is read, and written back as it was") {
  const Folder folder;
  const app::ModelFile file = app::read_model(fixture);
  CHECK(file.loss == "logistic");
  CHECK(file.l2 == 0.5);
  CHECK(file.model.intercept == -1.5);
  CHECK(file.model.coefficients == Numbers{0.1, 0, -2e-5});
  CHECK(file.model.cv_standard_error == 0.0625);
  CHECK(file.schema.column_names == Names{"age", "größe", "dose"});
  CHECK(file.schema.classes.at(1).text == "yes");
  CHECK(file.schema.unfitted_columns == std::vector<std::size_t>{1, 5});
  CHECK(file.path.at(0).l1 == 1);
  CHECK(file.path.at(1).coefficients == file.model.coefficients);
  written_and_read(file);
  CHECK(read_file("model.json") == read_file(fixture));
}

TEST_CASE("A model of format 2 is read, and written back as it was") {
  const Folder folder;
  const app::ModelFile file = app::read_model(second_fixture);
  CHECK(file.model.class_intercepts == Numbers{1, 2, -3});
  CHECK(file.model.coefficients == Numbers{1, 4, 7, 2, 5, 8, 3, 6, 9});
  CHECK(file.schema.column_names == Names{"g", "day"});
  CHECK(file.schema.codings.at(0).levels == Names{"a", "b", "c"});
  CHECK(file.schema.codings.at(1).order == app::DateOrder::month_first);
  CHECK(file.means == Numbers{0.25, 0.5, 18000});
  written_and_read(file);
  CHECK(read_file("model.json") == read_file(second_fixture));
}

TEST_CASE("A damaged model of format 2 is refused with the cause") {
  const Folder folder;
  std::string start = read_file(second_fixture);
  start.replace(start.rfind('}'), 1, ",");
  for (const Refusal& refusal : std::vector<Refusal>{
           {R"("intercept": [1])", "a number for each class"},
           {R"("coefficients": [[1, 2, 3], [4, 5], [6, 7, 8, 9]])", "of the same length"},
           {R"("coefficients": [1, 2, 3, 4, 5, 6, 7, 8, 9])", "of the same length"},
           {R"("classes": ["x", "y"])", "must be 3 different"},
           {R"("inputs": [{"type": "category", "levels": ["a", "b"]}])",
            "make 1 column, but the model has 3"},
           {R"("inputs": [{"type": "category"}])", "input 1: \"levels\" must be"},
           {R"("inputs": [{"type": "weeks"}])", "must be numbers, category, days or seconds"},
           {R"("means": [1])", "a number for each of the 3 columns"}}) {
    INFO(refusal.content);
    CHECK_THAT(input_error([&] { model_of(start + refusal.content + '}'); }),
               contains(refusal.message));
  }
}

TEST_CASE("Numbers, names and classes survive exactly") {
  const Folder folder;
  app::ModelFile file;
  file.loss = "squared-hinge";
  file.model.coefficients = {-0.0, 5e-324, 1.7976931348623157e308, 1e22, 3};
  std::mt19937_64 random(1);
  while (file.model.coefficients.size() < 5000) {
    const auto bits = random();
    double value = 0;
    std::memcpy(&value, &bits, sizeof value);
    if (std::isfinite(value)) file.model.coefficients.push_back(value);
  }
  file.model.gap = std::nan("");
  file.schema.target_name = "a \"b\"\\\n";
  file.schema.classes = {{"-0.50", -0.5}, {"+1.0", 1.0}};
  file.schema.index_base = 0;
  const app::ModelFile again = written_and_read(file);
  CHECK(again.model.coefficients == file.model.coefficients);
  CHECK(std::signbit(again.model.coefficients[0]));
  CHECK_FALSE(again.model.gap);
  CHECK(again.schema.target_name == file.schema.target_name);
  CHECK(again.schema.classes.at(0).text == "-0.5");
  CHECK(again.schema.classes.at(1).text == "1");
  CHECK(again.schema.index_base == 0);
  CHECK_THAT(read_file("model.json"), contains("\"classes\": [-0.5, 1]"));

  file.model.intercept = std::nan("");
  CHECK_THROWS_AS(written_and_read(file), app::OutputError);
}

TEST_CASE("A model needs four keys, and may have any others") {
  const Folder folder;
  const app::ModelFile file = model_of(R"({"notes": {"coefficients": [7, ["x"]]}, "gap": null,
      "coefficients": [1, -2.5], "intercept": 3, "loss": "logistic", "format": 1})");
  CHECK(file.model.coefficients == Numbers{1, -2.5});
  CHECK(file.model.intercept == 3);
  CHECK(file.schema.classes.at(0).text == "-1");
  CHECK(file.schema.classes.at(1).text == "1");
}

TEST_CASE("A damaged model is refused with the cause") {
  const Folder folder;
  // Of two equal keys, the later holds.
  const std::string start =
      R"({"format": 1, "loss": "logistic", "intercept": 0, "coefficients": [1, 2], )";
  const std::vector<Refusal> refusals{
      {start, "JSON is damaged: parse error at line 1"},
      {"a,b\n1,2\n", "not a model"},
      {"[1]", "must be a JSON object"},
      {R"({"format": 1, "loss": "huber", "intercept": 0})", "\"coefficients\" is missing"},
      {start + R"("format": 3})", "needs a newer one"},
      {start + R"("loss": "cubic"})", R"("loss" is "cubic")"},
      {start + R"("intercept": "0"})", "\"intercept\" must be a number"},
      {start + R"("intercept": 1e999})", "overflow"},
      {start + R"("coefficients": [1, null]})", "must be a list of numbers"},
      {start + R"("coefficients": [[1, 2]]})", "must be a list of numbers"},
      {start + R"("coefficients": []})", "is empty"},
      {start + R"("columns": ["a"]})", "has 1 name for 2 coefficients"},
      {start + R"("classes": [0, 1, 2]})", "must be two different"},
      {start + R"("index_base": 2})", "must be 0 or 1"},
      {start + R"("unfitted_columns": [4]})", "from 1 to 3"},
      {start + R"("path": [{"intercept": 0, "coefficients": [1]}]})", "point 1 of the path"}};
  for (const Refusal& refusal : refusals) {
    INFO(refusal.content);
    CHECK_THAT(input_error([&] { model_of(refusal.content); }), contains(refusal.message));
  }
}

}  // namespace acgm::test::model_file_tests
