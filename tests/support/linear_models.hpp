// Linear models written out plainly on the host, to hold the library against.
#pragma once

#include <acgm/acgm.hpp>

#include "tests/support/vectors.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <vector>

namespace acgm::test {

/// Rows and columns that leave remainders in every kernel's blocks, or fill several of them.
inline const std::vector<std::pair<Index, Index>> matrix_shapes{
    {1, 1}, {1, 9}, {9, 1}, {7, 5}, {8, 4}, {1100, 2}, {67, 131}, {3, 9001}, {4500, 3}};

enum class Storage { by_rows, by_columns, sparse, sparse_with_transpose };

inline const std::vector<Storage> all_storages{Storage::by_rows, Storage::by_columns,
                                               Storage::sparse, Storage::sparse_with_transpose};

struct HostMatrix {
  Index rows;
  Index columns;
  Values entries = Values(rows * columns);

  double& operator()(Index i, Index j) { return entries[i * columns + j]; }
  double operator()(Index i, Index j) const { return entries[i * columns + j]; }

  Values times(const Values& x) const {
    Values out(rows);
    for (Index k = 0; k < rows * columns; ++k) out[k / columns] += entries[k] * x[k % columns];
    return out;
  }

  HostMatrix transposed() const {
    HostMatrix T{columns, rows};
    for (Index k = 0; k < rows * columns; ++k) T(k % columns, k / columns) = entries[k];
    return T;
  }
};

/// A fraction `density` of the entries is not zero.
inline HostMatrix random_matrix(Random& random, Index rows, Index columns, double density = 1) {
  HostMatrix A{rows, columns};
  for (double& entry : A.entries)
    entry = random.uniform(0, 1) < density ? random.uniform(-1, 1) : 0;
  return A;
}

template <class Value>
Vector<Value> on_device(const std::vector<Value>& values) {
  Vector<Value> view("test", values.size());
  write(ExecutionSpace(), values, view);
  return view;
}

template <class Scalar, class Layout>
Kokkos::View<Scalar**, Layout, MemorySpace> view_of(const HostMatrix& A) {
  Kokkos::View<Scalar**, Layout, MemorySpace> view("test", A.rows, A.columns);
  const auto host = Kokkos::create_mirror_view(view);
  for (Index k = 0; k < A.rows * A.columns; ++k) {
    host(k / A.columns, k % A.columns) = static_cast<Scalar>(A.entries[k]);
  }
  Kokkos::deep_copy(view, host);
  return view;
}

/// Sparse rows run backwards, since they need not be sorted.
template <class Scalar = double>
Operator<Scalar> stored(const HostMatrix& A, Storage storage) {
  if (storage == Storage::by_rows) return dense(view_of<Scalar, Kokkos::LayoutRight>(A));
  if (storage == Storage::by_columns) return dense(view_of<Scalar, Kokkos::LayoutLeft>(A));
  std::vector<int> row_map{0};
  std::vector<int> entries;
  Values values;
  for (Index i = 0; i < A.rows; ++i) {
    for (Index j = A.columns - 1; j >= 0; --j) {
      if (A(i, j) == 0) continue;
      entries.push_back(static_cast<int>(j));
      values.push_back(A(i, j));
    }
    row_map.push_back(static_cast<int>(entries.size()));
  }
  if (storage == Storage::sparse_with_transpose) {
    const auto copy = [row_map](const ExecutionSpace& exec, const Vector<std::size_t>& out) {
      write(exec, std::vector<std::size_t>(row_map.begin(), row_map.end()), out);
    };
    return detail::make_sparse<Scalar>(
        {A.rows, A.columns, copy, on_device(entries), to_device<Scalar>(values), true});
  }
  return sparse(A.columns, on_device(row_map), on_device(entries), to_device<Scalar>(values));
}

inline double entry(const Values& list, std::size_t j, double absent) {
  return list.empty() ? absent : list[j % list.size()];
}

/// Infinite if x is further than `slack`, relatively, from being feasible.
inline double penalty_value(const Penalty& penalty, const Values& x, double slack = 1e-12) {
  double value = 0, norm1 = 0, norm2 = 0, largest = 0, jumps = 0;
  std::map<Index, Values> groups;
  for (std::size_t j = 0; j < x.size(); ++j) {
    const double lower =
        penalty.coupling == Coupling::simplex ? 0 : entry(penalty.lower, j, -HUGE_VAL);
    const double margin = slack * std::abs(x[j]);
    if (x[j] + margin < lower || x[j] - margin > entry(penalty.upper, j, HUGE_VAL)) return HUGE_VAL;
    value += penalty.l1 * entry(penalty.l1_weights, j, 1) * std::abs(x[j]);
    norm1 += std::abs(x[j]);
    norm2 += x[j] * x[j];
    largest = std::max(largest, std::abs(x[j]));
    if (j > 0) jumps += std::abs(x[j] - x[j - 1]);
    if (!penalty.groups.empty()) groups[penalty.groups[j]].push_back(x[j]);
  }
  value += penalty.l2 * norm2 / 2;
  const double a = penalty.amount;
  for (const auto& group : groups) {
    const Values& part = group.second;
    value += a * std::sqrt(static_cast<double>(part.size()) * distance2(part, Values(part.size())));
  }
  switch (penalty.coupling) {
    case Coupling::l_infinity: return value + a * largest;
    case Coupling::total_variation: return value + a * jumps;
    case Coupling::l1_ball: return norm1 <= a * (1 + slack) ? value : HUGE_VAL;
    case Coupling::l2_ball: return std::sqrt(norm2) <= a * (1 + slack) ? value : HUGE_VAL;
    case Coupling::simplex: return std::abs(norm1 - a) <= a * slack ? value : HUGE_VAL;
    default: return value;
  }
}

/// Every kind of penalty, alone and mixed with the separable terms, of about this strength.
inline std::vector<Penalty> catalogue(Random& random, Index size, double strength) {
  std::vector<Index> groups(size);
  for (Index& group : groups) group = 7 * static_cast<Index>(random.uniform(-2, 3));
  const Values weights = random.values(size, 0.2, 2);
  std::vector<Penalty> all{
      L1(strength).penalty(),
      L1(strength, weights).penalty(),
      Ridge(strength).penalty(),
      ElasticNet(strength, strength).penalty(),
      NonNegative().penalty(),
      Box(-0.25, 0.5).penalty(),
      Box(random.values(size, -1, 0.25), random.values(size, 0.25, 1)).penalty()};
  all.push_back({strength, weights, 0, {0.125}, {}});
  all.push_back({strength, {}, strength, {}, {0.0}});
  for (const Penalty& plain :
       {GroupLasso(strength, groups).penalty(), LInfinity(3 * strength).penalty(),
        TotalVariation(strength).penalty(), L1Ball(1).penalty(), L2Ball(0.5).penalty(),
        Simplex(2).penalty()}) {
    Penalty mixed = all.emplace_back(plain);
    mixed.l1 = strength / 2;
    if (plain.coupling != Coupling::total_variation) mixed.l1_weights = weights;
    all.push_back(mixed);
    mixed.l2 = strength;
    mixed.lower = {0};
    all.push_back(mixed);
  }
  return all;
}

inline double loss_value(Loss loss, double z, double b, double delta) {
  const double error = std::abs(z - b);
  switch (loss) {
    case Loss::logistic: return -b * z > 40 ? -b * z : std::log1p(std::exp(-b * z));
    case Loss::squared_hinge: return std::pow(std::max(0.0, 1 - b * z), 2);
    case Loss::poisson: return std::exp(z) - b * z;
    case Loss::huber: return error <= delta ? error * error / 2 : delta * (error - delta / 2);
    default: return error * error / 2;
  }
}

inline const std::vector<Loss> all_losses{Loss::squared, Loss::logistic, Loss::huber,
                                          Loss::squared_hinge, Loss::poisson};

struct Samples {
  HostMatrix A;
  Values b;
  Loss loss = Loss::squared;
  bool intercept = true;
  Values weights{};
  double delta = 0.5;

  template <class Scalar = double>
  LinearLoss<Scalar> term(const Operator<Scalar>& matrix) const {
    return {loss, matrix, to_device<Scalar>(b), {intercept, delta, to_device<Scalar>(weights)}};
  }

  template <class Scalar = double>
  LinearLoss<Scalar> term(Storage storage = Storage::by_rows) const {
    return term(stored<Scalar>(A, storage));
  }

  double value(const Values& x, double c) const {
    const Values z = A.times(x);
    double sum = 0, total = 0;
    for (std::size_t i = 0; i < z.size(); ++i) {
      const double w = entry(weights, i, 1);
      if (w > 0) sum += w * loss_value(loss, z[i] + c, b[i], delta);
      total += w;
    }
    return sum / total;
  }
};

/// Noisy targets that the first few columns explain.
inline Samples samples_for(Random& random, const HostMatrix& A, Loss loss) {
  Values x = random.values(std::min<Index>(A.columns, 5), -1.5, 1.5);
  x.resize(A.columns);
  Samples samples{A, A.times(x), loss};
  for (double& b : samples.b) {
    const double z = b + random.uniform(-1, 1.5);
    b = loss == Loss::poisson ? std::floor(std::exp(std::min(z, 3.0)))
        : loss == Loss::logistic || loss == Loss::squared_hinge ? (z > 0 ? 1.0 : -1.0)
                                                                : static_cast<float>(z);
  }
  return samples;
}

/// Each column is mostly the one before it, and all have a mean. The entries are exact in float.
inline Samples correlated_samples(Loss loss, Index rows, Index columns) {
  Random random(7);
  HostMatrix A{rows, columns, random.values(rows * columns, -0.5, 1)};
  for (Index i = 0; i < rows; ++i) {
    for (Index j = 0; j < columns; ++j)
      A(i, j) = static_cast<float>(j == 0 ? A(i, j) : 0.95 * A(i, j - 1) + 0.1 * A(i, j));
  }
  return samples_for(random, A, loss);
}

/// Rescales and shifts each column, as in a table of raw measurements. It stays exact in float.
inline void make_raw(Random& random, HostMatrix& A) {
  for (Index j = 0; j < A.columns; ++j) {
    const double scale = std::pow(4, random.uniform(-1, 1));
    const double shift = j % 2 == 0 ? 0 : random.uniform(-2, 2);
    for (Index i = 0; i < A.rows; ++i) A(i, j) = static_cast<float>(scale * (A(i, j) + shift));
  }
}

struct Fit {
  Result result;
  Values x;
  double intercept;
};

inline Options to_tolerance(double tolerance) {
  Options options;
  options.tolerance = tolerance;
  return options;
}

/// Without working sets, and so without Gram matrices or the Hessian's norm.
inline Options on_all_columns(double tolerance) {
  Options options = to_tolerance(tolerance);
  options.working_sets = false;
  return options;
}

template <class Scalar>
Fit fit(const LinearLoss<Scalar>& f, Index columns, const Penalty& penalty,
        const Options& options = to_tolerance(1e-10)) {
  const Vector<Scalar> x("x", columns);
  const Result result = minimize(ExecutionSpace(), f, PenaltyTerm<Scalar>(penalty), x, options);
  return {result, to_host(x), f.intercept(ExecutionSpace(), x)};
}

inline Fit fit(const Samples& samples, const Penalty& penalty, Storage storage = Storage::by_rows,
               const Options& options = to_tolerance(1e-10)) {
  return fit(samples.term(storage), samples.A.columns, penalty, options);
}

inline double objective(const Samples& samples, const Penalty& penalty, const Fit& fitted,
                        double slack = 1e-12) {
  return samples.value(fitted.x, fitted.intercept) + penalty_value(penalty, fitted.x, slack);
}

inline Index support(const Values& x) {
  return std::count_if(x.begin(), x.end(), [](double value) { return value != 0; });
}

}  // namespace acgm::test
