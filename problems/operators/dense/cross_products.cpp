#include "problems/operators/dense/cross_products.hpp"

#include "core/kernels/vector_ops.hpp"
#include "problems/operators/dense/blas.hpp"
#include "problems/operators/kokkos_kernels.hpp"

#include <algorithm>
#include <vector>

namespace acgm::detail {
namespace kernels {

/// Adds the products of two strips to their square tile of the result, which is built in blocks
/// that fill most of the registers. The grid is pairs by one.
struct MultiplyStrips {
  static constexpr const char* label = "acgm::gram::multiply";
  static constexpr Index width = 3 * (widest_simd_bytes / sizeof(double));
  static constexpr Index height = 256;
  const double* strips;
  Index rows;
  const CrossProducts::StripPair* pairs;
  double* result;
  Index pitch;
  Index wanted, columns;  ///< The rest of the result is padding.

  void operator()(Segment s) const {
    with_simd([&](auto simd) {
      constexpr Index down = simd.bytes == 64 ? 8 : 4;
      constexpr Index across = 3 * (simd.bytes / sizeof(double));
      const Index first = pairs[s.row].first * width;
      const Index second = pairs[s.row].second * width;
      for (Index top = first; top < std::min(first + width, wanted); top += down) {
        for (Index left = second; left < std::min(second + width, columns); left += across) {
          if (left + across <= top) continue;
          add_block<down, across>(strips + first * height + (top - first),
                                  strips + second * height + (left - second),
                                  result + top * pitch + left);
        }
      }
    });
  }

  template <Index Down, Index Across>
  void add_block(const double* a, const double* b, double* out) const {
    double sums[Down][Across] = {};  // NOLINT(modernize-avoid-c-arrays)
    for (Index r = 0; r < rows; ++r) {
      ACGM_UNROLL_FULLY
      for (Index i = 0; i < Down; ++i) {
        const double factor = a[r * width + i];
        ACGM_SIMD
        for (Index j = 0; j < Across; ++j) sums[i][j] += factor * b[r * width + j];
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

/// Each of the first `wanted` strips with itself and all later ones. A few strips stay in the cache
/// while the others pass by.
std::vector<CrossProducts::StripPair> strip_pairs(int wanted, int all) {
  constexpr int kept = 8;
  std::vector<CrossProducts::StripPair> pairs;
  for (int group = 0; group < wanted; group += kept) {
    for (int second = group; second < all; ++second) {
      for (int first = group; first < std::min({group + kept, wanted, second + 1}); ++first)
        pairs.push_back({first, second});
    }
  }
  return pairs;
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
      strip_width_(uses_gemm(launcher) ? columns : MultiplyStrips::width),
      pitch_(quotient_up(columns, strip_width_) * strip_width_),
      panel_(allocate<double>("acgm::gram::panel", height_ * pitch_)) {
  if (!uses_gemm(launcher)) {
    const Index strips = quotient_up(wanted, strip_width_);
    pairs_ = Table(launcher.exec(), "acgm::gram::pairs",
                   strip_pairs(static_cast<int>(strips), static_cast<int>(pitch_ / strip_width_)));
    const Index last = height_ * (pitch_ - strip_width_);
    VectorOps<double>::fill(launcher, 0, slice(panel_, last, size_of(panel_) - last));
  }
  const Index band = uses_gemm(launcher) ? 1 : strip_width_;
  sums_ = allocate<double>("acgm::gram::sums", quotient_up(wanted, band) * band * pitch_);
  VectorOps<double>::fill(launcher, 0, sums_);
}

// To a BLAS, the row-major panel and result are their transposes.
void CrossProducts::add_panel(Index rows) const {
  if (!uses_gemm(launcher_)) {
    const auto products = static_cast<double>(rows * wanted_ * columns_);
    return launcher_.sized_for(static_cast<Index>(products / products_per_read(launcher_)))
        .run_on_host({pairs_.size(), 1}, MultiplyStrips{panel_.data(), rows, pairs_.data(),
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
