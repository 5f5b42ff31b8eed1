// An operator whose columns can be looked at, which scaling and working sets need.
#pragma once

#include <acgm/operators.hpp>

#include "core/launcher.hpp"
#include "core/ranks.hpp"

#include <cmath>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <vector>

namespace acgm::detail {

template <class Scalar>
struct RowWeights {
  ConstVector<Scalar> values;     ///< Over all ranks they sum to 1.
  std::optional<Index> heaviest;  ///< The first such row, on the rank that holds it.
  Index positive = 0;             ///< How many are not zero, on all ranks.
  Ranks ranks{};                  ///< Those that the rows are split over.
};

template <class Scalar>
class Matrix : public LinearOperator<Scalar> {
 public:
  /// Of all ranks' rows.
  struct Survey {
    /// The columns less their means, or null if the matrix stays as it is.
    std::shared_ptr<const Matrix> centred;

    /// The weighted root mean square of each column, around its mean if that was asked for. It is
    /// exactly zero for a constant column, and NaN if the squares leave the range of a double.
    std::vector<double> spreads;
  };

  virtual Survey survey(const Launcher& launcher, const RowWeights<Scalar>& weights,
                        bool around_mean) const = 0;

  /// Whether a copy of these columns adds little to the memory that all ranks use.
  virtual bool has_room_for(const ExecutionSpace& exec, const std::vector<Index>& columns,
                            const Ranks& ranks) const = 0;

  /// A compact copy of some columns.
  virtual std::shared_ptr<const Matrix> select(const Launcher& launcher,
                                               const std::vector<Index>& columns) const = 0;

  /// This rank's share of a digest of the entries. Its rows start at `first_row` of the whole.
  virtual std::uint64_t digest(const ExecutionSpace& exec, Index first_row) const = 0;

 protected:
  /// A selection may take this many bytes, however small the matrix.
  static constexpr double least_room = 16e6;
};

/// A Survey's spread. A column that `varies` has no mean square of zero, unless it underflowed.
inline double spread_from(double mean_square, bool varies) {
  const bool in_range = std::isnormal(mean_square) || (mean_square == 0 && !varies);
  return in_range ? std::sqrt(mean_square) : std::numeric_limits<double>::quiet_NaN();
}

/// A with a workspace that nobody else uses. This is also where a sparse matrix is checked.
template <class Scalar>
Operator<Scalar> own_copy(const ExecutionSpace& exec, const Operator<Scalar>& A,
                          const Ranks& ranks = {}) {
  Operator<Scalar> copy;
  ranks.together([&] { copy = A->clone(exec); });
  return copy ? copy : A;
}

}  // namespace acgm::detail
