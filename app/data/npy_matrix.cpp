#include "app/data/npy_matrix.hpp"

#include "app/data/matrix_builder.hpp"
#include "app/data/room.hpp"
#include "app/data/text.hpp"

#include <algorithm>
#include <utility>

namespace acgm::app {

NpyMatrix::NpyMatrix(const InputFile& file, bool as_vector)
    : file_(file), header_(read_npy_header(file)) {
  std::vector<std::size_t> axes = header_.shape;
  const std::string shape = "the array's shape " + format_shape(axes);
  if (axes.empty() || axes.size() > 2) file.fail(shape + " is not that of a matrix or a vector");
  axes.resize(2, 1);
  if (axes[0] == 0 || axes[1] == 0) file.fail(shape + " holds no values");
  if (as_vector && axes[0] == 1) std::swap(axes[0], axes[1]);
  Footprint{axes[0], axes[1]}.require(file);
  outline_.path = file.path();
  outline_.rows = axes[0];
  outline_.columns = axes[1];
}

template <class Scalar>
Features<Scalar> NpyMatrix::read(const ColumnPlan& plan, ValueList* targets) {
  const std::size_t rows = *outline_.rows;
  Footprint::dense(rows, plan.features, sizeof(Scalar)).require(file_);
  const bool by_columns = header_.fortran_order;
  DenseBuilder<Scalar> builder(rows, by_columns, plan, targets);

  std::size_t left = rows * outline_.columns;
  std::vector<double> block(std::min<std::size_t>(left, 1 << 13));
  std::vector<unsigned char> bytes(block.size() * header_.type.bytes());
  std::size_t row = 0;
  std::size_t column = 0;
  try {
    for (; left > 0; left -= block.size()) {
      block.resize(std::min(left, block.size()));
      file_.read(bytes.data(), block.size() * header_.type.bytes());
      decode_numbers(bytes.data(), header_.type, header_.order, block.size(), block.data());
      for (const double value : block) {
        builder.set(row, column, value);
        if (by_columns && ++row == rows) {
          row = 0;
          ++column;
        } else if (!by_columns && ++column == outline_.columns) {
          column = 0;
          ++row;
        }
      }
    }
  } catch (const BadValue& fault) {
    file_.fail("row " + std::to_string(row + 1) + ", " + outline_.describe(column) + ": " +
               fault.what());
  }
  return builder.finish();
}

template Features<float> NpyMatrix::read(const ColumnPlan&, ValueList*);
template Features<double> NpyMatrix::read(const ColumnPlan&, ValueList*);

}  // namespace acgm::app
