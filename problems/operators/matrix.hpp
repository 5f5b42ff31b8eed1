// An operator with stored columns, which scaling and working sets need.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/operators.hpp>

#include "core/util/ranks.hpp"
#include "problems/operators/host_matrix.hpp"

#include <cstddef>
#include <cstdint>
#include <memory>
#include <optional>
#include <stdexcept>
#include <vector>

namespace acgm::detail {

template <class Scalar>
struct RowWeights {
  ConstVector<Scalar> values;  ///< Over all ranks they sum to 1, but for their rounding.
  std::optional<Index>
      heaviest;   ///< The first row of the largest weight, on the rank that holds it.
  Ranks ranks{};  ///< Those that the rows are split over.
};

namespace kernels {

template <class Scalar>
struct HasWeight {
  static constexpr const char* label = "acgm::matrix::count_rows";
  const Scalar* weights;
  KOKKOS_FUNCTION double operator()(Index i) const { return weights[i] > 0 ? 1 : 0; }
};

}  // namespace kernels

/// r = weights (A x + offset - targets)
template <class Scalar>
struct AffineResidual {
  const Scalar* weights;
  const Scalar* targets;
  double offset;

  KOKKOS_FUNCTION Scalar operator()(Index i, double product) const {
    return static_cast<Scalar>(weights[i] * (product + offset - targets[i]));
  }
};

/// Entry (i, j) is data[i * row_stride + j * column_stride], before any centring.
template <class Scalar>
struct DenseEntries {
  const Scalar* data;
  Index row_stride;
  Index column_stride;
  const Scalar* centres = nullptr;  ///< What the matrix subtracts from each row, if anything.
};

/// Row i has values[k] in column entries[k], for k from starts[i] up to starts[i + 1].
template <class Scalar>
struct SparseRows {
  const std::size_t* starts;
  const int* entries;
  const Scalar* values;
  std::size_t count = 0;  ///< Of the values.
};

/// Everything here is about one rank's rows.
template <class Scalar>
class Matrix : public LinearOperator<Scalar> {
 public:
  const Matrix* as_matrix(Internal /*key*/) const final { return this; }

  /// Nothing if the matrix is sparse.
  virtual std::optional<DenseEntries<Scalar>> dense_entries() const { return std::nullopt; }
  /// Nothing if the matrix is dense.
  virtual std::optional<SparseRows<Scalar>> sparse_rows() const { return std::nullopt; }

  /// The entries, before any centring. They are copied only from a GPU.
  virtual HostMatrix<Scalar> host_entries(const ExecutionSpace& exec) const = 0;

  virtual void copy_row(const Launcher& launcher, Index i, const Vector<Scalar>& out) const = 0;

  /// With d = entry - pivot, the weighted sum of d for each column, followed by that of d^2. The
  /// pivot has an entry for each column, or is empty for zeros.
  virtual std::vector<double> moments(const Launcher& launcher, const ConstVector<Scalar>& weights,
                                      const ConstVector<Scalar>& pivot) const = 0;

  /// The matrix with these values subtracted from its columns. Null if it is sparse.
  virtual std::shared_ptr<const Matrix> centred(const ConstVector<Scalar>& /*centres*/) const {
    return nullptr;
  }

  /// The entries in some columns, the bytes that a copy of them takes, and the most that a copy
  /// should take.
  struct CopySize {
    double entries;
    double bytes;
    double allowed_bytes;
  };
  virtual CopySize size_of_copy(const ExecutionSpace& exec,
                                const std::vector<Index>& columns) const = 0;

  /// A compact copy of some columns, which are sorted.
  virtual std::shared_ptr<const Matrix> select(const Launcher& launcher,
                                               const std::vector<Index>& columns) const = 0;

  /// This rank's share of the digest of the entries. Its rows start at `first_row` of the whole.
  virtual std::uint64_t digest(const ExecutionSpace& exec, Index first_row) const = 0;

  virtual bool can_sweep() const { return false; }

  /// product = A x and gradient = A^T r, in one pass. Only if can_sweep().
  virtual void sweep(const ExecutionSpace& /*exec*/, const ConstVector<Scalar>& /*x*/,
                     const AffineResidual<Scalar>& /*residual*/, const Vector<Scalar>& /*product*/,
                     const Vector<Scalar>& /*gradient*/) const {
    throw std::logic_error("this matrix has no sweep");
  }
};

/// Null unless A is a stored matrix. A sparse one must come from with_own_workspace().
template <class Scalar>
const Matrix<Scalar>* matrix_of(const Operator<Scalar>& A) {
  return A->as_matrix(Internal());
}

/// A, with a workspace that nobody else uses. Its entries are not copied. This is also where a
/// sparse matrix is checked, and becomes a Matrix.
template <class Scalar>
Operator<Scalar> with_own_workspace(const ExecutionSpace& exec, const Operator<Scalar>& A,
                                    const Ranks& ranks = {}) {
  Operator<Scalar> copy;
  ranks.together([&] { copy = A->clone(exec); });
  return copy ? copy : A;
}

}  // namespace acgm::detail
