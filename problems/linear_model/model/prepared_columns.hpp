// A copy of a fit's matrix with its gaps filled in and its columns standardised.
//
// The fit runs in u = x / scale, with each column multiplied by its scale. A penalty on u is one on
// the standardised coefficients. Only the bounds must be converted, as they hold for x.
#pragma once

#include <acgm/losses.hpp>
#include <acgm/path.hpp>

#include "problems/penalties/block_penalty.hpp"

#include <string>
#include <vector>

namespace acgm::detail {

/// For a checkpoint. Empty if they ask for nothing.
inline std::string name_of(const ColumnOptions& options) {
  if (!options.standardize) return options.fill_missing ? "filled in" : "";
  return options.fill_missing ? "filled in and standardised" : "standardised";
}

template <class Scalar>
class PreparedColumns {
 public:
  /// The means and the scales are those of the rows that have weight. Unless the options ask for
  /// something, it only adds the statistics of a stored matrix to the data. Collective.
  PreparedColumns(const ExecutionSpace& exec, const LossData<Scalar>& given,
                  const ColumnOptions& options);

  const LossData<Scalar>& data() const { return data_; }
  bool is_standardised() const { return !scales_.empty(); }
  /// For each column, what fills its gaps. Empty unless gaps are filled.
  const std::vector<double>& means() const { return means_; }

  /// Throws std::invalid_argument for a penalty that cannot be standardised.
  PenaltyBlocks standardised(PenaltyBlocks blocks) const;
  std::vector<double> standardised(std::vector<double> x) const;
  /// `blocks` are the given ones, and may be empty.
  std::vector<double> in_given_units(const PenaltyBlocks& blocks, std::vector<double> u) const;

 private:
  void prepare(const ExecutionSpace& exec, const ColumnOptions& options,
               const std::vector<double>& weights);

  LossData<Scalar> data_;
  std::vector<double> means_;
  std::vector<double> scales_;  ///< For each coefficient. Empty unless they are standardised.
};

/// A copy of a stored matrix, with each NaN replaced by its column's mean and each column then
/// multiplied by its scale. Either list may be empty. A comes from with_own_workspace(), and must
/// outlive the copy.
template <class Scalar>
Operator<Scalar> filled_and_scaled(const ExecutionSpace& exec, const Operator<Scalar>& A,
                                   const std::vector<double>& means,
                                   const std::vector<double>& scales);

extern template class PreparedColumns<double>;
extern template class PreparedColumns<float>;

}  // namespace acgm::detail
