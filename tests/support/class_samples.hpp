// Multinomial models written out plainly on the host.
#pragma once

#include "tests/support/linear_models.hpp"

namespace acgm::test {

struct ClassSamples {
  HostMatrix A;
  Index classes;
  Values b{};
  bool intercept = true;
  Values weights{};

  Index size() const { return A.columns * classes; }

  template <class Scalar = double>
  LinearLoss<Scalar> term(Storage storage = Storage::by_rows) const {
    return {LossFunction::named("multinomial"),
            stored<Scalar>(A, storage),
            to_device<Scalar>(b),
            {intercept, 1, to_device<Scalar>(weights)}};
  }

  /// The loss, and its gradient in x and then in the intercepts c.
  std::pair<double, Values> at(const Values& x, const Values& c) const {
    double value = 0, total = 0;
    Values gradient(size() + classes);
    for (Index i = 0; i < A.rows; ++i) {
      Values z = c;
      for (Index e = 0; e < size(); ++e) z[e % classes] += A(i, e / classes) * x[e];
      const double top = *std::max_element(z.begin(), z.end());
      double sum = 0;
      for (const double score : z) sum += std::exp(score - top);
      const double w = entry(weights, i, 1);
      const auto own = static_cast<Index>(b[i]);
      value += w * (top - z[own] + std::log(sum));
      total += w;
      for (Index e = 0; e < size() + classes; ++e) {
        const double slope = std::exp(z[e % classes] - top) / sum - (e % classes == own ? 1 : 0);
        gradient[e] += w * slope * (e < size() ? A(i, e / classes) : 1);
      }
    }
    for (double& slope : gradient) slope /= total;
    return {value / total, gradient};
  }
};

/// Classes that the first columns explain in part. Each has a row.
inline ClassSamples class_samples(Index rows, Index columns, Index classes, double density = 1) {
  Random random(11);
  ClassSamples samples{random_matrix(random, rows, columns, density), classes};
  for (Index i = 0; i < rows; ++i) {
    Values z = random.values(classes, 0, 3);
    for (Index k = 0; k < std::min(classes, columns); ++k) z[k] += samples.A(i, k);
    samples.b.push_back(
        static_cast<double>(i < classes ? i : std::max_element(z.begin(), z.end()) - z.begin()));
  }
  make_raw(random, samples.A);
  return samples;
}

}  // namespace acgm::test
