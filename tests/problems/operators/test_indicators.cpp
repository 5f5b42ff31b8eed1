#include "problems/operators/matrix.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"

namespace acgm::test::indicator_tests {

TEST_CASE("A category gets an indicator for each level but the first, and many are sparse") {
  const ExecutionSpace exec;
  const int levels = GENERATE(3, 1000);
  const HostMatrix table{3, 3, {0, 0.5, 0, 2, -1, 0, 1, 0, 0}};
  const auto given = stored(table, GENERATE(Storage::by_rows, Storage::by_columns));
  const Operator<double> A =
      detail::with_own_workspace(exec, with_indicators(exec, given, {levels, 0, 1}));
  REQUIRE(A->columns() == levels);
  CHECK(detail::matrix_of(A)->dense_entries().has_value() == (levels == 3));

  Values x(levels);
  std::iota(x.begin(), x.end(), 10);
  x.back() = 100;
  const Vector<double> product("product", 3);
  A->apply(exec, to_device<double>(x), product);
  CHECK(to_host(product) == Values{50, 11 - 100, 10});
}

TEST_CASE("A level that is not there is refused") {
  for (const double level : {3.0, -1.0, 0.5}) {
    CHECK_THROWS_WITH(
        with_indicators(ExecutionSpace(), stored({1, 1, {level}}, Storage::by_rows), {3}),
        contains("has 3 levels, but holds"));
  }
  CHECK_THROWS_WITH(with_indicators(ExecutionSpace(), stored({1, 1, {1}}, Storage::sparse), {3}),
                    contains("must be a dense matrix"));
}

}  // namespace acgm::test::indicator_tests
