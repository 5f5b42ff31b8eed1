// A dense matrix in either layout.
#pragma once

#include <acgm/detail/launcher.hpp>
#include <acgm/operators.hpp>

#include "core/kernels/transfer.hpp"
#include "problems/operators/matrix.hpp"

#include <memory>
#include <vector>

namespace acgm::detail {

template <class Scalar>
class DenseMatrix final : public Matrix<Scalar> {
 public:
  /// `width` is that of a Launcher. `centres` is empty, or is subtracted from each row.
  explicit DenseMatrix(const DenseStorage<Scalar>& storage, Index width = Launcher::default_width,
                       const ConstVector<Scalar>& centres = {});

  Index rows() const override { return storage_.rows; }
  Index columns() const override { return storage_.columns; }
  void apply(const ExecutionSpace& exec, ConstVector<Scalar> x, Vector<Scalar> out) const override;
  void apply_adjoint(const ExecutionSpace& exec, ConstVector<Scalar> y,
                     Vector<Scalar> out) const override;
  /// A v or A^T v, with all arithmetic in double. Only for a matrix without centres.
  void apply_in_double(const ExecutionSpace& exec, bool adjoint, const ConstVector<double>& v,
                       const Vector<double>& out) const;
  std::unique_ptr<LinearOperator<Scalar>> clone(const ExecutionSpace& exec) const override;

  void copy_row(const Launcher& launcher, Index i, const Vector<Scalar>& out) const override;
  std::vector<double> moments(const Launcher& launcher, const ConstVector<Scalar>& weights,
                              const ConstVector<Scalar>& pivot) const override;
  std::shared_ptr<const Matrix<Scalar>> centred(const ConstVector<Scalar>& centres) const override;
  typename Matrix<Scalar>::CopySize size_of_copy(const ExecutionSpace& exec,
                                                 const std::vector<Index>& columns) const override;
  std::uint64_t digest(const ExecutionSpace& exec, Index first_row) const override;
  std::shared_ptr<const Matrix<Scalar>> select(const Launcher& launcher,
                                               const std::vector<Index>& columns) const override;

  bool can_sweep() const override { return storage_.is_row_major && is_shaped_for_host(); }

  void sweep(const ExecutionSpace& exec, const ConstVector<Scalar>& x,
             const AffineResidual<Scalar>& residual, const Vector<Scalar>& product,
             const Vector<Scalar>& gradient) const override;

  std::optional<DenseEntries<Scalar>> dense_entries() const override {
    return DenseEntries<Scalar>{storage_.data, row_stride(), column_stride(),
                                centres_.size() > 0 ? centres_.data() : nullptr};
  }

  HostMatrix<Scalar> host_entries(const ExecutionSpace& exec) const override {
    using Order = typename HostMatrix<Scalar>::Order;
    const Index span = line_count() > 0 ? (line_count() - 1) * storage_.pitch + line_length() : 0;
    const auto values = on_host(exec, ConstVector<Scalar>(storage_.data, span));
    HostMatrix<Scalar> host{storage_.is_row_major ? Order::row_major : Order::column_major,
                            static_cast<std::size_t>(rows()), static_cast<std::size_t>(columns()),
                            values.data(), static_cast<std::size_t>(storage_.pitch)};
    host.owner = std::make_shared<decltype(values)>(values);
    return host;
  }

 private:
  Index row_stride() const { return storage_.is_row_major ? storage_.pitch : 1; }
  Index column_stride() const { return storage_.is_row_major ? 1 : storage_.pitch; }
  bool is_shaped_for_host() const { return runs_on_host && width_ != Launcher::device_width; }
  Launcher launcher_on(const ExecutionSpace& exec) const {
    return Launcher(exec, width_).sized_for(rows() * columns());
  }
  // A line is a row of a row-major matrix, or a column of a column-major one.
  Index line_count() const { return storage_.is_row_major ? rows() : columns(); }
  Index line_length() const { return storage_.is_row_major ? columns() : rows(); }

  /// Calls visit with the matrix as kernels::Lines.
  template <class Visit>
  void with_lines(const ConstVector<Scalar>& centres, const Visit& visit) const;

  /// The partial sums of a product: one dot product with each line, or a combination of the lines.
  Index part_count(bool along_lines) const { return along_lines ? dot_parts_ : sum_parts_; }
  template <class Lines, class Value>
  void write_parts(const Launcher& launcher, const Lines& lines, bool along_lines, const Value* v,
                   double* parts) const;

  template <class Lines, class Value>
  void multiply(const ExecutionSpace& exec, const Lines& lines, bool adjoint, const Value* v,
                const Vector<Value>& out) const;
  void multiply(const ExecutionSpace& exec, bool adjoint, const Scalar* v,
                const Vector<Scalar>& out) const;

  DenseStorage<Scalar> storage_;
  Index width_;
  ConstVector<Scalar> centres_;
  Index dot_parts_;
  Index sum_parts_;
  Vector<double> parts_;
};

extern template class DenseMatrix<double>;
extern template class DenseMatrix<float>;

}  // namespace acgm::detail
