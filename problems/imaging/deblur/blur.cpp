#include "problems/imaging/deblur/blur.hpp"

#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/util/require.hpp"
#include "problems/imaging/deblur/pitch.hpp"
#include "problems/imaging/image_input.hpp"
#include "problems/imaging/measured_psf.hpp"

#include <algorithm>
#include <cmath>
#include <optional>

namespace acgm::detail {
namespace {

struct Factors {
  std::vector<double> column;
  std::vector<double> row;
};

/// The column and the row whose outer product is the PSF to within rounding, if it is separable.
std::optional<Factors> factors_of(const Taps& psf, double epsilon) {
  if (psf.box.y == 1 || psf.box.x == 1) return std::nullopt;
  const std::vector<double>& weights = psf.values;
  const auto pivot = std::max_element(weights.begin(), weights.end(),
                                      [](double a, double b) { return std::abs(a) < std::abs(b); });
  const Index pivot_row = (pivot - weights.begin()) / psf.box.x;
  const Index pivot_column = (pivot - weights.begin()) % psf.box.x;

  Factors factors;
  for (Index i = 0; i < psf.box.y; ++i) {
    factors.column.push_back(weights[i * psf.box.x + pivot_column] / *pivot);
  }
  for (Index j = 0; j < psf.box.x; ++j) factors.row.push_back(weights[pivot_row * psf.box.x + j]);
  for (Index i = 0; i < psf.box.y; ++i) {
    for (Index j = 0; j < psf.box.x; ++j) {
      const double error = weights[i * psf.box.x + j] - factors.column[i] * factors.row[j];
      if (std::abs(error) > 8 * epsilon * std::abs(*pivot)) return std::nullopt;
    }
  }
  return factors;
}

/// The halo bands: the rows that a slab's first and last `radius` output rows read. A band is empty
/// on a side without a neighbouring slab.
std::vector<RowRange> bands_of(RowRange own, Index radius, Index height) {
  RowRange top;
  RowRange bottom;
  if (radius > 0 && own.begin > 0)
    top = {own.begin - radius, std::min(own.begin + radius, own.end) + radius};
  if (radius > 0 && own.end < height)
    bottom = {std::max(own.end - radius, own.begin) - radius, own.end + radius};
  return {top, bottom};
}

}  // namespace

template <class Scalar>
Blur<Scalar>::Blur(const ExecutionSpace& exec, const ImageShape& shape, const Psf& psf,
                   const Ranks& ranks)
    : Blur(exec, shape, trimmed(Taps::of(psf)), ranks) {}

template <class Scalar>
Blur<Scalar>::Blur(const ExecutionSpace& exec, const ImageShape& shape, const Taps& psf,
                   const Ranks& ranks)
    : shape_(shape),
      slabs_(slabs_of(shape, ranks)),
      radius_(psf.box.y / 2),
      halo_(slabs_, [this](RowRange own) { return bands_of(own, radius_, slabs_.height()); }),
      bands_(allocate<Scalar>("acgm::blur::bands", halo_.size())) {
  require(psf.box.z == 1, "the depth of the PSF", "1, except for restore", psf.box.z);
  if (const std::optional<Factors> factors = factors_of(psf, epsilon_of<Scalar>)) {
    add_pass(exec, psf.box.y, 1, factors->column);
    add_pass(exec, 1, psf.box.x, factors->row);
    is_symmetric_across_ =
        psf.box.x % 2 == 1 &&
        std::equal(factors->row.begin(), factors->row.end(), factors->row.rbegin());
    between_passes_ = allocate<Scalar>("acgm::blur::between_passes", shape.size());
  } else {
    add_pass(exec, psf.box.y, psf.box.x, psf.values);
  }
}

template <class Scalar>
void Blur<Scalar>::add_pass(const ExecutionSpace& exec, Index height, Index width,
                            const std::vector<double>& weights) {
  // Weights too small to change a sum become zero, since their subnormal products would be slow.
  std::vector<Scalar> rounded;
  rounded.reserve(weights.size());
  for (const double weight : weights) {
    rounded.push_back(std::abs(weight) < epsilon_of<Scalar> * epsilon_of<Scalar> ? 0
                                                                                 : Scalar(weight));
  }
  const Vector<Scalar> on_device = upload(exec, "acgm::blur::weights", rounded);
  const auto pass = [&](Direction direction) {
    return Pass{AxisTable(exec, slabs_.height(), height, direction),
                AxisTable(exec, shape_.width, width, direction), width, on_device};
  };
  // Passes along different axes commute, so the adjoint may keep their order.
  forward_.push_back(pass(Direction::forward));
  adjoint_.push_back(pass(Direction::adjoint));
}

template <class Scalar>
SourceRows<Scalar> Blur<Scalar>::rows_of(const ConstVector<Scalar>& slab) const {
  return {{slab.data(), slabs_.own().begin, shape_.height, pitch_of(slab, grid().rows)}};
}

template <class Scalar>
SourceRows<Scalar> Blur<Scalar>::with_halo(const Launcher& launcher,
                                           const ConstVector<Scalar>& slab) const {
  SourceRows<Scalar> rows = rows_of(slab);
  if (halo_.bands().empty()) return rows;
  halo_.fetch(launcher, slab.data(), rows.slab.pitch, bands_.data());
  const auto stack = [&](const typename Halo<Scalar>::Band& band) {
    return typename SourceRows<Scalar>::Stack{bands_.data() + band.offset, band.rows.begin,
                                              band.rows.size(), shape_.width};
  };
  rows.top = stack(halo_.bands()[0]);
  rows.bottom = stack(halo_.bands()[1]);
  rows.radius = radius_;
  return rows;
}

template <class Scalar>
kernels::Convolution<Scalar> Blur<Scalar>::kernel(const Pass& pass, const SourceRows<Scalar>& in,
                                                  const Vector<Scalar>& out) const {
  return {pass.down.links(), pass.across.links(),       pass.taps_across, pass.weights.data(), in,
          out.data(),        pitch_of(out, grid().rows)};
}

template <class Scalar>
bool Blur<Scalar>::takes_one_pass(const Launcher& launcher) const {
  return !is_separable() ||
         SeparableRow<Scalar>::fits(launcher, shape_.width, forward_.back().taps_across);
}

template <class Scalar>
kernels::Convolution<Scalar> Blur<Scalar>::without_halo(Direction direction,
                                                        const ConstVector<Scalar>& in,
                                                        const Vector<Scalar>& out) const {
  const Pass& first = passes(direction).front();
  kernels::Convolution<Scalar> all = kernel(passes(direction).back(), rows_of(in), out);
  if (is_separable()) {
    all.both_passes = {shape_.width, first.down.links(),
                       all.across,   first.weights.data(),
                       all.weights,  direction == Direction::forward || is_symmetric_across_};
  }
  return all;
}

template <class Scalar>
kernels::Convolution<Scalar> Blur<Scalar>::all_but_last(const Launcher& launcher,
                                                        Direction direction,
                                                        const ConstVector<Scalar>& in,
                                                        const Vector<Scalar>& out) const {
  const SourceRows<Scalar> source = with_halo(launcher, in);
  if (takes_one_pass(launcher)) {
    kernels::Convolution<Scalar> all = without_halo(direction, in, out);
    all.source = source;
    return all;
  }
  launcher.run(grid(), kernel(passes(direction).front(), source, between_passes_));
  return kernel(passes(direction).back(), rows_of(between_passes_), out);
}

template <class Scalar>
void Blur<Scalar>::apply(const Launcher& launcher, Direction direction,
                         const ConstVector<Scalar>& in, const Vector<Scalar>& out) const {
  launcher.run(grid(), all_but_last(launcher, direction, in, out));
}

template class Blur<double>;
template class Blur<float>;

}  // namespace acgm::detail
