// The discrete gradient D of (90), in two or three dimensions, and its adjoint.
#pragma once

#include <acgm/oracles.hpp>

#include "core/launcher.hpp"
#include "problems/denoise/lattice.hpp"

namespace acgm::detail {

template <class Scalar>
class Differences final : public LinearOperator<Scalar> {
 public:
  /// `width` is that of a Launcher.
  explicit Differences(const Lattice& lattice, Index width = Launcher::default_width)
      : lattice_(lattice), width_(width) {}

  Index rows() const override { return lattice_.field_size(); }
  Index columns() const override { return lattice_.size; }

  void apply(const ExecutionSpace& exec, ConstVector<Scalar> u, Vector<Scalar> out) const override;
  void apply_adjoint(const ExecutionSpace& exec, ConstVector<Scalar> p,
                     Vector<Scalar> out) const override;

  /// |D|^2, which is below 4 for each axis.
  double norm2() const;

 private:
  Lattice lattice_;
  Index width_;
};

extern template class Differences<double>;
extern template class Differences<float>;

}  // namespace acgm::detail
