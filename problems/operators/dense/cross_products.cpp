#include "problems/operators/dense/cross_products.hpp"

#include "core/kernels/vector_ops.hpp"
#include "problems/operators/dense/blas.hpp"
#include "problems/operators/kokkos_kernels.hpp"

#include <algorithm>
#include <vector>

namespace acgm::detail {
namespace kernels {

/// Adds a panel's products to a square tile of the result, in blocks that fill most of the
/// registers. The grid is tiles by one.
struct MultiplyStrips {
  static constexpr const char* label = "acgm::gram::multiply";
  /// The same on all processors, since ranks add up their results.
  static constexpr Index tile_side = 3 * (widest_simd_bytes / sizeof(double));
  static constexpr Index height = 256;
  const double* strips;
  Index rows;
  const CrossProducts::Tile* tiles;
  double* result;
  Index pitch;
  Index wanted, columns;  ///< The rest of the result is padding.

  /// A strip that is wider than a block would waste part of each cache line.
  static constexpr Index strip_width(int bytes) { return bytes == 64 ? tile_side : tile_side / 2; }

  void operator()(Segment s) const {
    with_simd([&](auto simd) {
      constexpr Index down = simd.bytes == 64 ? 8 : 4;
      constexpr Index across = 3 * (simd.bytes / sizeof(double));
      constexpr Index width = strip_width(simd.bytes);
      const auto column = [&](Index j) { return strips + j / width * width * height + j % width; };
      const Index first = tiles[s.row].row * tile_side;
      const Index second = tiles[s.row].column * tile_side;
      for (Index top = first; top < std::min(first + tile_side, wanted); top += down) {
        for (Index left = second; left < std::min(second + tile_side, columns); left += across) {
          if (left + across <= top) continue;
          add_block<down, across, width>(column(top), column(left), result + top * pitch + left);
        }
      }
    });
  }

  template <Index Down, Index Across, Index Width>
  void add_block(const double* a, const double* b, double* out) const {
    double sums[Down][Across] = {};  // NOLINT(modernize-avoid-c-arrays)
    for (Index r = 0; r < rows; ++r) {
      ACGM_UNROLL_FULLY
      for (Index i = 0; i < Down; ++i) {
        const double factor = a[r * Width + i];
        ACGM_SIMD
        for (Index j = 0; j < Across; ++j) sums[i][j] += factor * b[r * Width + j];
      }
    }
    ACGM_UNROLL_FULLY
    for (Index i = 0; i < Down; ++i) {
      ACGM_SIMD
      for (Index j = 0; j < Across; ++j) out[i * pitch + j] += sums[i][j];
    }
  }
};

}  // namespace kernels

namespace {

using kernels::MultiplyStrips;

/// It is fixed, so that an entry's rounding does not depend on the other columns.
constexpr Index gemm_height = 2048;

/// Each gemm gives so many rows of the upper triangle.
constexpr Index gemm_band = 192;

bool uses_gemm(const Launcher& launcher) {
  return has_vendor_blas || !launcher.is_shaped_for_host();
}

/// The tiles of the upper triangle in its first `wanted` rows of tiles. A few strips stay in the
/// cache while the others pass by.
std::vector<CrossProducts::Tile> upper_tiles(int wanted, int all) {
  constexpr int kept = 8;
  std::vector<CrossProducts::Tile> tiles;
  for (int group = 0; group < wanted; group += kept) {
    for (int column = group; column < all; ++column) {
      for (int row = group; row < std::min({group + kept, wanted, column + 1}); ++row)
        tiles.push_back({row, column});
    }
  }
  return tiles;
}

}  // namespace

// A vendor's gemm uses the widest vectors there are, whatever acgm was compiled for.
double CrossProducts::products_per_read(const Launcher& launcher) {
  return 2.5 * (uses_gemm(launcher) ? widest_simd_bytes : simd_bytes()) / sizeof(double);
}

CrossProducts::CrossProducts(const Launcher& launcher, Index rows, Index columns, Index wanted)
    : launcher_(launcher),
      wanted_(wanted),
      columns_(columns),
      height_(uses_gemm(launcher) ? std::clamp<Index>(rows, 1, gemm_height)
                                  : MultiplyStrips::height),
      strip_width_(uses_gemm(launcher) ? columns : MultiplyStrips::strip_width(simd_bytes())) {
  const Index side = uses_gemm(launcher) ? 1 : MultiplyStrips::tile_side;
  const Index tiles_down = quotient_up(wanted, side);
  const Index tiles_across = quotient_up(columns, side);
  pitch_ = tiles_across * side;
  panel_ = allocate<double>("acgm::gram::panel", height_ * pitch_);
  if (!uses_gemm(launcher)) {
    tiles_ = Table(launcher.exec(), "acgm::gram::tiles",
                   upper_tiles(static_cast<int>(tiles_down), static_cast<int>(tiles_across)));
    VectorOps<double>::fill(launcher, 0, slice(panel_, height_ * (pitch_ - side), height_ * side));
  }
  sums_ = allocate<double>("acgm::gram::sums", tiles_down * side * pitch_);
  VectorOps<double>::fill(launcher, 0, sums_);
}

// To a BLAS, the row-major panel and result are their transposes.
void CrossProducts::add_panel(Index rows) const {
  if (!uses_gemm(launcher_)) {
    const auto products = static_cast<double>(rows * wanted_ * columns_);
    return launcher_.sized_for(static_cast<Index>(products / products_per_read(launcher_)))
        .run_on_host({tiles_.size(), 1}, MultiplyStrips{panel_.data(), rows, tiles_.data(),
                                                        sums_.data(), pitch_, wanted_, columns_});
  }
  for (Index top = 0; top < wanted_; top += gemm_band) {
    const Index band = std::min(gemm_band, wanted_ - top);
    const double* const first = panel_.data() + top;
    gemm(launcher_.exec(), {first, pitch_ - top, rows, pitch_}, {first, band, rows, pitch_},
         {sums_.data() + top * (pitch_ + 1), pitch_ - top, band, pitch_});
  }
}

}  // namespace acgm::detail
