// Blocking copies between the host and the device. They are not meant for use inside an iteration.
#pragma once

#include <acgm/detail/kokkos_compat.hpp>
#include <acgm/vector.hpp>

#include "core/kernels/vector_ops.hpp"

#include <algorithm>
#include <string>
#include <vector>

namespace acgm::detail {

template <class Value>
using HostSpan = Kokkos::View<Value*, Kokkos::HostSpace, Kokkos::MemoryUnmanaged>;

/// Converts the values to the type of `out`, which has their size.
template <class Value, class Source>
void upload_into(const ExecutionSpace& exec, const std::vector<Source>& values,
                 const Vector<Value>& out) {
  const auto convert = [](Source value) { return static_cast<Value>(value); };
  if constexpr (launches_block) {
    std::transform(values.begin(), values.end(), out.data(), convert);
    return;
  }
  std::vector<Value> converted(values.size());
  std::transform(values.begin(), values.end(), converted.begin(), convert);
  Kokkos::deep_copy(exec, out, HostSpan<const Value>(converted.data(), converted.size()));
  fence(exec, "acgm::upload");
}

template <class Value, class Source>
Vector<Value> upload_as(const ExecutionSpace& exec, const std::string& label,
                        const std::vector<Source>& values) {
  Vector<Value> device = allocate<Value>(label, static_cast<Index>(values.size()));
  upload_into(exec, values, device);
  return device;
}

template <class Value>
Vector<Value> upload(const ExecutionSpace& exec, const std::string& label,
                     const std::vector<Value>& values) {
  return upload_as<Value>(exec, label, values);
}

/// An array of plain structs. For a View of them, Kokkos 3 would wake all threads to destroy it.
template <class Record>
class Table {
 public:
  Table() = default;
  Table(const std::string& label, Index size)
      : bytes_(allocate<char>(label, size * Index{sizeof(Record)})) {}
  Table(const ExecutionSpace& exec, const std::string& label, const std::vector<Record>& records)
      : Table(label, static_cast<Index>(records.size())) {
    upload_into(exec, records, view());
  }

  Index size() const { return size_of(bytes_) / Index{sizeof(Record)}; }
  Record* data() const { return reinterpret_cast<Record*>(bytes_.data()); }
  /// It does not own the memory.
  Vector<Record> view() const { return Vector<Record>(data(), size()); }

 private:
  Vector<char> bytes_;
};

/// The view itself where the host can read it, and otherwise a copy.
template <class View>
auto on_host(const ExecutionSpace& exec, const View& view) {
  fence(exec, "acgm::download");
  if constexpr (runs_on_host) {
    return view;
  } else {
    const Kokkos::View<typename View::non_const_value_type*, Kokkos::HostSpace> copy(
        Kokkos::view_alloc(Kokkos::WithoutInitializing, "acgm::download"), view.extent(0));
    Kokkos::deep_copy(exec, copy, view);
    fence(exec, "acgm::download");
    return copy;
  }
}

template <class View>
std::vector<double> download(const ExecutionSpace& exec, const View& view) {
  const auto host = on_host(exec, view);
  return {host.data(), host.data() + host.extent(0)};
}

}  // namespace acgm::detail
