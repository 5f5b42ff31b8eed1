#include "app/data/matrices/npy_matrix.hpp"

#include "app/data/rows/matrix_builder.hpp"
#include "app/data/rows/together.hpp"
#include "app/data/text/room.hpp"
#include "app/data/text/text.hpp"

#include <algorithm>
#include <cstdio>
#include <utility>

namespace acgm::app {

NpyMatrix::NpyMatrix(const InputFile& file, const detail::Ranks& ranks,
                     const std::optional<detail::Share>& vector_rows)
    : file_(file),
      ranks_(ranks),
      header_(made_together(ranks, [&] { return read_npy_header(file); })),
      first_byte_(std::ftell(file.stream())) {
  std::vector<std::size_t> axes = header_.shape;
  const std::string shape = "the array's shape " + format_shape(axes);
  if (axes.empty() || axes.size() > 2) file.fail(shape + " is not that of a matrix or a vector");
  axes.resize(2, 1);
  if (axes[0] == 0 || axes[1] == 0) file.fail(shape + " holds no values");
  if (vector_rows && axes[0] == 1) std::swap(axes[0], axes[1]);
  ranks.together([&] { Footprint{axes[0], axes[1], 1.0 / ranks.size()}.require(file); });
  outline_.path = file.path();
  outline_.rows = axes[0];
  outline_.columns = axes[1];
  rows_ = vector_rows.value_or(ranks.share_of(static_cast<std::int64_t>(axes[0])));
}

/// Calls visit(local row, column, value), in the file's order.
template <class Visitor>
void NpyMatrix::for_each_value(const Visitor& visit) const {
  const bool by_columns = header_.fortran_order;
  const std::size_t rows = rows_.size();
  const std::size_t columns = outline_.columns;
  const std::size_t width = header_.type.bytes();
  const bool has_gaps = by_columns && rows_.size() < rows_.whole;
  std::vector<double> block;
  std::size_t row = 0;
  std::size_t column = 0;
  try {
    for (std::size_t left = rows * columns; left > 0; left -= block.size()) {
      block.resize(std::min<std::size_t>(has_gaps ? rows - row : left, 1 << 13));
      const std::size_t at = by_columns ? column * rows_.whole + rows_.begin + row
                                        : (rows_.begin + row) * columns + column;
      const std::string bytes = file_.read_at(first_byte_ + at * width, block.size() * width);
      if (bytes.size() < block.size() * width) file_.fail("the file is truncated");
      decode_numbers(reinterpret_cast<const unsigned char*>(bytes.data()), header_.type,
                     header_.order, block.size(), block.data());
      for (const double value : block) {
        visit(row, column, value);
        if (by_columns && ++row == rows) {
          row = 0;
          ++column;
        } else if (!by_columns && ++column == columns) {
          column = 0;
          ++row;
        }
      }
    }
  } catch (const BadValue& fault) {
    throw ColumnError(file_.path(),
                      "row " + std::to_string(rows_.begin + row + 1) + ", " +
                          outline_.describe(column) + ": " + fault.what() + fault.advice(),
                      by_columns ? column : 0);
  }
}

template <class Scalar>
Features<Scalar> NpyMatrix::read(const ColumnPlan& plan, ValueList* targets) const {
  auto builder = made_together(ranks_, [&] {
    Footprint::dense(rows_, plan.features, sizeof(Scalar)).require(file_);
    if (plan.target) targets->reserve(rows_.size());
    return DenseBuilder<Scalar>(rows_.size(), header_.fortran_order, plan);
  });
  read_in_order(ranks_, plan.target ? targets : nullptr, [&](char&) {
    for_each_value([&](std::size_t row, std::size_t column, double value) {
      if (plan.slots[column] != ColumnPlan::unused) {
        builder.set(row, plan.slots[column],
                    plan.allows_missing && std::isnan(value) ? static_cast<Scalar>(value)
                                                             : narrowed<Scalar>(value));
      } else if (column == plan.target) {
        targets->add(value);
      }
    });
  });
  return builder.finish();
}

template Features<float> NpyMatrix::read(const ColumnPlan&, ValueList*) const;
template Features<double> NpyMatrix::read(const ColumnPlan&, ValueList*) const;

}  // namespace acgm::app
