// The optima of other libraries on a real table. table_optima.py finds them.
#include "build_paths.hpp"
#include "tests/support/command_runs.hpp"

#include <sstream>

namespace acgm::test::table_optima_tests {
namespace {

/// The penguins, with the further columns of table_optima.py.
std::string extended_penguins() {
  std::istringstream lines(read_file(sample("penguins.csv")));
  std::ostringstream table;
  std::string line;
  std::getline(lines, line);
  table << line << ",excess,w,fold\n";
  for (int i = 0; std::getline(lines, line); ++i) {
    std::istringstream fields(line);
    std::string mass;
    for (int j = 0; j < 6; ++j) std::getline(fields, mass, ',');
    table << line << ',';
    if (mass != "NA") table << std::max(std::stod(mass) - 4000, 0.0) / 100;
    table << ',' << 1 + i % 3 << ',' << i % 4 << '\n';
  }
  return table.str();
}

}  // namespace

TEST_CASE("Each loss and option reaches the optimum of a peer", "[heavy]") {
  const Folder folder;
  write_file("penguins.csv", extended_penguins());
  const auto cases =
      nlohmann::json::parse(read_file(ACGM_SOURCE_DIR "/tests/app/cli/table_optima.json"));
  REQUIRE(cases.size() >= 30);
  for (const nlohmann::json& peer : cases) {
    const std::string fit = "fit penguins.csv -o m.json " + peer["options"].get<std::string>();
    CAPTURE(fit);
    if (peer.contains("objective")) {
      const nlohmann::json report = report_of(fit);
      CHECK(report["certified"] == true);
      CHECK_THAT(report["objective"].get<double>(),
                 WithinRel(peer["objective"].get<double>(), 1e-6));
      continue;
    }
    report_of(fit + " --tol 1e-12");  // A held-out loss has only the square root of the tolerance.
    const nlohmann::json path = nlohmann::json::parse(read_file("m.json"))["path"];
    for (std::size_t k = 0; k < peer["cv_losses"].size(); ++k)
      CHECK_THAT(path[k]["cv_loss"].get<double>(),
                 WithinRel(peer["cv_losses"][k].get<double>(), 1e-6));
  }
}

}  // namespace acgm::test::table_optima_tests
