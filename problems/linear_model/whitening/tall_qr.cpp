#include "problems/linear_model/whitening/tall_qr.hpp"

#include <algorithm>
#include <cmath>

namespace acgm::detail {
namespace {

/// On the host, R becomes the factor of itself stacked on the other.
void absorb(const SmallMatrix& other, SmallMatrix& R) {
  HostVector buffer(kernels::RowBlock::height * R.columns);
  kernels::absorb_factor(SerialTeam(), other.entries.data(), {buffer.data(), R.columns},
                         R.entries.data());
}

/// Each part has a factor of its own to store and merge, so it needs far more rows than columns.
Index parts_for(const ExecutionSpace& exec, Index rows, Index columns) {
  const Index teams = concurrency_of(exec) / (runs_on_host ? 1 : team_width);
  return std::max<Index>(std::min(rows / (2 * columns + 1024), teams), 1);
}

}  // namespace

TallQr::TallQr(const ExecutionSpace& exec, Index rows, Index columns)
    : launcher_(exec),
      partition_{rows, columns, parts_for(exec, rows, columns), nullptr},
      buffers_(allocate<double>("acgm::tall_qr::blocks",
                                partition_.parts * columns * kernels::RowBlock::height)) {
  partition_.buffers = buffers_.data();
}

Vector<double> TallQr::roots_of(HostVector weights) const {
  for (double& weight : weights) weight = std::sqrt(weight);
  return upload(launcher_.exec(), "acgm::tall_qr::roots", weights);
}

Vector<double> TallQr::zero_factors() const {
  const Index size = partition_.columns;
  Vector<double> factors =
      allocate<double>("acgm::tall_qr::factors", partition_.parts * size * size);
  VectorOps<double>::fill(launcher_, 0, factors);
  return factors;
}

SmallMatrix TallQr::merged(const Vector<double>& factors, const Ranks& ranks) const {
  for (Index left = partition_.parts; left > 1; left = quotient_up(left, 2)) {
    run_teams(launcher_, left / 2, warp_width,
              kernels::MergeFactors{partition_, quotient_up(left, 2), factors.data()});
  }
  const Index size = partition_.columns;
  SmallMatrix own{size, size, download(launcher_.exec(), slice(factors, 0, size * size))};
  if (!ranks.are_many()) return own;

  SmallMatrix whole{size, size};
  for (int rank = 0; rank < ranks.size(); ++rank) {
    SmallMatrix share = own;
    ranks.broadcast(share.entries, rank);
    absorb(share, whole);
  }
  return whole;
}

SmallMatrix shifted_factor(SmallMatrix R, double shift) {
  if (shift != 0) absorb(SmallMatrix::diagonal(R.rows, std::sqrt(shift)), R);
  return R;
}

}  // namespace acgm::detail
