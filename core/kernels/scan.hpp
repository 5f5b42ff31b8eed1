// Exclusive prefix sums.
#pragma once

#include <acgm/detail/launcher.hpp>

namespace acgm::detail {
namespace kernels {

template <class Kernel>
struct ExclusiveScan {
  using value_type = Index;
  Kernel kernel;

  KOKKOS_FUNCTION void operator()(Index i, Index& before, bool is_final) const {
    const Index count = kernel.count(i);
    if (is_final) kernel.place(i, before, count);
    before += count;
  }
};

}  // namespace kernels

/// Calls kernel.place(i, the sum of the counts before i, count) for each i below `size`, where the
/// count is kernel.count(i). Does not wait.
template <class Kernel>
void exclusive_scan(const Launcher& launcher, Index size, const Kernel& kernel) {
  using Policy = Kokkos::RangePolicy<ExecutionSpace, Kokkos::IndexType<Index>>;
  const kernels::ExclusiveScan<Kernel> functor{kernel};
  if (Launcher::runs_in_place(launcher.parts_of_line(size))) {
    Index before = 0;
    for (Index i = 0; i < size; ++i) functor(i, before, true);
    return;
  }
  Kokkos::parallel_scan(Launcher::label<Kernel>(), Policy(launcher.exec(), 0, size), functor);
}

}  // namespace acgm::detail
