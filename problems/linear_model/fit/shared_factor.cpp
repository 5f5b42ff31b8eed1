#include "problems/linear_model/fit/shared_factor.hpp"

#include "core/kernels/transfer.hpp"
#include "problems/linear_model/objective/gram.hpp"
#include "problems/linear_model/objective/loss_on_rows.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::detail {
namespace kernels {

template <class Scalar>
struct WeightedScore {
  static constexpr const char* label = "acgm::shared_factor::weigh";
  const Scalar *weights, *scores;
  Index outputs;

  KOKKOS_FUNCTION Scalar operator()(Index i) const { return weights[i / outputs] * scores[i]; }
};

}  // namespace kernels

namespace {

/// A^T W A v, which keeps the outputs apart.
template <class Scalar>
HostVector covariance_times(const Launcher& launcher, const LossTerm<Scalar>& f,
                            const HostVector& v) {
  const ExecutionSpace& exec = launcher.exec();
  const auto u = upload_as<Scalar>(exec, "acgm::shared_factor::u", v);
  const LossOnRows<Scalar>* const rows = f.on_rows();
  if (rows == nullptr) {
    const double* const product = static_cast<const Gram<Scalar>&>(f).times(launcher, u);
    return download(exec, ConstVector<double>(product, v.size()));
  }
  const auto scores = allocate<Scalar>("acgm::shared_factor::scores", rows->rows());
  rows->apply(launcher, u, scores);
  assign(launcher, scores,
         kernels::WeightedScore<Scalar>{f.g().weights().values.data(), scores.data(),
                                        f.g().outputs()});
  rows->apply_adjoint(launcher, scores, u);
  return download(exec, u);
}

}  // namespace

// Each step of the power method gains the ratio of the first two eigenvalues. So it needs few where
// the factor matters.
template <class Scalar>
std::vector<HostVector> shared_factor(const Launcher& launcher, const ScaledColumns<Scalar>& A,
                                      const std::vector<Index>& columns, const LossTerm<Scalar>& f,
                                      Index rows) {
  constexpr int steps = 3;
  constexpr Index most_outputs = 16;  // The prox takes two launches for each.
  if (A.outputs > most_outputs) return {};
  const auto count = static_cast<double>(columns.size());
  HostVector v;
  double variance = 0;
  for (const Index j : columns) {
    const Index column = j / A.outputs;
    // The start has a share of a factor whose signs agree, and by chance of any other.
    v.push_back(0.25 + std::cos(static_cast<double>(column * column)));
    variance += std::pow(A.deviations[j] * A.scales[j], 2) / count;
  }
  double eigenvalue = norm(v);
  for (int step = 0; step < steps; ++step) {
    v = covariance_times(launcher, f, scaled(1 / eigenvalue, v));
    eigenvalue = norm(v);
    if (!std::isnormal(eigenvalue)) return {};
  }

  // Marchenko and Pastur give the largest eigenvalue of random columns.
  const auto outputs = static_cast<double>(A.outputs);
  const double of_random = std::pow(1 + std::sqrt(count / outputs / static_cast<double>(rows)), 2);
  const double steepness = eigenvalue / variance;
  if (!std::isfinite(steepness) || steepness < 4 * of_random) return {};
  const double length = std::sqrt(outputs * (std::min(steepness, count) - 1));
  std::vector<HostVector> directions(A.outputs, HostVector(v.size()));
  for (std::size_t k = 0; k < v.size(); ++k)
    directions[columns[k] % A.outputs][k] = length * v[k] / eigenvalue;
  return directions;
}

template std::vector<HostVector> shared_factor(const Launcher&, const ScaledColumns<double>&,
                                               const std::vector<Index>&, const LossTerm<double>&,
                                               Index);
template std::vector<HostVector> shared_factor(const Launcher&, const ScaledColumns<float>&,
                                               const std::vector<Index>&, const LossTerm<float>&,
                                               Index);

}  // namespace acgm::detail
