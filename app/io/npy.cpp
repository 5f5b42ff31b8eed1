#include "app/io/formats.hpp"
#include "app/io/npy_header.hpp"

#include <algorithm>
#include <vector>

namespace acgm::app {
namespace {

/// Without --volume, a longer last axis is more likely a volume's than a list of channels.
constexpr std::size_t most_channels = 4;

constexpr std::size_t samples_per_write = 1 << 16;

Raster describe(const InputFile& file, const NpyHeader& header, bool volume) {
  std::vector<std::size_t> axes = header.shape;
  const std::string shape = "the array's shape " + format_shape(axes);
  if (axes.empty() || axes.size() > 4) file.fail(shape + " is not that of an image or a volume");
  if (!volume && (axes.size() == 4 || (axes.size() == 3 && axes[2] > most_channels))) {
    file.fail(shape + " is not (rows, columns) or (rows, columns, 1 to 4 channels); " +
              "if its first axis counts slices, pass --volume");
  }
  if (axes.size() == 1) axes.insert(axes.begin(), 1);
  if (axes.size() == 2 || !volume) axes.insert(axes.begin(), 1);
  axes.resize(4, 1);

  Raster raster;
  raster.pages = axes[0];
  raster.height = axes[1];
  raster.width = axes[2];
  raster.channels = axes[3];
  raster.type = header.type;
  raster.npy_shape = header.shape;
  return raster;
}

/// The first axis varies fastest in the file, and slowest in the Raster.
void decode_fortran_order(const unsigned char* bytes, const NpyHeader& header, Raster& raster) {
  std::vector<std::size_t> axes = header.shape;
  axes.resize(4, 1);
  for (std::size_t l = 0; l < axes[3]; ++l) {
    for (std::size_t k = 0; k < axes[2]; ++k) {
      for (std::size_t j = 0; j < axes[1]; ++j, bytes += axes[0] * header.type.bytes()) {
        decode_samples(bytes, header.type, header.order, axes[0],
                       &raster.samples[(j * axes[2] + k) * axes[3] + l], raster.size() / axes[0]);
      }
    }
  }
}

}  // namespace

Raster read_npy(const InputFile& file, const ReadOptions& options) {
  const NpyHeader header = read_npy_header(file);
  Raster raster = describe(file, header, options.volume);
  require_room(file, raster, options);
  std::vector<unsigned char> bytes(raster.size() * header.type.bytes());
  file.read(bytes.data(), bytes.size());
  raster.samples.resize(raster.size());
  if (header.fortran_order) {
    decode_fortran_order(bytes.data(), header, raster);
  } else {
    decode_samples(bytes.data(), header.type, header.order, raster.size(), raster.samples.data());
  }
  return raster;
}

void write_npy(OutputFile& file, const Raster& raster, SampleType type) {
  NpyHeader header{type, ByteOrder::little, false, raster.npy_shape};
  if (header.shape.empty()) {
    if (raster.pages > 1) header.shape.push_back(raster.pages);
    header.shape.insert(header.shape.end(), {raster.height, raster.width});
    if (raster.channels > 1) header.shape.push_back(raster.channels);
  }
  file.write(format_npy_header(header));

  std::vector<unsigned char> bytes(samples_per_write * type.bytes());
  for (std::size_t done = 0; done < raster.size(); done += samples_per_write) {
    const std::size_t count = std::min(samples_per_write, raster.size() - done);
    encode_samples(&raster.samples[done], type, header.order, count, bytes.data());
    file.write(bytes.data(), count * type.bytes());
  }
}

}  // namespace acgm::app
