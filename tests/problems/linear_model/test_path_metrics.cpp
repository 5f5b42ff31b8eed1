// What a path carries from one point to the next saves iterations, and changes no answer.
#include <acgm/acgm.hpp>

#include "problems/linear_model/fit/path_predictor.hpp"
#include "problems/linear_model/fit/shared_factor.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"
#include "problems/operators/kokkos_kernels.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/class_samples.hpp"
#include "tests/support/resuming.hpp"

namespace acgm::test::path_metric_tests {
namespace {

/// Each row has one random number added to all its entries, of up to this size.
HostMatrix with_factor(Random& random, HostMatrix A, double size) {
  for (Index i = 0; i < A.rows; ++i) {
    const double shared = random.uniform(-size, size);
    for (Index j = 0; j < A.columns; ++j) A(i, j) += shared;
  }
  return A;
}

Samples factor_samples(Loss loss, Index rows, Index columns, double size = 1) {
  Random random(4);
  return samples_for(random, with_factor(random, random_matrix(random, rows, columns), size), loss);
}

Penalty in_groups(Index size, Index group_size) {
  std::vector<Index> groups(size);
  for (Index j = 0; j < size; ++j) groups[j] = j / group_size;
  return GroupLasso(0, groups).penalty();
}

Path path_of(const LinearLoss<double>& f, const Penalty& penalty, PathOptions path,
             const Options& options) {
  if (!penalty.groups.empty()) path.varies = PathOptions::Strength::amount;
  return fit_path(ExecutionSpace(), f, penalty, path, options);
}

/// Sparse storage gets no shared factor, and without the gradient restart no Hessian.
template <class AnySamples>
void check_against_sparse(const AnySamples& samples, const Penalty& penalty,
                          const PathOptions& options, int gain) {
  const Path dense = path_of(samples.term(), penalty, options, to_tolerance(1e-9));
  Options in_plain_norm = to_tolerance(1e-9);
  in_plain_norm.restart = Restart::function;
  const Path plain = path_of(samples.term(Storage::sparse), penalty, options, in_plain_norm);
  REQUIRE(dense.points.size() == plain.points.size());
  for (std::size_t k = 0; k < dense.points.size(); ++k) {
    const PathPoint &point = dense.points[k], &other = plain.points[k];
    CHECK(point.result.criterion == Criterion::duality_gap);
    CHECK_THAT(point.result.objective, WithinRel(other.result.objective, 2e-9));
    CHECK_THAT(point.intercept, WithinAbs(other.intercept, 1e-4));
    CHECK_THAT(point.held_out_loss.value_or(0), WithinRel(other.held_out_loss.value_or(0), 1e-4));
  }
  CHECK(gain * dense.result.counts.iterations < plain.result.counts.iterations);
}

TEST_CASE("The shared factor is the first principal component of the rows that have weight") {
  constexpr Index columns = 24;
  const double size = GENERATE(0.0, 2.0);
  Samples samples = factor_samples(Loss::logistic, 200, columns, size);
  samples.weights.assign(200, 1);
  samples.weights[5] = 0;
  samples.A(5, 0) = 1e4;
  const auto term = samples.term();
  const detail::Launcher launcher{ExecutionSpace()};
  const auto& data = detail::LossData<double>::of(term);
  const detail::RowLoss<double> g(launcher.exec(), data);
  const detail::ScaledColumns<double> A(launcher, data.A, g, {{columns, {}}});
  const detail::LossOnRows<double> f(launcher, A.A, g, to_device<double>(A.factors()));
  const auto found =
      detail::shared_factor<double>(launcher, A, detail::indices_below(columns), f, 200);
  REQUIRE(found.size() == (size > 0 ? 1 : 0));
  // With a correlation r, the eigenvalue is 1 + r (columns - 1), and r is 0.8 here.
  for (const Values& direction : found) {
    for (const double entry : direction)
      CHECK_THAT(entry * entry, WithinRel(0.8 * (columns - 1) / columns, 0.1));
  }
}

TEST_CASE("A lasso path on correlated columns takes a seventh of the iterations", "[heavy]") {
  const Loss loss = GENERATE(Loss::squared, Loss::logistic, Loss::poisson);
  const Index columns = GENERATE(20, 150);
  CAPTURE(loss, columns);
  check_against_sparse(factor_samples(loss, 200, columns), {}, {30, 0.02, 2}, 7);
}

TEST_CASE("The held-out loss keeps its digits where the columns explain nearly everything") {
  Samples samples = factor_samples(Loss::squared, 40, 3);
  Random random(6);
  samples.b = samples.A.times({1, -2, 3});
  samples.intercept = GENERATE(true, false);
  const double noise = GENERATE(1.0, 1e-7);
  for (double& b : samples.b) b += noise * random.uniform(-1, 1);
  PathOptions path{2, 0.5, 2};
  path.strengths = {1, 1e-14};
  const auto loss = [&](Storage storage) {
    return path_of(samples.term(storage), {}, path, to_tolerance(1e-10)).points.at(1).held_out_loss;
  };
  CHECK_THAT(loss(Storage::by_rows).value(), WithinRel(loss(Storage::sparse).value(), 1e-3));
}

TEST_CASE("Points with the same free multinomial coefficients have the same held-out loss") {
  const ClassSamples samples = class_samples(40, 2, 3);
  PathOptions path{2, 0.5, 2};
  path.strengths = {100, 50};
  const auto points = path_of(samples.term(), {0, {0, 0, 0, 1, 1, 1}}, path, {}).points;
  CHECK_THAT(points.at(1).held_out_loss.value(), WithinRel(points[0].held_out_loss.value(), 1e-9));
}

TEST_CASE("A group lasso path on columns that share a factor takes a third of them", "[heavy]") {
  check_against_sparse(factor_samples(Loss::squared, 60, 600), in_groups(600, 3), {20, 0.02, 2}, 3);
  ClassSamples samples = class_samples(60, 200, 3);
  Random random(5);
  samples.A = with_factor(random, samples.A, 4);
  check_against_sparse(samples, in_groups(600, 3), {20, 0.05, 2}, 3);
}

TEST_CASE("A path resumes bit for bit with the Hessian, factor and start that it kept", "[heavy]") {
  const ScratchFile file;
  const Loss loss = GENERATE(detail::has_vendor_blas ? Loss::huber : Loss::squared, Loss::logistic);
  const Index columns = GENERATE(12, 150);
  const Penalty penalty = GENERATE_COPY(Penalty(), Penalty{0, {}, 0.01}, in_groups(columns, 3));
  CAPTURE(loss, columns, penalty.l2, penalty.groups.size());
  const auto f = factor_samples(loss, 80, columns).term();
  const Solver solve = [&](const Options& options) {
    const Path path = path_of(f, penalty, {12, 0.2}, options);
    Solved solved{path.result, {}};
    for (const PathPoint& point : path.points) {
      solved.x.insert(solved.x.end(), point.coefficients.begin(), point.coefficients.end());
      solved.x.push_back(point.intercept);
    }
    return solved;
  };
  check_resuming(solve, to_tolerance(1e-8), file.path, 2);
}

TEST_CASE("The start of a point follows a path's bend, and goes straight on after a kink") {
  const auto prediction_after = [](const Values& solutions) {
    detail::PathPredictor predictor;
    predictor.advance({0}, 0, false);
    double strength = 0;
    for (const double solution : solutions) predictor.advance({solution}, ++strength, false);
    return predictor.take_prediction();
  };
  CHECK(prediction_after({1, 4, 9, 16, 25}) == Values{36});
  CHECK(prediction_after({1, 2, 3, 4, 7}) == Values{10});
}

}  // namespace
}  // namespace acgm::test::path_metric_tests
