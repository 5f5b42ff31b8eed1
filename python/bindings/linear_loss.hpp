// A LinearLoss as Python describes it. _terms.py has checked the arrays' types and strides.
#pragma once

#include <acgm/losses.hpp>
#include <acgm/operators.hpp>

#include "python/bindings/arrays.hpp"

namespace acgm::python {

struct LossArrays {
  std::string name;
  std::optional<double> parameter;
  bool intercept;
  Array targets, weights, offsets;
  // The matrix is dense, or compressed rows, or a pair of functions.
  Index columns;
  Array values{}, entries{}, row_map{};
  nb::object apply{}, apply_adjoint{};

  template <class Scalar>
  LinearLoss<Scalar> term(const ExecutionSpace& exec) const {
    LossOptions<Scalar> options{intercept};
    options.weights = view_of<Scalar>(exec, weights);
    options.offsets = view_of<Scalar>(exec, offsets);
    return {LossFunction::named(name, parameter), matrix<Scalar>(exec),
            view_of<Scalar>(exec, targets), options};
  }

 private:
  template <class Scalar>
  static LinearMap<Scalar> map_of(nb::handle function) {
    return [function](const ExecutionSpace& exec, ConstVector<Scalar> x, Vector<Scalar> out) {
      const nb::gil_scoped_acquire gil;
      assign(exec, call(function, exec, x), out);
    };
  }

  template <class Scalar>
  Operator<Scalar> matrix(const ExecutionSpace& exec) const {
    const auto rows = static_cast<Index>(targets.size());
    if (apply.is_valid())
      return matrix_free<Scalar>(rows, columns, map_of<Scalar>(apply),
                                 map_of<Scalar>(apply_adjoint));
    const ConstVector<Scalar> stored = view_of<Scalar>(exec, values);
    if (row_map.is_valid())
      return sparse(columns, view_of<std::size_t>(exec, row_map), view_of<int>(exec, entries),
                    stored);
    const bool by_rows = rows == 1 || columns == 1 || values.stride(1) == 1;
    return detail::make_dense<Scalar>({stored.data(), rows, columns, by_rows,
                                       by_rows ? columns : rows,
                                       std::make_shared<ConstVector<Scalar>>(stored)});
  }
};

}  // namespace acgm::python
