// Q R of a tall matrix, by Householder reflections on blocks of its rows (TSQR). R^T R is the Gram
// matrix, but R keeps the digits that forming it would lose. Kokkos Kernels has no such routine for
// all backends.
#pragma once

#include <acgm/detail/launcher.hpp>

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/util/ranks.hpp"
#include "problems/linear_model/whitening/tall_qr_kernels.hpp"
#include "problems/operators/small_matrix.hpp"

#include <vector>

namespace acgm::detail {

/// The workspace for one rank's rows. tall_qr_kernels.hpp says what a Source is.
class TallQr {
 public:
  TallQr(const ExecutionSpace& exec, Index rows, Index columns);

  /// R of all ranks' rows, with each one times the root of its weight.
  template <class Source>
  SmallMatrix factor(const Source& source, const HostVector& weights, const Ranks& ranks) const {
    const Vector<double> roots = roots_of(weights);
    const Vector<double> factors = zero_factors();
    run_teams(launcher_, partition_.parts, warp_width,
              kernels::FactorParts<Source>{partition_, source, roots.data(), factors.data()});
    return merged(factors, ranks);
  }

  /// The column-major Q for which Q R is the source's pivot columns. A row without weight is zero.
  template <class Scalar, class Source>
  Vector<Scalar> basis(const Source& source, const SmallMatrix& R, const std::vector<Index>& pivots,
                       const ConstVector<Scalar>& weights) const {
    const auto entries = upload(launcher_.exec(), "acgm::tall_qr::R", R.entries);
    const auto columns = upload(launcher_.exec(), "acgm::tall_qr::pivots", pivots);
    Vector<Scalar> Q = allocate<Scalar>("acgm::whitening::Q", partition_.rows * R.rows);
    run_teams(
        launcher_, partition_.parts, warp_width,
        kernels::DivideByFactor<Scalar, Source>{partition_, source, entries.data(), columns.data(),
                                                R.rows, weights.data(), Q.data()});
    fence(launcher_.exec(), "acgm::tall_qr::basis");
    return Q;
  }

 private:
  Vector<double> roots_of(HostVector weights) const;
  Vector<double> zero_factors() const;
  SmallMatrix merged(const Vector<double>& factors, const Ranks& ranks) const;

  Launcher launcher_;
  kernels::RowPartition partition_;
  Vector<double> buffers_;
};

/// The factor of R^T R + shift I.
SmallMatrix shifted_factor(SmallMatrix R, double shift);

}  // namespace acgm::detail
