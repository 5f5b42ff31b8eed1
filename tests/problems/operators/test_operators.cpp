// Every operator against a plain product, and against its own adjoint.
#include <acgm/acgm.hpp>

#include "problems/operators/column_statistics.hpp"
#include "problems/operators/dense/dense.hpp"
#include "problems/operators/sparse/crs.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"

#include <KokkosSparse_CrsMatrix.hpp>

namespace acgm::test::operators_tests {
namespace {

using detail::Launcher;

template <class Scalar>
Values applied(const LinearOperator<Scalar>& A, const Values& in, bool adjoint = false) {
  // The output must be overwritten, whatever it held.
  const auto out = to_device<Scalar>(Values(adjoint ? A.columns() : A.rows(), std::nan("")));
  if (adjoint) {
    A.apply_adjoint(ExecutionSpace(), to_device<Scalar>(in), out);
  } else {
    A.apply(ExecutionSpace(), to_device<Scalar>(in), out);
  }
  return to_host(out);
}

template <class Scalar>
void check_products(const LinearOperator<Scalar>& A, const HostMatrix& plain) {
  Random random(7);
  Values x = random.values(plain.columns);
  Values y = random.values(plain.rows);
  const double bound = 4 * eps<Scalar> * static_cast<double>(plain.rows + plain.columns);
  // A host's kernels skip the factors that are zero.
  for (const std::size_t period : {1, 3}) {
    for (Values* const factors : {&x, &y}) {
      for (std::size_t k = 0; k < factors->size(); ++k) {
        if (k % period != 0) (*factors)[k] = 0;
      }
    }
    CHECK(max_difference(applied(A, x), plain.times(x)) <= bound);
    CHECK(max_difference(applied(A, y, true), plain.transposed().times(y)) <= bound);
  }
}

template <class Scalar>
std::shared_ptr<detail::DenseMatrix<Scalar>> dense_with(const HostMatrix& A, bool row_major,
                                                        Index width) {
  const auto entries = to_device<Scalar>(row_major ? A.entries : A.transposed().entries);
  return std::make_shared<detail::DenseMatrix<Scalar>>(
      detail::DenseStorage<Scalar>{entries.data(), A.rows, A.columns, row_major,
                                   row_major ? A.columns : A.rows,
                                   std::make_shared<Vector<Scalar>>(entries)},
      width);
}

}  // namespace

TEMPLATE_TEST_CASE("Dense and sparse products match plain ones", "", double, float) {
  Random random(1);
  for (const auto& shape : matrix_shapes) {
    CAPTURE(shape.first, shape.second);
    const HostMatrix A = random_matrix(random, shape.first, shape.second, 0.6);
    for (const Storage storage : all_storages) {
      check_products(*stored<TestType>(A, storage), A);
    }
    for (const bool row_major : {true, false}) {
      check_products(*dense_with<TestType>(A, row_major, Launcher::device_width), A);
    }
  }
  const HostMatrix zeros{3, 2};
  check_products(*stored<TestType>(zeros, Storage::sparse), zeros);
}

TEST_CASE("A transpose has each column's entries in the order of the rows") {
  // The columns take a GPU one, two and three passes, and the entries several chunks.
  const auto [rows, columns] = GENERATE(table<Index, Index>({{900, 40}, {300, 65}, {7, 4097}}));
  const Launcher launcher(ExecutionSpace(),
                          GENERATE(Launcher::host_width + 0, Launcher::device_width + 0));
  Random random(4);
  HostMatrix A = random_matrix(random, rows, columns, 0.4);
  for (Index j = 0; j < columns; ++j) A(0, j) = A(3, j) = A(rows - 1, j) = 0;
  for (Index i = 0; i < rows; ++i) A(i, 0) = A(i, 5) = 0;
  // The given rows have their entries backwards.
  const auto compressed = [](HostMatrix plain, bool backwards) {
    Values starts{0}, entries, values;
    for (Index i = 0; i < plain.rows; ++i) {
      for (Index k = 0; k < plain.columns; ++k) {
        const Index j = backwards ? plain.columns - 1 - k : k;
        if (plain(i, j) == 0) continue;
        entries.push_back(static_cast<double>(j));
        values.push_back(plain(i, j));
      }
      starts.push_back(static_cast<double>(values.size()));
    }
    return std::array{starts, entries, values};
  };
  const auto given = compressed(A, true);
  const ExecutionSpace& exec = launcher.exec();
  const detail::Crs<double> T = detail::transpose<double>(
      launcher, {rows, columns, detail::upload_as<std::size_t>(exec, "starts", given[0]),
                 detail::upload_as<int>(exec, "entries", given[1]), to_device<double>(given[2])});
  const std::array found{detail::download(exec, T.row_map), detail::download(exec, T.entries),
                         detail::download(exec, T.values)};
  CHECK(found == compressed(A.transposed(), false));
}

TEST_CASE("A part of a View, and a CrsMatrix, are operators as they are") {
  HostMatrix A{3, 4, {1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12}};
  const auto inner = Kokkos::make_pair(1, 3);
  check_products(
      *dense(Kokkos::subview(view_of<double, Kokkos::LayoutRight>(A), Kokkos::ALL, inner)),
      {3, 2, {2, 3, 6, 7, 10, 11}});
  check_products(
      *dense(Kokkos::subview(view_of<double, Kokkos::LayoutLeft>(A), inner, Kokkos::ALL)),
      {2, 4, {5, 6, 7, 8, 9, 10, 11, 12}});
  const KokkosSparse::CrsMatrix<double, int, ExecutionSpace::device_type, void, int> crs(
      "crs", 2, 3, 3, to_device<double>({1, 2, 3}), on_device<int>({0, 1, 3}),
      on_device<int>({2, 0, 1}));
  check_products(*sparse(crs), {2, 3, {0, 0, 1, 2, 3, 0}});
}

TEST_CASE("Spreads and selections of columns are right in every storage") {
  // A constant column, an empty one, a date, and one that varies only in the row without weight.
  const HostMatrix A{4, 5, {9,   0, 1.7e9,     5, 0, 0.1, 0, 1.7e9 + 1, 0, 2,
                            0.1, 0, 1.7e9 + 4, 0, 0, 0.1, 0, 1.7e9 + 4, 0, 4}};
  const detail::RowWeights<double> weights{to_device<double>({0, 0.5, 0.25, 0.25}), 1};
  const Launcher launcher(ExecutionSpace(),
                          GENERATE(Launcher::host_width + 0, Launcher::device_width + 0));
  const auto stored_A =
      detail::with_own_workspace(launcher.exec(), stored(A, GENERATE(from_range(all_storages))));
  const auto& matrix = *detail::matrix_of(stored_A);

  const Values around_mean = detail::column_statistics(launcher, matrix, weights, true).deviations;
  CHECK(around_mean[0] == 0);
  CHECK(max_difference(around_mean, {0, 0, 1.5, 0, std::sqrt(2)}) < 1e-12);
  const Values around_zero = detail::column_statistics(launcher, matrix, weights, false).deviations;
  CHECK_THAT(around_zero[0], WithinRel(0.1, 1e-14));
  CHECK_THAT(around_zero[4], WithinRel(std::sqrt(6), 1e-14));
  check_products(*matrix.select(launcher, {0, 1, 4}),
                 {4, 3, {9, 0, 0, 0.1, 0, 2, 0.1, 0, 0, 0.1, 0, 4}});
}

TEST_CASE(
    "A sparse matrix that is cut into parts gives the moments and selections of a dense one") {
  Random random(5);
  HostMatrix A = random_matrix(random, 900, 60, 0.4);
  make_raw(random, A);
  const Launcher launcher{ExecutionSpace()};
  const auto weights = to_device<double>(random.values(A.rows, 0, 1));
  const auto pivot = to_device<double>(random.values(A.columns));
  const std::vector<Index> columns{0, 7, 8, 58};
  const auto facts = [&](Storage storage) {
    const auto own = detail::with_own_workspace(launcher.exec(), stored(A, storage));
    const auto& matrix = *detail::matrix_of(own);
    Values all = matrix.moments(launcher, weights, pivot);
    const Values product = applied(*matrix.select(launcher, columns), {1, -2, 3, 5});
    all.insert(all.end(), product.begin(), product.end());
    return all;
  };
  for (const Storage storage : all_storages)
    CHECK(max_difference(facts(storage), facts(Storage::by_rows)) < 1e-8);
}

TEMPLATE_TEST_CASE("Imaging operators, matrix-free pairs and compositions have their adjoints", "",
                   double, float) {
  const ExecutionSpace exec;
  const ImageShape shape{6, 7, 2, 3};
  Random random(3);
  const auto R = blur<TestType>(exec, shape, Psf(2, 3, random.values(6, 0, 1)));
  const auto W = inverse_haar<TestType>(shape, 2);
  const auto D = differences<TestType>(shape);
  CHECK(D->rows() == 3 * shape.size());
  for (const auto& A : {R, W, D, compose(D, compose(R, W))}) {
    CHECK(check_adjoint(exec, *A).passed());
    if (const auto copy = A->clone(exec)) {
      const Values x = random.values(shape.size());
      CHECK(applied(*copy, x) == applied(*A, x));
    }
  }
  CHECK(applied(*differences<TestType>({1, 3}), {1, 4, 9}) == Values{3, 5, 0, 0, 0, 0});

  const HostMatrix A{2, 3, {1, 2, 0, 0, 1, -1}};
  const auto inner = stored<TestType>(A, Storage::sparse);
  const auto pair = matrix_free<TestType>(
      2, 3, [&](const auto& on, auto x, auto out) { inner->apply(on, x, out); },
      [&](const auto& on, auto y, auto out) { inner->apply_adjoint(on, y, out); });
  check_products(*compose(stored<TestType>({1, 2, {2, 1}}, Storage::by_rows), pair),
                 {1, 3, {2, 5, -1}});
}

TEST_CASE("Malformed operators are refused") {
  const auto use = [](const std::vector<int>& row_map, const std::vector<int>& entries) {
    applied(*sparse(2, on_device(row_map), on_device(entries), to_device<double>({1, 2})), {1, 1});
  };
  CHECK_THROWS_WITH(use({0, 1, 2}, {0, 2}), contains("one of its columns"));
  CHECK_THROWS_WITH(use({0, 1, 2}, {0, -1}), contains("one of its columns"));
  CHECK_THROWS_WITH(use({0, 2, 2}, {1, 1}), contains("repeats column 1"));
  CHECK_THROWS_WITH(use({0, 3, 2}, {0, 1}), contains("row map"));
  CHECK_THROWS_WITH(use({0, 1, 2}, {0}), contains("number of entries"));
  CHECK_THROWS_WITH(LeastSquares(stored({0, 2}, Storage::by_rows), to_device<double>({})),
                    contains("number of rows"));
  const auto A = stored({2, 3}, Storage::by_rows);
  CHECK_THROWS_WITH(compose(A, A), contains("has 2 entries, but needs 3"));
  CHECK_THROWS_WITH(differences({0, 3}), contains("extent"));
}

}  // namespace acgm::test::operators_tests
