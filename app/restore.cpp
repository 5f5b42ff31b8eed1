#include "app/restore.hpp"

#include <acgm/deblur.hpp>
#include <acgm/denoise.hpp>

#include "app/io/image_file.hpp"
#include "app/planar_image.hpp"
#include "app/psf_argument.hpp"
#include "app/report.hpp"
#include "app/watcher.hpp"
#include "core/kokkos_compat.hpp"
#include "core/stopwatch.hpp"

#include <algorithm>
#include <cmath>
#include <filesystem>
#include <sstream>
#include <system_error>
#include <variant>

namespace acgm::app {
namespace {

using Model = std::variant<DenoiseModel, DeblurModel>;

Model model_of(const Arguments& arguments) {
  const ImageArguments& image = arguments.image;
  if (arguments.command == Command::denoise) {
    DenoiseModel model;
    model.lambda = image.lambda.value_or(model.lambda);
    model.huber = image.huber.value_or(model.huber);
    model.couple_channels = !image.separate_channels;
    model.couple_slices = image.volume;
    return model;
  }
  DeblurModel model;
  model.lambda = image.lambda.value_or(model.lambda);
  model.levels = image.levels.value_or(model.levels);
  if (image.psf) model.psf = load_psf(*image.psf);
  return model;
}

/// The host memory that a solve takes for each sample, beside the Raster.
double working_bytes(const Arguments& arguments) {
  const bool fused = arguments.solver.options.schedule == Schedule::automatic;
  const int axes = arguments.image.volume ? 3 : 2;
  const int denoise_arrays = fused ? 5 + 3 * axes : 3 + 7 * axes;
  const int deblur_arrays = fused ? 11 : 13;
  const int arrays = arguments.command == Command::denoise ? denoise_arrays : deblur_arrays;
  const double scalar = arguments.solver.single_precision ? sizeof(float) : sizeof(double);
  return scalar * (detail::runs_on_host ? arrays : 1);
}

/// The trace replaces its file, which must not be one of the others.
void require_own_trace_file(const Arguments& arguments) {
  if (!arguments.solver.trace) return;
  const std::string& trace = *arguments.solver.trace;
  OutputFile::require_writable(trace);
  const auto resolve = [](const std::string& path) {
    std::error_code error;
    const auto resolved =
        std::filesystem::weakly_canonical(std::filesystem::absolute(path, error), error);
    return error ? std::filesystem::path(path) : resolved;
  };
  const ImageArguments& image = arguments.image;
  for (const std::string& other : {image.input, image.output, image.psf.value_or(image.input)}) {
    if (resolve(trace) == resolve(other))
      throw InputError(trace, "--trace would overwrite " + other);
  }
}

/// Warns where the scaling to [0, 1], or the clipping to it, is unlikely to be what the user meant.
void warn_about_range(const Raster& raster, SampleType output) {
  const auto [low, high] = std::minmax_element(raster.samples.begin(), raster.samples.end());
  const double largest = std::max(-*low, *high);
  std::ostringstream text;
  if (!raster.type.is_float() && raster.type.bits >= 32 && largest > 0 && largest < 1e-3) {
    text << "the largest sample is " << largest << " of the full scale of a " << raster.type.name()
         << " integer, so --lambda may flatten the image; save it as floats, 8-bit or 16-bit";
  } else if (!output.is_float() && (*high > 2 || (output.is_unsigned() && *low < -1))) {
    text << "the samples range from " << *low << " to " << *high << ", and the " << output.name()
         << " output clips them to [0, 1]; write floats to .tif or .npy to keep them";
  }
  if (!text.str().empty()) print_warning(text.str());
}

template <class Scalar>
Result solve(Raster& raster, const Model& model, const Options& options) {
  const detail::Stopwatch stopwatch;
  const ExecutionSpace exec;
  PlanarImage<Scalar> image(exec, raster);
  const Vector<Scalar>& u = image.samples();
  Result result = std::holds_alternative<DenoiseModel>(model)
                      ? denoise(exec, image.shape(), u, u, std::get<DenoiseModel>(model), options)
                      : deblur(exec, image.shape(), u, u, std::get<DeblurModel>(model), options);
  image.write_back();
  result.seconds = stopwatch.seconds();
  return result;
}

}  // namespace

Exit restore_image(const Arguments& arguments) {
  const ImageArguments& image = arguments.image;
  require_image_output(image.output);
  require_own_trace_file(arguments);
  const Model model = model_of(arguments);
  Raster raster = read_image(image.input, {image.volume, working_bytes(arguments)});
  const SampleType type = output_type(image.output, raster, image.output_type);
  warn_about_range(raster, type);

  Watcher watcher(arguments.solver);
  const Result result = arguments.solver.single_precision
                            ? solve<float>(raster, model, watcher.options())
                            : solve<double>(raster, model, watcher.options());
  watcher.clear_progress_line();
  if (result.status != Status::failed) write_image(image.output, raster, type);
  watcher.commit_trace();

  raster.type = type;
  const bool as_volume = image.volume && arguments.command == Command::denoise;
  const char* const pages = raster.pages == 1 ? ""
                            : as_volume       ? ", as a volume"
                                              : ", slice by slice";
  return report(result, arguments.solver, image.output + " (" + raster.describe() + pages + ")");
}

}  // namespace acgm::app
