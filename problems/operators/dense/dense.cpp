#include "problems/operators/dense/dense.hpp"

#include <acgm/detail/elementwise.hpp>

#include "core/kernels/digest.hpp"
#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/util/require.hpp"
#include "problems/operators/dense/blas.hpp"
#include "problems/operators/dense/device_kernels.hpp"
#include "problems/operators/dense/host_kernels.hpp"
#include "problems/operators/dense/sweep.hpp"
#include "problems/operators/kokkos_kernels.hpp"
#include "problems/operators/partial_sums.hpp"

#include <algorithm>
#include <limits>
#include <type_traits>

namespace acgm::detail {
namespace kernels {

template <class Scalar>
struct RowOf {
  static constexpr const char* label = "acgm::dense::row";
  const Scalar* first;
  Index stride;
  KOKKOS_FUNCTION Scalar operator()(Index j) const { return first[j * stride]; }
};

/// The digest's term for entry k, counted in row-major order whatever the storage.
template <class Scalar>
struct DenseTerms {
  const Scalar* data;
  Index columns, row_stride, column_stride, first;

  KOKKOS_FUNCTION std::uint64_t operator()(Index k) const {
    const Index i = quotient(k, columns);
    return digest_term(data[i * row_stride + (k - i * columns) * column_stride], first + k);
  }
};

/// Copies the chosen columns, centred. The grid is the lines of the copy by their length.
template <class Scalar>
struct GatherColumns {
  static constexpr const char* label = "acgm::dense::gather_columns";
  DenseEntries<Scalar> A;
  const Index* columns;
  bool is_row_major;
  Index pitch;
  Scalar* out;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    for (Index k = s.begin; k < s.end; ++k) {
      const Index i = is_row_major ? s.row : k;
      const Index j = columns[is_row_major ? k : s.row];
      out[s.row * pitch + k] = A.data[i * A.row_stride + j * A.column_stride] -
                               (A.centres != nullptr ? A.centres[j] : Scalar(0));
    }
  }
};

}  // namespace kernels

namespace {

/// About this many threads saturate a GPU.
constexpr Index device_threads = Index{1} << 17;

/// Each partial sum covers at least this many entries, which bounds the partial sums' memory.
constexpr Index entries_per_part = 32;

/// A limit, since SumParts adds the partial sums serially.
constexpr Index most_parts = 1024;

/// A copy of selected columns may take this fraction of the matrix's memory.
constexpr double dense_selection_share = 0.2;

/// The partial sums on a GPU, where each takes `threads` threads, which share `terms` terms.
Index device_parts(Index threads, Index terms) {
  const Index wanted = std::min(device_threads / std::max<Index>(threads, 1), most_parts);
  const Index count = std::min(terms / entries_per_part, wanted);
  // With a multiple of 8, a thread's lines are all aligned alike.
  return count >= 8 ? count / 8 * 8 : std::max<Index>(count, 1);
}

/// Long lines each start a cache line, so that no SIMD load spans two.
template <class Scalar>
Index aligned_pitch(Index length) {
  constexpr Index per_line = 64 / sizeof(Scalar);
  return length < 8 * per_line ? length : quotient_up(length, per_line) * per_line;
}

}  // namespace

template <class Scalar>
DenseMatrix<Scalar>::DenseMatrix(const DenseStorage<Scalar>& storage, Index width,
                                 const ConstVector<Scalar>& centres)
    : storage_(storage), width_(width), centres_(centres) {
  require(columns() >= 1, "the number of columns", "at least 1", columns());
  if (is_shaped_for_host()) {
    dot_parts_ = 1;
    sum_parts_ = std::clamp<Index>(
        std::min(line_count() / entries_per_part, rows() * columns() / Launcher::least_host_part),
        1, ExecutionSpace().concurrency());
  } else {
    const Index teams = quotient_up(line_count(), kernels::Tiling::of(line_length()).lines());
    dot_parts_ = device_parts(teams * team_width, line_length() / warp_width);
    sum_parts_ = device_parts(line_length(), line_count());
  }
  parts_ = allocate<double>("acgm::dense::parts",
                            std::max(dot_parts_ * line_count(), sum_parts_ * line_length()));
}

template <class Scalar>
template <class Visit>
void DenseMatrix<Scalar>::with_lines(const ConstVector<Scalar>& centres, const Visit& visit) const {
  using kernels::Centring;
  using kernels::Lines;
  const Scalar* const data = storage_.data;
  const Index count = line_count();
  const Index length = line_length();
  if (centres.size() == 0) {
    visit(Lines<Scalar, Centring::none>{data, nullptr, count, length, storage_.pitch});
  } else if (storage_.is_row_major) {
    visit(
        Lines<Scalar, Centring::by_position>{data, centres.data(), count, length, storage_.pitch});
  } else {
    visit(Lines<Scalar, Centring::by_line>{data, centres.data(), count, length, storage_.pitch});
  }
}

template <class Scalar>
template <class Lines, class Value>
void DenseMatrix<Scalar>::write_parts(const Launcher& launcher, const Lines& lines,
                                      bool along_lines, const Value* v, double* parts) const {
  using namespace kernels;
  const Grid sums{sum_parts_, lines.length};
  if (is_shaped_for_host() && along_lines)
    return launcher.run_on_host({blocks_of(lines.count), 1},
                                LineDots<Lines, Value>{lines, v, parts});
  if (is_shaped_for_host())
    return launcher.run_on_host(sums, LineSums<Lines, Value>{lines, sum_parts_, v, parts});
  if (!along_lines)
    return launcher.run(sums, InterleavedSums<Lines, Value>{lines, sum_parts_, v, parts});
  const Tiling tiling = Tiling::of(lines.length, dot_parts_);
  run_teams(launcher, quotient_up(lines.count, tiling.lines()) * dot_parts_, 1,
            TileDots<Lines, Value>{lines, tiling, v, parts});
}

template <class Scalar>
template <class Lines, class Value>
void DenseMatrix<Scalar>::multiply(const ExecutionSpace& exec, const Lines& lines, bool adjoint,
                                   const Value* v, const Vector<Value>& out) const {
  const Launcher launcher = launcher_on(exec);
  const bool along_lines = adjoint != storage_.is_row_major;
  if constexpr (std::is_same_v<Value, double>) {
    if (is_shaped_for_host() && part_count(along_lines) == 1 && out.data() != v)
      return write_parts(launcher, lines, along_lines, v, out.data());
  }
  write_parts(launcher, lines, along_lines, v, parts_.data());
  assign(launcher, out, kernels::SumParts{parts_.data(), part_count(along_lines), size_of(out)});
}

// A BLAS cannot centre the entries as it reads them, and would sum single precision in single.
template <class Scalar>
void DenseMatrix<Scalar>::multiply(const ExecutionSpace& exec, bool adjoint, const Scalar* v,
                                   const Vector<Scalar>& out) const {
  if constexpr (has_vendor_blas && std::is_same_v<Scalar, double>) {
    const bool fits = rows() > 0 && storage_.pitch >= line_length() &&
                      std::max(storage_.pitch, line_count()) <= std::numeric_limits<int>::max();
    if (!is_shaped_for_host() && centres_.size() == 0 && fits) {
      return gemv(exec, {storage_.data, line_length(), line_count(), storage_.pitch},
                  adjoint != storage_.is_row_major, v, out.data());
    }
  }
  with_lines(centres_, [&](const auto& lines) { multiply(exec, lines, adjoint, v, out); });
}

template <class Scalar>
void DenseMatrix<Scalar>::apply(const ExecutionSpace& exec, ConstVector<Scalar> x,
                                Vector<Scalar> out) const {
  multiply(exec, false, x.data(), out);
}

template <class Scalar>
void DenseMatrix<Scalar>::apply_adjoint(const ExecutionSpace& exec, ConstVector<Scalar> y,
                                        Vector<Scalar> out) const {
  multiply(exec, true, y.data(), out);
}

template <class Scalar>
void DenseMatrix<Scalar>::apply_in_double(const ExecutionSpace& exec, bool adjoint,
                                          const ConstVector<double>& v,
                                          const Vector<double>& out) const {
  if constexpr (std::is_same_v<Scalar, double>) {
    multiply(exec, adjoint, v.data(), out);
  } else {
    const kernels::PoweredLines<kernels::Lines<Scalar, kernels::Centring::none>, 1> lines{
        {storage_.data, nullptr, line_count(), line_length(), storage_.pitch}};
    multiply(exec, lines, adjoint, v.data(), out);
  }
}

template <class Scalar>
void DenseMatrix<Scalar>::sweep(const ExecutionSpace& exec, const ConstVector<Scalar>& x,
                                const AffineResidual<Scalar>& residual,
                                const Vector<Scalar>& product,
                                const Vector<Scalar>& gradient) const {
  const Launcher launcher(exec, width_);
  if (rows() == 0) return VectorOps<Scalar>::fill(launcher, 0, gradient);
  with_lines(centres_, [&](auto lines) {
    launcher.run_on_host({sum_parts_, 1},
                         kernels::Sweep<decltype(lines), Scalar>{
                             lines, sum_parts_, residual, x.data(), product.data(), parts_.data()});
  });
  assign(launcher, gradient, kernels::SumParts{parts_.data(), sum_parts_, columns()});
}

template <class Scalar>
std::unique_ptr<LinearOperator<Scalar>> DenseMatrix<Scalar>::clone(
    const ExecutionSpace& /*exec*/) const {
  return std::make_unique<DenseMatrix>(storage_, width_, centres_);
}

template <class Scalar>
void DenseMatrix<Scalar>::copy_row(const Launcher& launcher, Index i,
                                   const Vector<Scalar>& out) const {
  assign(launcher, out, kernels::RowOf<Scalar>{storage_.data + i * row_stride(), column_stride()});
}

template <class Scalar>
std::vector<double> DenseMatrix<Scalar>::moments(const Launcher& launcher,
                                                 const ConstVector<Scalar>& weights,
                                                 const ConstVector<Scalar>& pivot) const {
  const Launcher shaped = launcher_on(launcher.exec());
  const Index count = part_count(!storage_.is_row_major);
  const auto parts = allocate<double>("acgm::dense::moment_parts", 2 * count * columns());
  double* const first = parts.data();
  double* const second = first + count * columns();
  const Scalar* const w = weights.data();
  with_lines(pivot, [&](auto lines) {
    using Lines = decltype(lines);
    const kernels::PoweredLines<Lines, 1> entries{lines};
    const kernels::PoweredLines<Lines, 2> squares{lines};
    if (!is_shaped_for_host()) {
      write_parts(shaped, entries, !storage_.is_row_major, w, first);
      write_parts(shaped, squares, !storage_.is_row_major, w, second);
    } else if (storage_.is_row_major) {
      shaped.run_on_host({count, lines.length}, kernels::SumsAndSquares<Lines, Scalar>{
                                                    {entries, count, w, first}, second});
    } else {
      shaped.run_on_host(
          {kernels::blocks_of(lines.count), 1},
          kernels::DotsAndSquares<Lines, Scalar>{{entries, w, first}, {squares, w, second}});
    }
  });
  const auto sums = allocate<double>("acgm::dense::moments", 2 * columns());
  assign(shaped, slice(sums, 0, columns()), kernels::SumParts{first, count, columns()});
  assign(shaped, slice(sums, columns(), columns()), kernels::SumParts{second, count, columns()});
  return download(launcher.exec(), sums);
}

template <class Scalar>
std::shared_ptr<const Matrix<Scalar>> DenseMatrix<Scalar>::centred(
    const ConstVector<Scalar>& centres) const {
  return std::make_shared<DenseMatrix>(storage_, width_, centres);
}

template <class Scalar>
std::uint64_t DenseMatrix<Scalar>::digest(const ExecutionSpace& exec, Index first_row) const {
  return digest_share(exec, rows() * columns(),
                      kernels::DenseTerms<Scalar>{storage_.data, columns(), row_stride(),
                                                  column_stride(), first_row * columns()});
}

template <class Scalar>
typename Matrix<Scalar>::CopySize DenseMatrix<Scalar>::size_of_copy(
    const ExecutionSpace& /*exec*/, const std::vector<Index>& columns) const {
  const double entries = static_cast<double>(rows()) * static_cast<double>(columns.size());
  return {entries, entries * sizeof(Scalar),
          dense_selection_share * static_cast<double>(rows() * storage_.columns) * sizeof(Scalar)};
}

template <class Scalar>
std::shared_ptr<const Matrix<Scalar>> DenseMatrix<Scalar>::select(
    const Launcher& launcher, const std::vector<Index>& columns) const {
  const auto count = static_cast<Index>(columns.size());
  const auto chosen = upload(launcher.exec(), "acgm::dense::chosen_columns", columns);
  // A host sweeps rows, and a GPU copies fastest within one layout.
  const bool by_rows = is_shaped_for_host() || storage_.is_row_major;
  const Grid grid = by_rows ? Grid{rows(), count} : Grid{count, rows()};
  const Index pitch = is_shaped_for_host() ? aligned_pitch<Scalar>(count) : grid.columns;
  const auto copy = allocate<Scalar>("acgm::dense::selection", grid.rows * pitch);
  launcher.sized_for(rows() * count)
      .run(grid, kernels::GatherColumns<Scalar>{*dense_entries(), chosen.data(), by_rows, pitch,
                                                copy.data()});
  fence(launcher.exec(), "acgm::dense::select");
  return std::make_shared<DenseMatrix>(
      DenseStorage<Scalar>{copy.data(), rows(), count, by_rows, pitch,
                           std::make_shared<Vector<Scalar>>(copy)},
      width_);
}

template <class Scalar>
Operator<Scalar> make_dense(const DenseStorage<Scalar>& storage) {
  return std::make_shared<DenseMatrix<Scalar>>(storage);
}

template class DenseMatrix<double>;
template class DenseMatrix<float>;
template Operator<double> make_dense(const DenseStorage<double>&);
template Operator<float> make_dense(const DenseStorage<float>&);

}  // namespace acgm::detail
