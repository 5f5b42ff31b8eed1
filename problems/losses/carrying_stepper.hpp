// A stepper whose points carry something that is affine in them, such as A x.
#pragma once

#include "core/black_box_stepper.hpp"
#include "core/points.hpp"
#include "core/vector_ops.hpp"

namespace acgm::detail {

template <class Scalar>
class CarryingStepper : public BlackBoxStepper<Scalar> {
 public:
  void update(const Update& how) final {
    BlackBoxStepper<Scalar>::update(how);
    carried_.update(this->launcher_, how);
    moved();
    // What a candidate carries is always computed afresh. Only the vertex of Algorithm 2 is a
    // running combination, and gathers rounding error.
    if (how.kind == Update::Kind::mix && this->iteration_ % refresh_interval == 0) {
      carry(this->points_.w, carried_.w);
    }
  }

  void persist(const Archive& archive) override {
    BlackBoxStepper<Scalar>::persist(archive);
    archive.vector("carried_x", carried_.x, layout_);
    archive.vector("carried_w", carried_.w, layout_);
  }

 protected:
  CarryingStepper(const Launcher& launcher, const BlackBox<Scalar>& problem, Index size,
                  const Layout& layout = {})
      : BlackBoxStepper<Scalar>(launcher, problem),
        carried_("acgm::fused::carried", size),
        layout_(layout) {}

  /// For the constructor of the final class.
  void start() {
    carry(this->points_.x, carried_.x);
    VectorOps<Scalar>::copy(this->launcher_, carried_.x, carried_.w);
  }

  virtual void carry(const ConstVector<Scalar>& point, const Vector<Scalar>& out) = 0;

  /// Called once a trial has been accepted.
  virtual void moved() = 0;

  Points<Scalar> carried_;

 private:
  static constexpr int refresh_interval = 64;

  Layout layout_;
};

}  // namespace acgm::detail
