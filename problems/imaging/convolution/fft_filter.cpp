// Convolves by overlap-save: tiles of the input are transformed, multiplied by the spectrum of the
// taps, and transformed back. The entries that the circular convolution has spoilt are dropped.
#include <acgm/detail/elementwise.hpp>

#include "core/kernels/transfer.hpp"
#include "problems/imaging/convolution/fft.hpp"
#include "problems/imaging/convolution/filter.hpp"

#include <cstdint>

namespace acgm::detail {
namespace kernels {

/// The tiles along one axis. Entry j < step of tile k stands for output begin + k step + j.
struct TileAxis {
  Index begin;
  Index step;
  Index count;
  Index length;
  /// The entries from here on hold the inputs before the tile's first, as the adjoint needs them.
  Index wrap;

  KOKKOS_FUNCTION Index output(Index k, Index j) const { return begin + k * step + j; }
  KOKKOS_FUNCTION Index input(Index k, Index j) const {
    return output(k, j < wrap ? j : j - length);
  }
};

/// A batch, whose grid has a row for each row of each tile.
template <class Scalar>
struct TileBatch {
  struct Row {
    Index stack;
    Index3 tile;  ///< Its number along each axis.
    Index z, y;   ///< Within the tile.
    Scalar* entries;
  };

  TileAxis z, y, x;
  FftLayout layout;
  Index first;
  Scalar* data;

  KOKKOS_FUNCTION Row row(Index grid_row) const {
    const Index k = quotient(grid_row, z.length * y.length);
    const Index within = grid_row - k * z.length * y.length;
    const Index line = quotient(first + k, x.count);
    const Index layer = quotient(line, y.count);
    return {quotient(layer, z.count),
            {modulo(layer, z.count), line - layer * y.count, first + k - line * x.count},
            quotient(within, y.length),
            modulo(within, y.length),
            data + k * layout.tile_pitch() + within * layout.row_pitch()};
  }
};

template <class Scalar>
struct GatherTiles {
  static constexpr const char* label = "acgm::convolution::gather";
  TileBatch<Scalar> batch;
  SlabRows<Scalar> in;
  Index depth;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const auto row = batch.row(s.row);
    const Index z = batch.z.input(row.tile.z, row.z);
    const Index y = batch.y.input(row.tile.y, row.y);
    for (Index j = s.begin; j < s.end; ++j) row.entries[j] = 0;
    if (z < 0 || z >= depth || !in.has(y)) return;
    const Scalar* const source = in.row(row.stack * depth + z, y);
    const Index x = batch.x.output(row.tile.x, 0);
    copy(source, x, s.begin, smaller(s.end, batch.x.wrap), row.entries);
    copy(source, x - batch.x.length, larger(s.begin, batch.x.wrap), s.end, row.entries);
  }

  KOKKOS_FUNCTION void copy(const Scalar* source, Index x, Index begin, Index end,
                            Scalar* entries) const {
    const Index last = smaller(end, in.width - x);
    ACGM_SIMD
    for (Index j = larger(begin, -x); j < last; ++j) entries[j] = source[x + j];
  }
};

/// The grid has a row for each tile, and a column for each complex number.
template <class Scalar>
struct MultiplySpectra {
  static constexpr const char* label = "acgm::convolution::multiply";
  const Scalar* spectrum;
  Scalar sign;  ///< -1 takes the spectrum's conjugate.
  Scalar* tiles;
  Index pitch;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const MultiplySpectra self = *this;
    // A GPU loads both parts of this type at once.
    using Complex = Kokkos::complex<Scalar>;
    auto* const tile = reinterpret_cast<Complex*>(tiles + s.row * pitch);
    const auto* const factors = reinterpret_cast<const Complex*>(spectrum);
    for (Index i = s.begin; i < s.end; ++i) {
      const Complex factor = factors[i];
      const Complex entry = tile[i];
      tile[i] = entry * Complex(factor.real(), self.sign * factor.imag());
    }
  }
};

template <class Scalar>
struct ScatterTiles {
  static constexpr const char* label = "acgm::convolution::scatter";
  TileBatch<Scalar> batch;
  SlabGrid grid;
  Scalar* out;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const auto row = batch.row(s.row);
    const Index z = batch.z.output(row.tile.z, row.z);
    const Index y = batch.y.output(row.tile.y, row.y);
    if (row.z >= batch.z.step || row.y >= batch.y.step || z >= grid.depth || y >= grid.end) return;
    const Index x = batch.x.output(row.tile.x, 0);
    const Index plane = row.stack * grid.depth + z;
    Scalar* const target =
        out + (plane * (grid.end - grid.begin) + y - grid.begin) * grid.width + x;
    const Index end = smaller(s.end, grid.width - x);
    ACGM_SIMD
    for (Index j = s.begin; j < end; ++j) target[j] = row.entries[j];
  }
};

}  // namespace kernels

namespace {

constexpr std::uintptr_t tile_alignment = 64;

template <class Scalar>
Scalar* aligned(Scalar* scratch) {
  return scratch + (-reinterpret_cast<std::uintptr_t>(scratch) % tile_alignment) / sizeof(Scalar);
}

template <class Scalar>
class FftFilter final : public Filter<Scalar> {
 public:
  FftFilter(const Launcher& launcher, const Taps& taps, const FftTiling& tiling)
      : taps_(taps.box), layout_{tiling.tile}, batch_(tiling.batch) {
    std::vector<double> flipped(layout_.used());
    for_each_position(taps_, [&](const Index3& t) {
      flipped[(t.z * layout_.tile.y + t.y) * layout_.row_pitch() + t.x] =
          taps.at(taps_ - Index3{1, 1, 1} - t) / static_cast<double>(layout_.tile.size());
    });
    const auto room = allocate_padded<Scalar>(launcher, "acgm::convolution::tiles", scratch_size());
    Scalar* const tiles = aligned(room.data());
    const Vector<Scalar> first(tiles, layout_.used());
    fft_ = make_fft(layout_, batch_, tiles);
    upload_into(launcher.exec(), flipped, first);
    fft_->forward(launcher.exec(), tiles, 1);
    spectrum_ = allocate<Scalar>("acgm::convolution::spectrum", layout_.used());
    VectorOps<Scalar>::copy(launcher, first, spectrum_);
    fence(launcher.exec(), "acgm::convolution::spectrum");
  }

  Index scratch_size() const override { return batch_ * layout_.tile_pitch() + tile_alignment; }

  void apply(const Launcher& launcher, const FilterShape& shape, const SlabRows<Scalar>& in,
             Scalar* out, Scalar* scratch) const override {
    const SlabGrid& grid = shape.out;
    kernels::TileBatch<Scalar> batch{axis(0, shape, {0, shape.in.depth}, {0, grid.depth}),
                                     axis(1, shape, {in.first, in.last}, {grid.begin, grid.end}),
                                     axis(2, shape, {0, shape.in.width}, {0, grid.width}),
                                     layout_,
                                     0,
                                     aligned(scratch)};
    const kernels::MultiplySpectra<Scalar> multiply{
        spectrum_.data(), Scalar(shape.is_adjoint ? 1 : -1), batch.data, layout_.tile_pitch()};
    const Index tiles = grid.stacks * batch.z.count * batch.y.count * batch.x.count;
    for (; batch.first < tiles; batch.first += batch_) {
      const Index count = std::min(batch_, tiles - batch.first);
      const Index rows = count * layout_.tile.z * layout_.tile.y;
      launcher.run({rows, layout_.tile.x}, kernels::GatherTiles<Scalar>{batch, in, shape.in.depth});
      fft_->forward(launcher.exec(), batch.data, count);
      launcher.run({count, layout_.used() / 2}, multiply);
      fft_->backward(launcher.exec(), batch.data, count);
      launcher.run({rows, batch.x.step}, kernels::ScatterTiles<Scalar>{batch, grid, out});
    }
  }

 private:
  kernels::TileAxis axis(int index, const FilterShape& shape, RowRange in, RowRange out) const {
    const Index length = layout_.tile[index];
    const Index unspoilt = length - taps_[index] + 1;
    // Where only zeros wrap around, no entry is spoilt.
    const bool is_whole = shape.is_adjoint && in.begin >= out.begin &&
                          in.end - out.begin <= unspoilt && out.size() <= length;
    const Index step = is_whole ? length : unspoilt;
    return {out.begin, step, quotient_up(out.size(), step), length,
            shape.is_adjoint ? step : length};
  }

  Index3 taps_;
  FftLayout layout_;
  Index batch_;
  std::unique_ptr<Fft<Scalar>> fft_;
  Vector<Scalar> spectrum_;
};

}  // namespace

template <class Scalar>
std::unique_ptr<Filter<Scalar>> make_fft_filter(const Launcher& launcher, const Taps& taps,
                                                const FftTiling& tiling) {
  return std::make_unique<FftFilter<Scalar>>(launcher, taps, tiling);
}

template std::unique_ptr<Filter<double>> make_fft_filter(const Launcher&, const Taps&,
                                                         const FftTiling&);
template std::unique_ptr<Filter<float>> make_fft_filter(const Launcher&, const Taps&,
                                                        const FftTiling&);

}  // namespace acgm::detail
