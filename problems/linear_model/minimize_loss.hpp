// What minimize() does for a LinearLoss.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/losses.hpp>
#include <acgm/options.hpp>
#include <acgm/result.hpp>

#include "core/solver/job.hpp"
#include "core/util/require.hpp"

namespace acgm::detail {

/// Throws std::invalid_argument unless x has this size.
inline void require_coefficients(Index size, Index columns, Index outputs) {
  require_size("x", size, columns * outputs,
               outputs == 1 ? "the columns" : "the columns times the classes");
}

template <class Scalar>
Result minimize_loss(const Launcher& launcher, LossData<Scalar> data,
                     const Regularizer<Scalar>& psi, const Certificate<Scalar>* certificate,
                     const Vector<Scalar>& x, Job& job);

}  // namespace acgm::detail
