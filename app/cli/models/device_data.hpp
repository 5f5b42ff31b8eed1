// Hands a Dataset to the library. On a host nothing is copied, so the Dataset must outlive its
// Views.
#pragma once

#include <acgm/detail/kokkos_compat.hpp>
#include <acgm/operators.hpp>

#include "app/data/rows/dataset.hpp"
#include "core/kernels/transfer.hpp"

#include <string>
#include <vector>

namespace acgm::app {

template <class HostView>
auto to_device(const ExecutionSpace& exec, const std::string& label, const HostView& host) {
  using View = Kokkos::View<typename HostView::non_const_data_type, typename HostView::array_layout,
                            MemorySpace>;
  if constexpr (detail::runs_on_host) {
    return typename View::const_type(host.data(), host.layout());
  } else {
    const View device(Kokkos::view_alloc(Kokkos::WithoutInitializing, label), host.layout());
    Kokkos::deep_copy(exec, device, host);
    return typename View::const_type(device);
  }
}

template <class Value>
ConstVector<Value> to_device(const ExecutionSpace& exec, const std::string& label,
                             const std::vector<Value>& values) {
  return to_device(exec, label, detail::HostSpan<const Value>(values.data(), values.size()));
}

template <class Layout, class Scalar>
Operator<Scalar> dense_operator(const ExecutionSpace& exec, const Features<Scalar>& features) {
  const Kokkos::View<const Scalar**, Layout, Kokkos::HostSpace, Kokkos::MemoryUnmanaged> host(
      features.values.data(), features.rows, features.columns);
  return dense(to_device(exec, "acgm::data::features", host));
}

template <class Scalar>
Operator<Scalar> operator_of(const ExecutionSpace& exec, const Features<Scalar>& features) {
  using Layout = typename Features<Scalar>::Layout;
  if (features.layout == Layout::row_major)
    return dense_operator<Kokkos::LayoutRight>(exec, features);
  if (features.layout == Layout::column_major)
    return dense_operator<Kokkos::LayoutLeft>(exec, features);
  return sparse(static_cast<Index>(features.columns),
                to_device(exec, "acgm::data::row_map", features.row_starts),
                to_device(exec, "acgm::data::entries", features.indices),
                to_device(exec, "acgm::data::values", features.values));
}

}  // namespace acgm::app
