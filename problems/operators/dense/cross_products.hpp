// P^T P for a tall matrix P that arrives a panel of rows at a time. All arithmetic is in double.
//
// It is a gemm of KokkosBlas. A host without a vendor's BLAS has a kernel of its own, since the
// fallback of Kokkos Kernels is far slower there.
#pragma once

#include <acgm/detail/launcher.hpp>

#include "core/kernels/transfer.hpp"

namespace acgm::detail {

class CrossProducts {
 public:
  /// So many products of two entries take as long as reading one entry from memory.
  static double products_per_read(const Launcher& launcher);

  /// For the first `wanted` rows of the result. P has at most `rows` rows.
  CrossProducts(const Launcher& launcher, Index rows, Index columns, Index wanted);

  // The caller writes entry (i, j) of a panel to panel_column(j)[i * panel_pitch()].
  Index panel_height() const { return height_; }
  Index panel_pitch() const { return strip_width_; }
  double* panel_column(Index j) const {
    return panel_.data() + j / strip_width_ * strip_width_ * height_ + j % strip_width_;
  }

  /// Adds the products of the panel's first `rows` rows. Does not wait.
  void add_panel(Index rows) const;

  /// Entry (i, j) is sums()[i * pitch() + j], for i <= j.
  const Vector<double>& sums() const { return sums_; }
  Index pitch() const { return pitch_; }

  struct Tile {
    int row;
    int column;
  };

 private:
  Launcher launcher_;
  Index wanted_;
  Index columns_;
  Index height_;
  Index strip_width_;  ///< A panel is a sequence of row-major strips. For gemm there is one.
  Index pitch_ = 0;
  Vector<double> panel_;
  Vector<double> sums_;
  Table<Tile> tiles_;
};

}  // namespace acgm::detail
