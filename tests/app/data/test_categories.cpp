// Columns of words, and the columns that are no features.
#include "tests/app/data/loading.hpp"

namespace acgm::test::category_tests {
namespace {

/// A table with the columns g and y.
template <class Label>
std::string table_of(int rows, const Label& label) {
  std::string table = "g,y\n";
  for (int i = 0; i < rows; ++i) table += label(i) + ",1\n";
  return table;
}

}  // namespace

TEST_CASE("A column of words is a category with sorted levels, and that is said") {
  const Folder folder;
  const auto data = fit_data("size,x,y\nsmall,1,1\nlarge,2,2\n\"mid, or so\",3,3\nsmall,4,4\n");
  CHECK(rows_of(data) == Rows{{2, 1}, {0, 2}, {1, 3}, {2, 4}});
  CHECK(data.schema.expanded_names() == Names{"size=mid, or so", "size=small", "x"});
  CHECK(warnings_of(data) == "data: \"size\" (3 levels) was read as a category\n");
}

TEST_CASE("--categorical takes numbers by their value") {
  const Folder folder;
  app::TrainingFiles files;
  files.categorical = {"a,b"};
  const auto data = fit_data("a,b,y\n10,3+,1\n9,1,2\n10.0,2,3\n", files);
  CHECK(data.schema.expanded_names() == Names{"a=10", "b=2", "b=3+"});
  CHECK(rows_of(new_data("a,b\n1e1,3+\n9.0,2\n", data)) == Rows{{1, 2}, {0, 1}});
  CHECK(data.warnings.empty());
}

TEST_CASE("A table of words alone has its delimiter and its header") {
  const Folder folder;
  for (const char* table : {"cap;ring;y\nage 1;none;p\nage 2;none;e\nage 1;two;e\n",
                            "cap\tring\ty\nflat\tnone\tp\nround\tnone\te\nflat\ttwo\te\n"}) {
    const auto data = fit_data(table, with_targets(TargetKind::two_classes));
    CHECK(data.schema.column_names == Names{"cap", "ring"});
    CHECK(rows_of(data) == Rows{{0, 0}, {1, 0}, {0, 1}});
  }
  const auto bare = fit_data("x,s,p\nb,s,e\nx,y,e\nb,y,p\n", with_targets(TargetKind::two_classes));
  CHECK(bare.features.rows == 4);
  CHECK_THAT(warnings_of(bare),
             contains("read as data; if it names the columns, pass --header yes"));
  CHECK(fit_data("land,1990,1991,1992,1993\nx,1,5,2,2\nx,4,1,1,7\n").schema.target_name == "1993");
}

TEST_CASE("Stray words and identifiers are no categories") {
  const Folder folder;
  const auto number = [](int i) { return std::to_string(i); };
  check_refusals({
      {"g,y\n1,1\n<0.5,2\n3,3\n",
       R"(line 3, column 1 ("g"): "<0.5" is not a number; if the column is a category, pass --categorical g)"},
      {table_of(3000, [&](int i) { return i < 1200 ? "<0.5" : number(i % 5); }),
       R"(line 2, column 1 ("g"): "<0.5" is not a number)"},
      {table_of(100, [&](int i) { return i % 3 > 0 ? "low" : number(i); }),
       R"(line 3, column 1 ("g"): "low" is not a number)"},
      {table_of(100, [&](int i) { return number(i % 30) + " kg"; }), R"("0 kg" is not a number)"},
      {table_of(100, [&](int i) { return '$' + number(i); }), R"("$0" is not a number)"},
      {"a,b,x,y\nAnn,k,1,1\nBo,l,2,2\nCy,m,3,3\n", "as an identifier has; pass --drop a --drop b"},
      {table_of(100001, [&](int i) { return 'n' + number(i); }), "over 100000 different labels"},
      {"g,y\na,1\na,2\n", "every column has one level"},
  });
  CHECK(fit_data(table_of(100, [&](int i) {
          return "zone" + number(i % 30);
        })).schema.level_counts() == std::vector{30});
}

TEST_CASE("Levels that differ only in case or blanks get a warning") {
  const Folder folder;
  for (const std::string other : {"a ", " a", "\" a\""}) {
    const auto data = fit_data("y,g,x\n1,a,1\n2," + other + ",2\n3,b,3\n");
    CHECK(data.schema.expanded_names() == Names{"y", "g=b"});
    CHECK_THAT(warnings_of(data), contains("some cells of \"a\" differ only in outer blanks"));
  }
  CHECK_THAT(warnings_of(fit_data("g,y\nYes,1\nyes,2\nyes,3\n")),
             contains(R"("Yes" and "yes" differ only in case)"));
  CHECK_THAT(warnings_of(fit_data("x, g, y\n1, a, 1\n2, a, 2\n3, b, 3\n")), !contains("differ"));
}

TEST_CASE("Weights, offsets, exposures and folds may be columns, and names lose their quotes") {
  const Folder folder;
  app::TrainingFiles files;
  files.weights = "w";
  files.offset = "'o'";
  files.exposure = "5";
  files.fold_column = "part";
  const auto data = fit_data("'x' 'y' 'w' 'o' 'e' 'part'\n1 2 3 0.5 1 q\n4 5 6 0 4 p\n", files);
  CHECK((data.schema.column_names == Names{"x"} && data.targets == Numbers{2, 5}));
  CHECK(data.weights == Numbers{3, 6});
  CHECK(data.offsets == Numbers{0.5, std::log(4.0)});
  CHECK((data.folds == std::vector{1, 0} && data.fold_count == 2));
  CHECK(new_data("e,x,o\n1,7,2\n", data).offsets == Numbers{2});
  CHECK_THAT(warnings_of(fit_data("Target,x\n1,2\n")),
             contains("if it is \"Target\", pass --target Target"));
}

TEST_CASE("Many classes are numbered in order, up to a limit") {
  const Folder folder;
  const app::TrainingFiles files = with_targets(TargetKind::many_classes);
  CHECK(fit_data("x,y\n1,10\n2,9\n3,-1\n4,9.0\n", files).targets == Numbers{2, 1, 0, 1});
  const auto distinct = [](int rows) {
    std::string table;
    for (int i = 0; i < rows; ++i) table += "1," + std::to_string(i) + ".5\n";
    return table;
  };
  check_refusals({{distinct(2000), "line 1001, column 2: \"1000.5\" is one class too many"},
                  {distinct(50), "50 different values in 50 rows"}},
                 files);
}

}  // namespace acgm::test::category_tests
