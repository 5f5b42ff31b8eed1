// A stable radix sort of the entries by their column. The transpose of Kokkos Kernels places
// entries with atomics, so their order, and with it the rounding of every product, would change
// from run to run.
#include <acgm/detail/elementwise.hpp>

#include "core/kernels/scan.hpp"
#include "core/kernels/transfer.hpp"
#include "core/kernels/vector_ops.hpp"
#include "core/util/require.hpp"
#include "problems/operators/sparse/crs.hpp"

#include <algorithm>
#include <stdexcept>
#include <string>

namespace acgm::detail {
namespace kernels {

/// One pass of the sort. Each chunk of consecutive entries has a thread, and a counter for each
/// value of the digit.
struct RadixPass {
  const int* columns;
  Index size;
  int shift, mask;
  Index digits, chunks;
  Index* counters;

  KOKKOS_FUNCTION Index begin(Index chunk) const {
    return smaller(chunk * quotient_up(size, chunks), size);
  }
  KOKKOS_FUNCTION Index& counter(Index chunk, Index k) const {
    return counters[chunk * digits + (columns[k] >> shift & mask)];
  }
};

/// The grid is chunks by one.
struct CountDigits {
  static constexpr const char* label = "acgm::transpose::count";
  RadixPass pass;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const RadixPass own = pass;
    for (Index digit = 0; digit < own.digits; ++digit) own.counters[s.row * own.digits + digit] = 0;
    const Index end = own.begin(s.row + 1);
    for (Index k = own.begin(s.row); k < end; ++k) ++own.counter(s.row, k);
  }
};

/// Turns the counts into places, by digit and then by chunk.
struct ScanCounters {
  static constexpr const char* label = "acgm::transpose::scan";
  RadixPass pass;

  KOKKOS_FUNCTION Index& count(Index i) const {
    return pass.counters[modulo(i, pass.chunks) * pass.digits + quotient(i, pass.chunks)];
  }
  KOKKOS_FUNCTION void place(Index i, Index before, Index /*count*/) const { count(i) = before; }
};

/// The grid is chunks by one.
template <class Scalar>
struct MoveEntries {
  static constexpr const char* label = "acgm::transpose::move";
  RadixPass pass;
  const int* rows;  ///< Null in the first pass, which follows the row map instead.
  const std::size_t* row_map;
  Index row_count;
  const Scalar* values;
  int *out_rows, *out_columns;
  Scalar* out_values;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    const MoveEntries self = *this;
    const Index end = pass.begin(s.row + 1);
    int row = rows == nullptr ? row_of(pass.begin(s.row)) : 0;
    for (Index k = pass.begin(s.row); k < end; ++k) {
      while (self.rows == nullptr && static_cast<Index>(self.row_map[row + 1]) <= k) ++row;
      const Index place = self.pass.counter(s.row, k)++;
      self.out_rows[place] = self.rows == nullptr ? row : self.rows[k];
      self.out_columns[place] = self.pass.columns[k];
      self.out_values[place] = self.values[k];
    }
  }

  /// The last row that starts at or before entry k.
  KOKKOS_FUNCTION int row_of(Index k) const {
    Index low = 0;
    for (Index high = row_count; high - low > 1;) {
      const Index middle = (low + high) / 2;
      (static_cast<Index>(row_map[middle]) <= k ? low : high) = middle;
    }
    return static_cast<int>(low);
  }
};

/// Writes where each column starts among the sorted entries. The grid has one more than them.
struct ColumnStarts {
  static constexpr const char* label = "acgm::transpose::starts";
  const int* columns;
  Index size, column_count;
  std::size_t* starts;

  KOKKOS_FUNCTION void operator()(Segment s) const {
    for (Index k = s.begin; k < s.end; ++k) {
      const Index last = k < size ? columns[k] : column_count;
      for (Index j = k > 0 ? columns[k - 1] + 1 : 0; j <= last; ++j) starts[j] = k;
    }
  }
};

struct IsOutside {
  static constexpr const char* label = "acgm::transpose::check_range";
  const int* columns;
  Index count;
  KOKKOS_FUNCTION double operator()(Index k) const {
    return columns[k] < 0 || columns[k] >= count ? 1 : 0;
  }
};

struct IsRepeated {
  static constexpr const char* label = "acgm::transpose::check_repeats";
  const int *rows, *columns;
  KOKKOS_FUNCTION double operator()(Index k) const {
    return rows[k] == rows[k + 1] && columns[k] == columns[k + 1] ? 1 : 0;
  }
};

}  // namespace kernels

namespace {

/// The first index at which a test of host data holds. There must be one.
template <class Test>
Index first_where(const Test& test) {
  Index k = 0;
  while (test(k) == 0) ++k;
  return k;
}

void require_in_range(const Launcher& launcher, const ConstVector<int>& columns, Index count) {
  if (total(launcher, size_of(columns), kernels::IsOutside{columns.data(), count}) == 0) return;
  const auto all = on_host(launcher.exec(), columns);
  require(false, "each of the sparse matrix's entries", "the number of one of its columns, from 0",
          all(first_where(kernels::IsOutside{all.data(), count})));
}

/// The entries are sorted.
void require_no_repeats(const Launcher& launcher, const Vector<int>& rows,
                        const Vector<int>& columns) {
  const Index pairs = std::max<Index>(size_of(rows) - 1, 0);
  if (total(launcher, pairs, kernels::IsRepeated{rows.data(), columns.data()}) == 0) return;
  const auto i = on_host(launcher.exec(), rows);
  const auto j = on_host(launcher.exec(), columns);
  const Index k = first_where(kernels::IsRepeated{i.data(), j.data()});
  throw std::invalid_argument("row " + std::to_string(i(k)) + " of the sparse matrix repeats " +
                              "column " + std::to_string(j(k)) + ", both counted from 0");
}

}  // namespace

template <class Scalar>
Crs<Scalar> transpose(const Launcher& launcher, const Crs<Scalar>& A) {
  require_in_range(launcher, A.entries, A.columns);
  // A host's few threads can each count all columns in one pass. A GPU's take 6 bits at a time.
  // Either way there are at least four entries for each counter, or else one chunk.
  const Index size = size_of(A.values);
  const int bits = launcher.is_shaped_for_host() ? 31 : 6;
  const Index digits = std::min(A.columns, Index{1} << bits);
  const Index chunks = launcher.is_shaped_for_host()
                           ? std::clamp<Index>(size / std::max<Index>(4 * digits, 4096), 1,
                                               concurrency_of(launcher.exec()))
                           : std::max<Index>(size >> (bits + 2), 1);
  const auto counters = allocate<Index>("acgm::transpose::counters", chunks * digits);

  Vector<int> rows;
  Vector<int> columns;
  ConstVector<Scalar> values = A.values;
  for (int shift = 0; shift == 0 || (A.columns - 1) >> shift > 0; shift += bits) {
    const kernels::RadixPass pass{shift == 0 ? A.entries.data() : columns.data(),
                                  size,
                                  shift,
                                  static_cast<int>((Index{1} << bits) - 1),
                                  digits,
                                  chunks,
                                  counters.data()};
    const auto new_rows = allocate<int>("acgm::sparse::transposed_entries", size);
    const auto new_columns = allocate<int>("acgm::transpose::columns", size);
    const auto new_values = allocate<Scalar>("acgm::sparse::transposed_values", size);
    launcher.run({chunks, 1}, kernels::CountDigits{pass});
    exclusive_scan(launcher, chunks * digits, kernels::ScanCounters{pass});
    launcher.run({chunks, 1}, kernels::MoveEntries<Scalar>{pass, shift == 0 ? nullptr : rows.data(),
                                                           A.row_map.data(), A.rows, values.data(),
                                                           new_rows.data(), new_columns.data(),
                                                           new_values.data()});
    fence(launcher.exec(), "acgm::transpose::pass");
    rows = new_rows;
    columns = new_columns;
    values = new_values;
  }

  const auto starts = allocate<std::size_t>("acgm::sparse::transposed_row_map", A.columns + 1);
  launcher.run(line(size + 1),
               kernels::ColumnStarts{columns.data(), size, A.columns, starts.data()});
  require_no_repeats(launcher, rows, columns);
  return {A.columns, A.rows, starts, rows, values};
}

template Crs<double> transpose(const Launcher&, const Crs<double>&);
template Crs<float> transpose(const Launcher&, const Crs<float>&);

}  // namespace acgm::detail
