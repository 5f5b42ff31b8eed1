// A Penalty for each block of consecutive entries. A fit's scaling and duality gap need Psi in this
// form.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/penalties.hpp>

#include "problems/penalties/description.hpp"
#include "problems/penalties/scaled_penalty.hpp"

#include <memory>
#include <optional>
#include <vector>

namespace acgm::detail {

struct PenaltyBlock {
  Index size;
  Penalty penalty;
};

using PenaltyBlocks = std::vector<PenaltyBlock>;

/// Nothing if psi involves a user's own Regularizer. Throws std::invalid_argument if the sizes
/// disagree.
template <class Scalar>
std::optional<PenaltyBlocks> blocks_in(const Regularizer<Scalar>& psi, Index size);

template <class Scalar>
SeparableSum<Scalar> sum_of(const PenaltyBlocks& blocks) {
  SeparableSum<Scalar> psi;
  for (const auto& [size, penalty] : blocks) psi.add(size, PenaltyTerm<Scalar>(penalty));
  return psi;
}

/// x from u, by unscaled_entry(). `scales` may be empty.
template <class Scalar>
std::vector<double> unscaled_entries(const PenaltyBlocks& blocks, std::vector<double> u,
                                     const std::vector<double>& scales) {
  Index j = 0;
  for (const auto& [size, penalty] : blocks) {
    for (Index k = 0; k < size; ++k, ++j)
      u[j] = unscaled_entry<Scalar>(penalty, k, u[j], entry_or(scales, j, 1));
  }
  return u;
}

template <class Scalar>
class BlockPenalty {
 public:
  /// Factors for a gradient that make it a feasible dual point.
  struct Scales {
    double required = 1;
    double without_ridge = 1;  ///< Better where a ridge is too slight to count.
  };

  /// `scales` is as for ScaledPenalty, over all blocks.
  BlockPenalty(const Launcher& launcher, const PenaltyBlocks& blocks,
               const std::vector<double>& scales = {});

  const Regularizer<Scalar>& psi() const {
    if (terms_.size() == 1) return first_block();
    return sum_;
  }
  const ScaledPenalty<Scalar>& first_block() const { return *terms_.front().term; }
  bool has_dual() const { return has_dual_; }
  bool is_cone() const { return is_cone_; }
  bool is_builtin() const { return is_builtin_; }
  /// `loss_floor` plus a lower bound on Psi, if one is known.
  std::optional<double> floor_with(double loss_floor) const {
    return floor_ ? std::optional(loss_floor + *floor_) : std::nullopt;
  }

  Scales feasible_scales(const Launcher& launcher, const ConstVector<Scalar>& gradient) const;
  double conjugate(const Launcher& launcher, double s, const ConstVector<Scalar>& gradient) const;

 private:
  struct Placed {
    Index begin;
    std::shared_ptr<const ScaledPenalty<Scalar>> term;
  };

  std::vector<Placed> terms_;
  SeparableSum<Scalar> sum_;
  bool has_dual_ = true;
  bool is_cone_ = true;
  bool is_builtin_ = true;
  std::optional<double> floor_ = 0;
};

extern template class BlockPenalty<double>;
extern template class BlockPenalty<float>;

}  // namespace acgm::detail
