#pragma once

#include <acgm/minimize.hpp>

#include "tests/support/vectors.hpp"

#include <vector>

namespace acgm::test {

/// What a callback saw of one iteration.
struct Seen {
  Counts counts;
  double L;
  Values x;
};

struct History {
  Result result;
  std::vector<Seen> seen;
};

template <class Scalar>
History watch(const SmoothFunction<Scalar>& f, const Regularizer<Scalar>& psi, const Values& start,
              Options options) {
  const auto x = to_device<Scalar>(start);
  History history;
  options.callback = [&](Progress& progress) {
    progress.store_iterate();
    history.seen.push_back({progress.counts(), progress.L(), to_host(x)});
    return Action::proceed;
  };
  history.result = minimize(ExecutionSpace(), f, psi, x, options);
  return history;
}

/// A fixed number of iterations as in the paper, without restart.
inline Options as_published(Method method, double L0, std::int64_t iterations) {
  Options options;
  options.method = method;
  options.restart = Restart::off;
  options.L0 = L0;
  options.tolerance = 0;
  options.max_iterations = iterations;
  return options;
}

}  // namespace acgm::test
