#include "tests/app/data/loading.hpp"

#include <algorithm>

namespace acgm::test::table_tests {

const Rows two_rows{{1.5, -2}, {3, 400}};

TEST_CASE("Every dialect of a table gives the same data, without a warning") {
  const Folder folder;
  for (const char* text : {
           "a,b,y\n1.5,-2,5\n3,4e2,+6\n",
           "a,b,y\r\n1.5,-2,5\r\n3,400,6",
           "a,b,y\r1.5,-2,5\r3,400,6\r",
           "a\tb\ty\n1.5\t-2\t5\n3\t400\t6\n",
           "a;b;y\n1,5;-2;5\n3;400,0;6\n",
           "a|b|y\n1.5|-2|5\n3|400|6\n",
           "sep=:\na:b:y\n1.5:-2:5\n3:400:6\n",
           "a , b, y \n1.5,\t-2,\t5\n3, 400, 6\n",
           "\"a\",\"b\",\"y\"\n\"1,5\",\"-2\",\"5\"\n\"3\",\"400\",\"6\"\n",
           "\na,b,y,,\n\n1.5,-2,5,,\n  \n,,,,\n3,400,6,,\n,,,,\n",
           "# made today\na,b,y\n1.5,-2,5\n# 7,8,9\n3,400,6\n",
           "# a,b,y\n1.5,-2,5\n3,400,6\n",
           "# a b y\n1.500e+00 -2.000e+00 5.000e+00\n3.000e+00 4.000e+02 6.000e+00\n",
           "  \"a\"  \"b\" \"y\"\n  1.5   -2   5\n    3  400   6\n",
           "```csv\na,b,y\n1.5,-2,5\n3,400,6\n```\n",
       }) {
    INFO(text);
    const auto data = fit_data(text);
    CHECK(rows_of(data) == two_rows);
    CHECK(data.targets == Numbers{5, 6});
    CHECK(data.schema.column_names == Names{"a", "b"});
    CHECK(data.schema.target_name == "y");
    CHECK(warnings_of(data).empty());
  }
}

TEST_CASE("Titles and unmistakable indices are left out, with a warning") {
  const Folder folder;
  const std::vector<Refusal> cases{
      {"Trial 7\n\na,b,y\n1.5,-2,5\n3,400,6\n", "skipped 1 line"},
      {"Trial,,\nYear,2024,\n,,\na,b,y\n1.5,-2,5\n3,400,6\n", "skipped 2 lines"},
      {"inputs,,output\na,b,y\n1.5,-2,5\n3,400,6\n", "skipped 1 line"},
      {",a,b,y\n0,1.5,-2,5\n1,3,400,6\n", "column 1 is an unnamed index"},
      {"Unnamed: 0,a,b,y\n17,1.5,-2,5\n4,3,400,6\n", "unnamed index"},
      {"\"a\" \"b\" \"y\"\n\"7\" 1.5 -2 5\n\"2\" 3 400 6\n", "unnamed index"},
      {"a\tb\ty\nfirst\t1.5\t-2\t5\nsecond\t3\t400\t6\n", "unnamed index"}};
  for (const auto& [text, warning] : cases) {
    INFO(text);
    const auto data = fit_data(text);
    CHECK(rows_of(data) == two_rows);
    CHECK(data.schema.column_names == Names{"a", "b"});
    CHECK_THAT(warnings_of(data), contains(warning));
  }
}

TEST_CASE("A table needs no header, and one of numbers is not silently read as data") {
  const Folder folder;
  const auto plain = fit_data("1.5,-2,5\n3,400,6\n");
  CHECK(rows_of(plain) == two_rows);
  CHECK(plain.schema.column_names.empty());
  CHECK(plain.warnings.empty());
  CHECK(rows_of(fit_data("A title\n1.5,-2,5\n3,400,6\n")) == two_rows);

  for (const std::string header : {"0,1,2", "0,1,y", R"("7","9","1")"}) {
    const auto data = fit_data(header + "\n1.5,-2,5\n3,400,6\n");
    CHECK(rows_of(data) == two_rows);
    CHECK_THAT(warnings_of(data), contains("taken as the header"));
  }
  CHECK_THAT(warnings_of(fit_data("2001,2002,2003,2004\n1,5,2,7\n")), contains("--header yes"));
  CHECK_THAT(warnings_of(fit_data("0,5,1\n1,3,2\n2,9,3\n3,1,4\n4,1,5\n")), contains("--drop 1"));

  const std::string doubtful = "0,1,2\n7,8,9\n";
  check_refusals({{doubtful, "pass --header yes or --header no"}});
  app::TrainingFiles files;
  files.hints.header = true;
  CHECK(rows_of(fit_data(doubtful, files)) == Rows{{7, 8}});
  files.hints.header = false;
  CHECK(rows_of(fit_data(doubtful, files)) == Rows{{0, 1}, {7, 8}});
}

TEST_CASE("Quotes protect delimiters, quotes and line ends, and lines are still counted") {
  const Folder folder;
  const std::string header = "\"a,1\",\"b \"\"2\"\"\nnext\",y\n";
  CHECK(fit_data(header + "1,2,3\n").schema.column_names == Names{"a,1", "b \"2\"\nnext"});
  check_refusals({{header + "1,2,3\n4,5,\n", "line 4, column 3"},
                  {"a,y\n1,2\n3,\"4\n5,6\n", "line 3, column 2: a quote opens and never closes"},
                  {"a,y\n1,2\n\"1\"2,4\n", "is not a number"}});
}

TEST_CASE("A number that can be read in two ways is not guessed") {
  const Folder folder;
  check_refusals({{"a;y\n7;1\n1,234;2\n", R"(line 3, column 1 ("a"): "1,234" is ambiguous)"},
                  {"a;y\n1.234;2\n", "is ambiguous"},
                  {"a,y\n\"1,234\",2\n", "is ambiguous"},
                  {"a;y\n1.234,5;2\n", "as 1234.5, pass --decimal comma"},
                  {"a,y\n1 234.5,2\n2 000.5,3\n", "as 1234.5, pass --decimal point"},
                  {"a;y\n1.5;2,5\n", "earlier numbers have a point"},
                  {"a\n1,5\n2,5\n", "may be one number or two"}});
  CHECK(rows_of(fit_data("a;y\n1,234;2\n0,5;1\n")) == Rows{{1.234}, {0.5}});
  CHECK(rows_of(fit_data("a\ty\n1.234\t2\n")) == Rows{{1.234}});
  app::TrainingFiles files;
  files.hints.decimal_mark = ',';
  CHECK(rows_of(fit_data("a;y\n1,234;2\n-1.234.567,5;1\n", files)) == Rows{{1.234}, {-1234567.5}});
  check_refusals({{"a;y\n1.5;2\n", "--decimal says comma"}}, files);
  files.hints.decimal_mark = '.';
  CHECK(rows_of(fit_data("a;y\n1,234;2\n", files)) == Rows{{1234}});
  CHECK(rows_of(fit_data("a;y\n1 234.5;2\n2\u00a0000;1\n3'000'001;1\n", files)) ==
        Rows{{1234.5}, {2000}, {3000001}});
}

TEST_CASE("A fault in a table is refused with its line and column") {
  const Folder folder;
  for (const std::string cell : {"", "NA", "nan", "?", "#N/A"}) {
    check_refusals({{"a,b,y\n1,2,3\n\n4," + cell + ",6\n",
                     "data: line 4, column 2 (\"b\"): the value is missing"},
                    {cell + ",2,3\n4,5,6\n", "line 1, column 1: the value is missing"}});
  }
  check_refusals({
      {"a,y\n-inf,2\n3,4\n", "line 2, column 1 (\"a\"): the value is infinite"},
      {"a,y\n1,2\n3,1e999\n", "line 3, column 2 (\"y\"): the value is infinite"},
      {"a,y\n1,2\n+-3,4\n", "\"+-3\" is not a number"},
      {"a,y\n1,2\n#3,4\n", "\"#3\" is not a number"},
      {"a,b,y\n1,2,3\n4,5\n",
       "line 3, column 3 (\"y\"): the row has 2 fields, but the header has 3"},
      {"a,b,y\n1,2,3,4\n5,6,7\n", "line 2, column 4: the row has 4 fields"},
      {"1,2\n3,4,5\n6,7,8\n", "line 1, column 3: the row has 2 fields"},
      {"a,b\n1,2,3\n7,8,9\n", "line 1: the header has 2 fields"},
      {"1,x,3\n4,5,6\n", "line 1, column 2: \"x\" is not a number"},
      {"a,y\nkg,mm\n1,2\n", "units or a second header"},
      {"id,a,town,y\nx7,1,Ulm,2\n", "pass --drop id --drop town"},
      {",a,y\n0.5,1,2\n",
       "no name in the header, and may be an index; to leave it out, pass --drop 1"},
      {"a,y\n1,no\n2,yes\n", "--loss logistic"},
      {"a,b,y\n", "no rows of numbers"},
      {"\n\n", "no rows of data"},
      {"y\n1\n2\n", "no column to fit"},
  });
  CHECK_THAT(input_error([] { fit_data<float>("a,y\n1e39,2\n"); }),
             contains("too large for single precision"));
  CHECK(fit_data<float>("a,y\n0.1,2\n").features.values == std::vector{0.1F});
}

TEST_CASE("Of two classes, the larger is positive") {
  const Folder folder;
  const auto files = with_targets(TargetKind::two_classes);
  const auto words = fit_data("1,yes\n2,no\n3,yes\n", files);
  CHECK(words.targets == Numbers{1, -1, 1});
  CHECK(words.schema.classes.at(0).text == "no");
  CHECK_FALSE(words.schema.classes.at(1).number);
  const auto numbers = fit_data("a,y\n1,9\n2,10.0\n3,+10\n", files);
  CHECK(numbers.targets == Numbers{-1, 1, 1});
  CHECK(numbers.schema.classes.at(1).text == "10");
  CHECK(numbers.schema.classes.at(1).number == 10);
  CHECK(fit_data("a,b,y\n1,2,y\n3,4,n\n", files).targets == Numbers{1, -1});

  const auto truths = fit_data("a,y\nTrue,False\nFalse,True\n", files);
  CHECK(rows_of(truths) == Rows{{1}, {0}});
  CHECK(truths.schema.classes.at(1).text == "True");

  check_refusals({{"a,y\n1,0\n2,1\n3,2\n", R"(line 4, column 2 ("y"): "2" is a third class)"},
                  {"a,y\n1,no\n2,no\n", "one class"},
                  {"a,y\n1,no\n2,NA\n", "the value is missing"},
                  {"1o,yes\n2,no\n3,yes\n", "line 1, column 1: \"1o\" is not a number"}},
                 files);
  check_refusals({{"a,y\n1,0\n2,-1\n", "line 3, column 2 (\"y\"): the target -1 is negative"}},
                 with_targets(TargetKind::non_negative));
}

TEST_CASE("The sample tables load, into no more memory than they need") {
  app::TrainingFiles files;
  files.data = sample("diabetes.csv");
  const auto diabetes = app::load_for_fitting<double>(files);
  CHECK(rows_of(diabetes).at(0) == Numbers{59, 2, 32.1, 101, 157, 93.2, 38, 4, 4.8598, 87});
  CHECK(diabetes.features.values.capacity() == 4420);
  CHECK(diabetes.targets.at(441) == 57);
  CHECK(diabetes.warnings.empty());

  files = with_targets(TargetKind::two_classes);
  files.data = sample("breast-cancer.csv");
  const auto cancer = app::load_for_fitting<double>(files);
  CHECK(cancer.schema.column_names.size() == 30);
  CHECK(std::count(cancer.targets.begin(), cancer.targets.end(), 1) == 357);
}

}  // namespace acgm::test::table_tests
