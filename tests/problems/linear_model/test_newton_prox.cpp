// The exact prox in a Hessian's norm, its factor, and the start that a path predicts.
#include "problems/linear_model/fit/path_predictor.hpp"
#include "problems/linear_model/steppers/newton_prox.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/vectors.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::test::newton_prox_tests {
namespace {

using detail::SmallMatrix;

/// Its rank is at most `rows`, and its columns are correlated.
SmallMatrix random_gram(Random& random, Index rows, Index size) {
  SmallMatrix H{size, size};
  for (Index i = 0; i < rows; ++i) {
    const double shared = random.uniform(-2, 2);
    const Values a = random.values(size, shared - 1, shared + 1);
    for (Index j = 0; j < size; ++j) detail::add_multiple(a[j], a.data(), H.row(j), size);
  }
  return H;
}

TEST_CASE("A factor solves on its support, whichever columns have joined and left") {
  Random random(1);
  const SmallMatrix H = random_gram(random, 20, 12);
  detail::SupportFactor factor;
  for (int move = 0; move < 200; ++move) {
    const auto j = static_cast<Index>(random.uniform(0, 12));
    const std::vector<Index>& columns = factor.columns();
    const auto row_of = [&](Index i) {
      Values row;
      for (const Index other : columns) row.push_back(H(i, other));
      return row;
    };
    if (const auto found = std::find(columns.begin(), columns.end(), j); found != columns.end()) {
      factor.remove(found - columns.begin());
    } else {
      factor.append(j, row_of(j), H(j, j), 1e-6);
    }
    const Values x = random.values(factor.size(), -1, 1);
    Values right;
    for (const Index i : columns) right.push_back(detail::dot(row_of(i), x));
    CHECK(max_difference(factor.solve(right), x) < 1e-11);
  }
}

TEST_CASE("The prox is a fixed point of the plain one, with bounds, a ridge and a kept factor") {
  constexpr Index size = 30;
  constexpr double ridge = 1e-6;
  Random random(2);
  const SmallMatrix H = random_gram(random, GENERATE(10, 60), size);
  detail::HostTerms terms{random.values(size, 0, 2), Values(size, GENERATE(0.0, 0.3)),
                          Values(size, -HUGE_VAL), Values(size, HUGE_VAL)};
  terms.l1[0] = 0;
  if (GENERATE(false, true)) {
    terms.lower = random.values(size, -1, 0.2);
    terms.upper = random.values(size, 0.2, 1);
    terms.lower[1] = 0;
    terms.lower[2] = terms.upper[2];
  }
  detail::SupportFactor factor;
  const detail::NewtonProx prox(H, ridge, detail::indices_below(size), factor);
  for (const double tau : {1.0, 1.0, 0.1, 0.1, 30.0, 1e-3}) {
    const Values y = random.values(size, -1, 1);
    const Values t = H.times(random.values(size, -1, 1));
    const Values z = prox(terms, tau, y, t);
    const Values d = detail::plus(z, -1, y);
    const Values gradient = detail::plus(detail::plus(t, 1, H.times(d)), ridge, d);
    for (Index j = 0; j < size; ++j) {
      const double v = z[j] - gradient[j];
      const double shrunk = std::copysign(std::max(std::abs(v) - tau * terms.l1[j], 0.0), v);
      CHECK_THAT(std::clamp(shrunk / (1 + tau * terms.l2[j]), terms.lower[j], terms.upper[j]),
                 WithinAbs(z[j], 1e-9));
    }
  }
}

TEST_CASE("A path's next start is on the line through its last two, and stops at zero") {
  detail::PathPredictor predictor;
  predictor.advance({9, 9, 9}, 8, true);
  CHECK_FALSE(predictor.follows_a_point());
  predictor.advance({1, 4, 2}, 4, true);
  CHECK(predictor.follows_a_point());
  CHECK(predictor.take_prediction().empty());
  predictor.advance({3, 1, 0}, 2, true);
  CHECK(predictor.take_prediction() == Values{4, 0, 0});
  CHECK(predictor.take_prediction().empty());
  predictor.forget();
  predictor.advance({4, 0, 0}, 1, true);
  CHECK(predictor.take_prediction().empty());
}

}  // namespace
}  // namespace acgm::test::newton_prox_tests
