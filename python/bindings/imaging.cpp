// restore(), denoise() and deblur().
#include <acgm/deblur.hpp>
#include <acgm/denoise.hpp>
#include <acgm/restore.hpp>

#include "python/bindings/arrays.hpp"
#include "python/bindings/solving.hpp"
#include "python/bindings/threads.hpp"

namespace acgm::python {
namespace {

/// Channels, slices, rows and columns.
using Image = nb::ndarray<nb::ndim<4>, nb::c_contig, nb::device::cpu>;

/// Calls solve(exec, shape, samples) without the GIL. It works in place.
template <class Scalar, class Solve>
auto solve_as(const Image& image, const Solve& solve) {
  const nb::gil_scoped_release released;
  const ExecutionSpace& exec = instance();
  const auto extent = [&](std::size_t axis) { return static_cast<Index>(image.shape(axis)); };
  const detail::HostSpan<Scalar> host(static_cast<Scalar*>(image.data()), image.size());
  const Vector<Scalar> samples = Kokkos::create_mirror_view_and_copy(MemorySpace(), host);
  auto outcome = solve(exec, ImageShape{extent(2), extent(3), extent(0), extent(1)}, samples);
  Kokkos::deep_copy(host, samples);
  return outcome;
}

template <class Solve>
auto solve_in_place(const Image& image, const Solve& solve) {
  return image.dtype() == nb::dtype<float>() ? solve_as<float>(image, solve)
                                             : solve_as<double>(image, solve);
}

void bind_restore(nb::module_& module) {
  nb::enum_<Noise>(module, "Noise")
      .value("auto", Noise::automatic)
      .value("gaussian", Noise::gaussian)
      .value("poisson", Noise::poisson);
  nb::enum_<Prior>(module, "Prior").value("edges", Prior::edges).value("points", Prior::points);
  nb::class_<Spacing>(module, "Spacing").def(nb::init<double, double, double>());
  nb::class_<RestoreModel>(module, "RestoreModel")
      .def(nb::init<>())
      .def_rw("psf", &RestoreModel::psf, nb::arg().none())
      .def_rw("strength", &RestoreModel::strength)
      .def_rw("noise", &RestoreModel::noise)
      .def_rw("prior", &RestoreModel::prior)
      .def_rw("spacing", &RestoreModel::spacing)
      .def_rw("is_rgb", &RestoreModel::is_rgb)
      .def_rw("has_correlated_noise", &RestoreModel::has_correlated_noise)
      .def_rw("background", &RestoreModel::background, nb::arg().none())
      .def_rw("saturation", &RestoreModel::saturation, nb::arg().none());
  nb::class_<RestoredChannel>(module, "RestoredChannel")
      .def_ro("noise", &RestoredChannel::noise)
      .def_ro("gain", &RestoredChannel::gain)
      .def_ro("weight", &RestoredChannel::lambda);
  nb::class_<Restoration>(module, "Restoration")
      .def_ro("result", &Restoration::result)
      .def_ro("channels", &Restoration::channels)
      .def_ro("warnings", &Restoration::warnings);
  module.def("restore", [](const Image& image, const RestoreModel& model, const Run& run) {
    return solve_in_place(image, [&](const auto& exec, const auto& shape, const auto& samples) {
      return restore(exec, shape, samples, samples, model, run.watched());
    });
  });
}

}  // namespace

void bind_imaging(nb::module_& module) {
  nb::class_<Psf>(module, "Psf")
      .def("__init__",
           [](Psf* self, Index depth, Index height, Index width, const ConstDoubles& weights) {
             new (self) Psf(depth, height, width, from_numpy(weights));
           });
  bind_restore(module);
  module.def("denoise", [](const Image& image, double weight, double huber, const Run& run) {
    return solve_in_place(image, [&](const auto& exec, const auto& shape, const auto& samples) {
      return denoise(exec, shape, samples, samples, {weight, huber}, run.watched());
    });
  });
  module.def(
      "deblur", [](const Image& image, const Psf& psf, double weight, int levels, const Run& run) {
        return solve_in_place(image, [&](const auto& exec, const auto& shape, const auto& samples) {
          return deblur(exec, shape, samples, samples, {psf, weight, levels}, run.watched());
        });
      });
}

}  // namespace acgm::python
