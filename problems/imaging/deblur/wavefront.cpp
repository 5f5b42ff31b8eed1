#include "problems/imaging/deblur/wavefront.hpp"

#include <acgm/detail/elementwise.hpp>

#include "core/util/ranks.hpp"

#include <cstddef>

namespace acgm::detail {
namespace kernels {

/// A range of rows, counted within one plane or through all planes.
struct Rows {
  Index begin;
  Index end;

  KOKKOS_FUNCTION Rows shifted(Index by) const { return {begin + by, end + by}; }
  /// The rows that lie at least `depth` rows inside `others`.
  KOKKOS_FUNCTION Rows inside(Rows others, Index depth) const {
    return {larger(begin, others.begin + depth), smaller(end, others.end - depth)};
  }
  /// The rows of 2 x 2 cells, at a Haar level, that cover these rows.
  KOKKOS_FUNCTION Rows cells(int level) const {
    return {begin >> (level + 1), ((end - 1) >> (level + 1)) + 1};
  }
};

/// Cuts each plane into `count` parts of whole blocks of rows.
struct PlaneParts {
  Index height, block, count;

  KOKKOS_FUNCTION Index plane(Index part) const { return part / count; }
  KOKKOS_FUNCTION Rows rows(Index part) const {
    const Index blocks = (height + block - 1) / block;
    const Index k = part % count;
    return {blocks * k / count * block, smaller(blocks * (k + 1) / count * block, height)};
  }
};

/// Runs a kernel on the first and the last `depth` rows of each part. The grid has those rows.
template <class Kernel>
struct OnEdges : Kernel {
  PlaneParts parts;
  Index depth;

  template <class... Totals>
  KOKKOS_FUNCTION void operator()(Segment s, Totals... totals) const {
    const Index part = s.row / (2 * depth);
    const Index k = s.row % (2 * depth);
    const Rows rows = parts.rows(part);
    s.row = parts.plane(part) * parts.height + (k < depth ? rows.begin : rows.end - 2 * depth) + k;
    Kernel::operator()(s, totals...);
  }
};

/// A whole trial, except the edge rows that OnEdges handles before and after. The grid is parts by
/// one.
///
/// r_y is stored in the array of r_z, and R^T r_y in the array of W z. So a row is overwritten only
/// after the last stencil that reads it. Strips of columns would fit a smaller cache, but their
/// short rows lose more in prefetching than that gains.
template <class Scalar>
struct WavefrontPass {
  static constexpr const char* label = "acgm::deblur::wavefront";
  static constexpr int sums = 6;
  static constexpr int most_levels = 5;

  PlaneParts parts;
  Index width, radius;
  int levels;
  ExtrapolateRows<Scalar> extrapolate;
  Convolution<Scalar> adjoint;
  Kokkos::Array<AnalyseAndShrink<Scalar>, most_levels> analyses;
  Kokkos::Array<HaarSynthesis<Scalar>, most_levels> syntheses;
  BlurAndTest<Scalar> test;

  KOKKOS_FUNCTION void operator()(Segment s, double* totals) const {
    const Index plane = parts.plane(s.row);
    const Index top = plane * parts.height;
    const Rows own = parts.rows(s.row);
    for (Index i = own.begin; i < own.end; i += parts.block) {
      const Rows rows{i, smaller(i + parts.block, own.end)};
      for_rows(extrapolate, rows.shifted(radius).inside(own, 2 * radius).shifted(top), width);
      blur(adjoint, rows.shifted(top));
      transform(plane, rows, totals);
      const Rows ready = rows.shifted(-radius).inside(own, radius).shifted(top);
      blur(test.blur, ready);
      for_rows(test.comparison, ready, width, totals + Shrink<Scalar>::sums);
    }
  }

 private:
  KOKKOS_FUNCTION void blur(const Convolution<Scalar>& kernel, Rows rows) const {
    for (Index j = 0; j < width; j += Launcher::host_width)
      kernel.in_rows({rows.begin, j, smaller(j + Launcher::host_width, width)},
                     rows.end - rows.begin);
  }

  /// For one block of rows: Haar analysis and shrinkage, down to the averages, and then synthesis.
  KOKKOS_FUNCTION void transform(Index plane, Rows rows, double* totals) const {
    const auto cells = [&](int k) {
      return rows.cells(k).shifted(plane * syntheses[k].level.coarse_height());
    };
    const auto columns = [&](int k) { return syntheses[k].level.coarse_width(); };
    for (int k = 0; k < levels; ++k) for_rows(analyses[k], cells(k), columns(k), totals);
    const int last = levels - 1;
    analyses[last].shrink.on_range(cells(last).begin * columns(last),
                                   cells(last).end * columns(last), totals);
    for (int k = last; k >= 0; --k) for_rows(syntheses[k], cells(k), columns(k));
  }

  template <class Kernel, class... Totals>
  static KOKKOS_FUNCTION void for_rows(const Kernel& kernel, Rows rows, Index columns,
                                       Totals... totals) {
    for (Index i = rows.begin; i < rows.end; ++i)
      run_nested(kernel, Segment{i, 0, columns}, totals...);
  }
};

}  // namespace kernels

template <class Scalar>
bool Wavefront<Scalar>::applies(const Launcher& launcher, const DeblurProblem<Scalar>& problem) {
  const auto levels = static_cast<int>(problem.W.levels());
  return runs_on_host && launcher.width() == Launcher::host_width && levels > 0 &&
         levels <= kernels::WavefrontPass<Scalar>::most_levels &&
         problem.R.takes_one_pass(launcher) &&
         problem.slabs.own().size() / concurrency_of(launcher.exec()) >=
             haar_block_rows(levels) + 4 * problem.R.radius();
}

template <class Scalar>
typename DeblurTrial<Scalar>::Sums Wavefront<Scalar>::run(const Launcher& launcher,
                                                          const DeblurProblem<Scalar>& problem,
                                                          const DeblurTrial<Scalar>& trial) {
  typename DeblurTrial<Scalar>::Sums sums{};
  if constexpr (runs_on_host) {
    using namespace kernels;
    const Blur<Scalar>& R = problem.R;
    const Haar<Scalar>& W = problem.W;
    const Index width = problem.slabs.width();
    const PlaneParts parts{problem.slabs.own().size(),
                           haar_block_rows(static_cast<int>(W.levels())),
                           concurrency_of(launcher.exec())};
    const Index count = problem.slabs.planes() * parts.count;

    // Other threads and ranks read r_y at the edges of a part, so it is computed there first. A
    // halo band takes twice the radius.
    const ExtrapolateRows<Scalar> extrapolate{trial.r_y, width, trial.r_z.data()};
    launcher.run({count * 4 * R.radius(), width},
                 OnEdges<ExtrapolateRows<Scalar>>{extrapolate, parts, 2 * R.radius()});

    WavefrontPass<Scalar> pass{
        parts,
        width,
        R.radius(),
        static_cast<int>(W.levels()),
        extrapolate,
        R.all_but_last(launcher, Direction::adjoint, trial.r_z, problem.image),
        {},
        {},
        {R.without_halo(Direction::forward, problem.image, trial.r_z), trial.comparison(problem)}};
    for (std::size_t level = 0; level < W.levels(); ++level) {
      pass.analyses[level] = {W.analysis(level, problem.image, trial.z), trial.shrink};
      pass.syntheses[level] = W.synthesis(level, trial.z, problem.image);
    }
    sums = launcher.sum({count, 1}, pass);

    pass.test.blur = R.all_but_last(launcher, Direction::forward, problem.image, trial.r_z);
    const auto rest = launcher.sum({count * 2 * R.radius(), width},
                                   OnEdges<BlurAndTest<Scalar>>{pass.test, parts, R.radius()});
    for (std::size_t k = 0; k < rest.size(); ++k) sums[Shrink<Scalar>::sums + k] += rest[k];
  }
  return sums;
}

template struct Wavefront<double>;
template struct Wavefront<float>;

}  // namespace acgm::detail
