// The products with several vectors at once, against plain sums.
#include "problems/operators/blocks/block_operator.hpp"
#include "problems/operators/matrix.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/linear_models.hpp"

namespace acgm::test::block_tests {
namespace {

/// A X, for a row-major X.
Values block_times(const HostMatrix& A, const Values& X, Index width) {
  Values out(A.rows * width);
  for (Index e = 0; e < A.rows * width; ++e) {
    for (Index j = 0; j < A.columns; ++j) out[e] += A(e / width, j) * X[j * width + e % width];
  }
  return out;
}

template <class Scalar>
void check_products(const Operator<Scalar>& block, const HostMatrix& A, Index width, double error) {
  Random random(2);
  const Values X = random.values(A.columns * width, -1, 1);
  const Values Y = random.values(A.rows * width, -1, 1);
  const Vector<Scalar> product("product", A.rows * width), adjoint("adjoint", A.columns * width);
  block->apply(ExecutionSpace(), to_device<Scalar>(X), product);
  block->apply_adjoint(ExecutionSpace(), to_device<Scalar>(Y), adjoint);
  CHECK(max_difference(to_host(product), block_times(A, X, width)) < error);
  CHECK(max_difference(to_host(adjoint), block_times(A.transposed(), Y, width)) < error);
}

}  // namespace

TEST_CASE("A block operator multiplies by each output, in every storage and shape of kernel") {
  const ExecutionSpace exec;
  Random random(1);
  const Index launch_width =
      GENERATE(detail::Launcher::default_width, detail::Launcher::device_width);
  const detail::Launcher launcher(exec, launch_width);
  for (const auto& [rows, columns, width] : std::vector<std::array<Index, 3>>{
           {1, 1, 2}, {301, 5, 3}, {9, 14, 7}, {6, 3, 12}, {5, 4, 29}, {34, 35, 33}}) {
    const HostMatrix A = random_matrix(random, rows, columns, 0.7);
    for (const Storage storage : {Storage::by_rows, Storage::by_columns, Storage::sparse}) {
      CAPTURE(rows, columns, width, static_cast<int>(storage));
      const auto doubles = detail::with_own_workspace(exec, stored(A, storage));
      const auto floats = detail::with_own_workspace(exec, stored<float>(A, storage));
      check_products(detail::block_operator(launcher, doubles, width), A, width, 1e-13);
      check_products(detail::block_operator(launcher, floats, width), A, width, 1e-5);
    }
  }
}

TEST_CASE("A block operator outlives a lower limit on the vectors") {
  Random random(2);
  const HostMatrix A = random_matrix(random, 9, 14, 0.7);
  const Index width = GENERATE(3, 17, 50);
  const auto entries = detail::with_own_workspace(
      ExecutionSpace(), stored(A, GENERATE(Storage::by_rows, Storage::sparse)));
  const auto block = detail::block_operator(detail::Launcher(ExecutionSpace()), entries, width);
  detail::limit_simd_bytes(16);
  check_products(block, A, width, 1e-13);
  detail::limit_simd_bytes(detail::widest_simd_bytes);
}

TEST_CASE("A block operator centres its columns, and takes only the listed entries") {
  const detail::Launcher launcher{ExecutionSpace()};
  const HostMatrix A{2, 2, {1e9 + 1, 2, 1e9 + 3, 4}};
  const Operator<double> raw = stored(A, GENERATE(Storage::by_rows, Storage::by_columns));
  const Operator<double> centred = detail::matrix_of(raw)->centred(to_device<double>({1e9, 0}));
  check_products(detail::block_operator(launcher, centred, 3), {2, 2, {1, 2, 3, 4}}, 3, 1e-14);

  const Operator<double> part = detail::block_operator(launcher, centred, 2, {1, 2});
  const Vector<double> product("product", 4), adjoint("adjoint", 2);
  part->apply(launcher.exec(), to_device<double>({10, 100}), product);
  part->apply_adjoint(launcher.exec(), to_device<double>({1, 10, 100, 1000}), adjoint);
  CHECK(to_host(product) == Values{200, 10, 400, 30});
  CHECK(to_host(adjoint) == Values{3010, 402});
}

}  // namespace acgm::test::block_tests
