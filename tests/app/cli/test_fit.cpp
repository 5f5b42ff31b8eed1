// `acgm fit` and `acgm predict`, as a user runs them.
#include "tests/support/catch.hpp"
#include "tests/support/process.hpp"

#include <nlohmann/json.hpp>

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <sstream>

namespace acgm::test::fit_tests {
namespace {

using Json = nlohmann::json;
using Numbers = std::vector<double>;

struct Fitted {
  Json report;
  Json model;

  Numbers x() const { return model["coefficients"].get<Numbers>(); }
  std::ptrdiff_t support() const {
    const Numbers values = x();
    return std::count_if(values.begin(), values.end(), [](double value) { return value != 0; });
  }
};

Fitted fitted(const std::string& arguments, int status = 0) {
  CAPTURE(arguments);
  const Outcome outcome = command("fit -o m.json --json " + arguments);
  CAPTURE(outcome.err);
  REQUIRE(outcome.status == status);
  return {Json::parse(outcome.out), Json::parse(read_file("m.json"))};
}

std::vector<std::string> predicted(const std::string& arguments) {
  const Outcome outcome = command("predict -o p.csv " + arguments);
  CAPTURE(outcome.err);
  REQUIRE(outcome.status == 0);
  std::vector<std::string> lines;
  std::istringstream text(read_file("p.csv"));
  for (std::string line; std::getline(text, line);) lines.push_back(line);
  return lines;
}

void check_optimum(const std::string& arguments, double optimum, int support) {
  const Fitted fit = fitted(arguments + " --tol 1e-9");
  CHECK_THAT(fit.report["objective"].get<double>(), WithinRel(optimum, 1e-10));
  CHECK(fit.report["iterations"] < 1000);
  CHECK(fit.support() == support);
}

/// Three orthogonal columns of unit variance, and y = 3 a - 2 b + c + 10. So a fit is the prox at
/// (3, -2, 1).
const char* const orthogonal = "a,b,c,y\n1,1,1,12\n1,-1,-1,14\n-1,1,-1,4\n-1,-1,1,10\n";

}  // namespace

// The optima were computed with scikit-learn, SciPy and NumPy.
TEST_CASE("The reference optima are met on raw tables") {
  const Folder folder;
  check_optimum(sample("diabetes.csv") + " --l1 1", 1511.59837995, 10);
  check_optimum(sample("diabetes.csv") + " --l1 10 --l2 1", 1687.92260615, 6);
  check_optimum(sample("heart_scale") + " --loss logistic --l1 0.01", 0.411998128698, 11);
  check_optimum(sample("breast-cancer.csv") + " --loss logistic --l1 0.01", 0.113149932342, 6);
}

TEST_CASE("Every penalty is within reach of the command") {
  const Folder folder;
  write_file("d.csv", orthogonal);
  write_file("upper.txt", "inf\n-3\n0.5\n");
  const double root = 1 / std::sqrt(14);
  const std::vector<std::pair<std::string, Numbers>> cases{
      {"", {3, -2, 1}},
      {"--l1 1.5 --l2 1", {0.75, -0.25, 0}},
      {"--l1 1 --l1-weights 0,1,2", {3, -1, 0}},
      {"--nonneg", {3, 0, 1}},
      {"--lower -1 --upper 2", {2, -1, 1}},
      {"--upper upper.txt", {3, -3, 0.5}},
      {"--group-lasso 0.5 --groups 4,9,7 --l1 0.25", {2.25, -1.25, 0.25}},
      {"--linf 2", {1.5, -1.5, 1}},
      {"--tv 0.5", {2.5, -1, 0.5}},
      {"--l1-ball 2", {1.5, -0.5, 0}},
      {"--l2-ball 1", {3 * root, -2 * root, root}},
      {"--simplex 3", {2.5, 0, 0.5}},
      {"--sum -1", {2, -3, 0}},
      {"--sum 1 --lower -1 --upper 1.5", {1.5, -1, 0.5}},
      {"--sum 0 --sum-weights 1,-1,1", {1, 0, -1}},
      // x + log(x / prior) + 1 is the column's entry of (3, -2, 1).
      {"--entropy 1", {1.5571455990, 0.0474784910, 0.5671432904}},
      {"--entropy 1 --prior 2,1,1 --upper 5,0.01,5", {2, 0.01, 0.5671432904}},
      {"--entropy 1 --block a:b sum=0", {2.5, -2.5, 0.5671432904}},
      {"--l2 1 --block a:2 'l1-ball=1 nonneg'", {1, 0, 0.5}},
      {"--block c l1=0.5 --block 1 upper=1", {1, -2, 0.5}}};
  for (const auto& one : cases) {
    CAPTURE(one.first);
    const Fitted fit = fitted("d.csv --tol 1e-14 " + one.first);
    for (std::size_t j = 0; j < 3; ++j) CHECK_THAT(fit.x().at(j), WithinAbs(one.second[j], 1e-6));
    CHECK_THAT(fit.model["intercept"].get<double>(), WithinAbs(10, 1e-9));
  }
}

TEST_CASE("The summary names the largest coefficients, and predict matches columns by name") {
  const Folder folder;
  write_file("d.csv", orthogonal);
  const std::string summary = command("fit d.csv -o m.json --l1 1 --tol 1e-14").out;
  CHECK_THAT(summary,
             contains("2 of 3 coefficients") && contains(" 2  a\n") && contains("-1  b\n"));
  write_file("new.csv", "note,c,b,a\nfirst,5,1,10\n");
  const auto lines = predicted("m.json new.csv");
  REQUIRE(lines.size() == 2);
  CHECK(lines[0] == "prediction");
  CHECK_THAT(std::stod(lines[1]), WithinAbs(29, 1e-5));
  CHECK(command("predict m.json new.csv -o p.npy").status == 0);
  CHECK_THAT(read_file("p.npy"), contains("'shape': (1,)"));
}

TEST_CASE("Classes come back as they were spelt, with probabilities; counts come back as means") {
  const Folder folder;
  write_file("d.csv", "x,y\n0,no\n0,no\n0,no\n0,\"yes, sir\"\n1,no\n1,\"yes, sir\"\n");
  write_file("w.txt", "1\n1\n1\n1\n1\n4\n");
  write_file("new.csv", "x\n0\n1\n");
  fitted("d.csv --weights w.txt --tol 1e-12 --loss " +
         std::string(GENERATE("logistic", "squared-hinge")));
  const auto lines = predicted("m.json new.csv");
  REQUIRE(lines.size() == 3);
  CHECK(lines[0] == "prediction,probability_no,\"probability_yes, sir\"");
  const auto last_number = [](const std::string& line) {
    return std::stod(line.substr(line.rfind(',') + 1));
  };
  CHECK(lines[1].rfind("no,0.7", 0) == 0);
  CHECK_THAT(last_number(lines[1]), WithinAbs(0.25, 1e-8));
  CHECK(lines[2].rfind("\"yes, sir\",", 0) == 0);
  CHECK_THAT(last_number(lines[2]), WithinAbs(0.8, 1e-8));

  write_file("d.csv", "x,y\n0,1\n0,3\n1,7\n");
  fitted("d.csv --loss poisson --tol 1e-12");
  CHECK_THAT(std::stod(predicted("m.json new.csv").at(2)), WithinAbs(7, 1e-8));
}

TEST_CASE("A path is stored whole, and cross-validation chooses the model on top") {
  const Folder folder;
  const std::string data = sample("heart_scale");
  const Json model = fitted(data + " --loss logistic --path 8 --path-ratio 0.01 --cv 3").model;
  const Json& path = model["path"];
  REQUIRE(path.size() == 8);
  CHECK(path[0]["coefficients"] == Numbers(13));
  CHECK_THAT(path[7]["l1"].get<double>(), WithinRel(path[0]["l1"].get<double>() / 100, 1e-12));
  const auto best = std::min_element(path.begin(), path.end(), [](const Json& a, const Json& b) {
    return a["cv_loss"] < b["cv_loss"];
  });
  CHECK(model["l1"] == (*best)["l1"]);
  CHECK(model["coefficients"] == (*best)["coefficients"]);
  const auto chosen = predicted("m.json " + data);
  CHECK(predicted("m.json " + data + " --point " + std::to_string(best - path.begin() + 1)) ==
        chosen);
  CHECK(predicted("m.json " + data + " --point 1") != chosen);
}

TEST_CASE("A run that stops early writes its best model, and one that fails writes none") {
  const Folder folder;
  const Fitted cut =
      fitted(sample("diabetes.csv") + " --loss poisson --l1 1 --max-iter 3 --trace t.csv", 3);
  CHECK(cut.report["status"] == "iteration-limit");
  CHECK(cut.model["converged"] == false);
  const std::string trace = read_file("t.csv");
  CHECK(std::count(trace.begin(), trace.end(), '\n') == 4);

  write_file("d.csv", "x,y\n1,0\n2,0\n3,1\n");
  const Outcome separable = command("fit d.csv -o none.json --loss logistic");
  CHECK(separable.status == 1);
  CHECK_THAT(separable.err, contains("separable"));
  CHECK_FALSE(std::filesystem::exists("none.json"));
  CHECK_THAT(command("fit d.csv -o m.json --loss squared-hinge").err, contains("are separable"));
  write_file("d.csv", "x,y\n0,0\n0,1\n1,1\n");
  CHECK_THAT(command("fit d.csv -o m.json --loss logistic").err,
             contains("at least in part, by x"));
  CHECK_THAT(command("fit d.csv -o m.json --loss logistic --l1 1 --l1-weights 0").err,
             contains("by x"));
  CHECK(command("fit d.csv -o m.json --loss logistic --upper 5").err.empty());
  write_file("d.csv", "x,y\n0,2\n0,0\n1,0\n");
  CHECK_THAT(command("fit d.csv -o m.json --loss poisson").err,
             contains("zero counts are separable by x"));
  write_file("d.csv", "x,y\n-90,0\n0,1\n1,0\n2,1\n");
  CHECK(command("fit d.csv -o m.json --loss logistic").err.empty());
}

TEST_CASE("An offset that cannot be taken out exactly gets a warning") {
  const Folder folder;
  write_file("d.csv", "date,y\n1700000000,1\n1700000001,2\n1700000003,4\n");
  write_file("d.svm", "1 1:1700000000\n2 1:1700000001\n4 1:1700000003\n");
  CHECK(command("fit d.csv -o m.json").err.empty());
  CHECK_THAT(command("fit d.csv -o m.json --precision single").err, contains("date varies little"));
  CHECK(command("fit d.svm -o m.json").err.empty());
  CHECK_THAT(command("fit d.svm -o m.json --no-intercept").err, contains("index 1 varies little"));
}

TEST_CASE("Options that do not go together are refused, and no file is touched") {
  const Folder folder;
  write_file("d.csv", orthogonal);
  fitted("d.csv");
  const std::string model = read_file("m.json");
  const std::vector<std::pair<std::string, std::string>> cases{
      {"fit d.csv -o d.csv", "would overwrite d.csv"},
      {"predict m.json d.csv -o m.json", "would overwrite m.json"},
      {"predict m.json d.csv -o p.csv --point 1", "beyond its path"},
      {"fit d.csv -o m.json --l1 -1", "--l1 must be zero or positive"},
      {"fit d.csv -o m.json --l1 1 --path 5", "no --l1"},
      {"fit d.csv -o m.json --delta 2", "--loss huber"},
      {"fit d.csv -o m.json --tv 1 --linf 1", "only one of"},
      {"fit d.csv -o m.json --groups 1", "needs --group-lasso"},
      {"fit d.csv -o m.json --prior 1", "--prior needs --entropy"},
      {"fit d.csv -o m.json --entropy 1 --prior 1,0,1", "prior must be finite and positive"},
      {"fit d.csv -o m.json --entropy 1 --upper -1", "the bounds leave no point"},
      {"fit d.csv -o m.json --sum 4 --upper 1", "at most 3 for these bounds"},
      {"fit d.csv -o m.json --sum 1 --sum-weights 1,0,1", "other than zero"},
      {"fit d.csv -o m.json --lower 1,2", "2 values for 3 columns"},
      {"fit d.csv -o m.json --lower 2 --upper 1", "at most its upper bound"},
      {"fit d.csv -o m.json --block a:b l1=1 --block b:c l2=1", "overlap"},
      {"fit d.csv -o m.json --block a:z l1=1", "'a:z'"},
      {"fit d.csv -o m.json --block a l3=1", "'l3=1'"},
      {"fit d.csv -o m.json --l1 1 --block a l1-weights=2", "need an l1"},
      {"fit d.csv -o m.json --cv 5", "folds"},
      {"fit d.csv -o m.json --loss logistic", "line 4"}};
  for (const auto& one : cases) {
    CAPTURE(one.first);
    const Outcome outcome = command(one.first);
    CHECK(outcome.status == 2);
    CHECK_THAT(outcome.err, contains(one.second));
  }
  CHECK(folder.names() == std::vector<std::string>{"d.csv", "m.json"});
  CHECK(read_file("m.json") == model);
  CHECK(read_file("d.csv") == orthogonal);
}

}  // namespace acgm::test::fit_tests
