#include "tests/app/data/loading.hpp"
#include "tests/support/files.hpp"

#include <cmath>

namespace acgm::test::missing_tests {
namespace {

app::TrainingFiles with(app::Missing missing, app::TrainingFiles files = {}) {
  files.hints.missing = missing;
  return files;
}

const std::string gaps = "g,x,y\na,1,p\nrare,NA,r\n,3,q\nb,4,\nb,5,q\na,nan,p\n";

}  // namespace

TEST_CASE("A missing value is refused with the other two choices, and an infinite one always") {
  const Folder folder;
  const std::string advice = "; pass --missing drop or --missing mean";
  check_refusals(
      {{"g,y\na,1\n,2\na,3\n", "line 3, column 1 (\"g\"): the value is missing" + advice},
       {"x,y\n1,1\nn/a,2\n", "(\"n/a\")" + advice}});
  check_refusals({{"x,y\n1,1\ninf,2\n", "the value is infinite"},
                  {"x,z,y\n1,,1\n,2,2\n", "every row has a missing value: 1 in column 1"}},
                 with(app::Missing::drop));
  check_refusals({{"x,z,y\n1,,1\n2,,2\n", "column 2 (\"z\") has no value to take the mean of"}},
                 with(app::Missing::mean));
}

TEST_CASE("Dropped rows take their levels, classes and weights with them") {
  const Folder folder;
  app::TrainingFiles files = with(app::Missing::drop, with_targets(TargetKind::many_classes));
  files.categorical = {"g"};
  files.weights = "w";
  write_file("w", "1\n2\n3\n4\n5\n6\n");
  const auto data = fit_data(gaps, files);
  CHECK(rows_of(data) == Rows{{0, 1}, {1, 5}});
  CHECK((data.targets == Numbers{0, 1} && data.weights == Numbers{1, 5} &&
         data.schema.classes.size() == 2));
  CHECK_THAT(
      warnings_of(data),
      contains(R"(dropped 4 of 6 rows for missing values: 2 in column 2 ("x") and 1 in column 1)"));
}

TEST_CASE("With means, the gaps stay for the fit, and only rows without a target go") {
  const Folder folder;
  const auto data =
      fit_data(gaps, with(app::Missing::mean, with_targets(TargetKind::many_classes)));
  CHECK(data.targets == Numbers{0, 2, 1, 1, 0});
  CHECK((std::isnan(rows_of(data)[1][1]) && std::isnan(rows_of(data)[2][0])));
  CHECK_THAT(warnings_of(data), contains("dropped 1 of 6 rows for a missing target") &&
                                    contains("filled in 3 missing values"));
}

TEST_CASE("Arrays and sparse files drop rows too") {
  const Folder folder;
  const Numbers values{1, NAN, 3, 4, 5, 6, 7, 8, 9};
  const std::string bytes(reinterpret_cast<const char*>(values.data()), 8 * values.size());
  CHECK(rows_of(fit_data(npy_file("=f8", "(3, 3)", bytes, true), with(app::Missing::drop))) ==
        Rows{{1, 4}, {3, 6}});
  CHECK(rows_of(fit_data(npy_file("=f8", "(3, 3)", bytes, false), with(app::Missing::drop))) ==
        Rows{{4, 5}, {7, 8}});
  CHECK(rows_of(fit_data("1 1:1\nnan 1:2 2:3\n2 2:4\n", with(app::Missing::drop))) ==
        Rows{{1, 0}, {0, 4}});
}

}  // namespace acgm::test::missing_tests
