// Each image format's reader and writer. A writer's type is one that its format can store.
#pragma once

#include "app/io/input_file.hpp"
#include "app/io/output_file.hpp"
#include "app/io/raster.hpp"

#include <cstddef>
#include <functional>

namespace acgm::app {

Raster read_npy(const InputFile& file, const ReadOptions& options);
Raster read_png(const InputFile& file, const ReadOptions& options);
Raster read_tiff(const InputFile& file, const ReadOptions& options);

/// Hands over the bytes of a .npy file that belong to the raster's rows, in rising order.
using ByteSink = std::function<void(std::size_t offset, const void* data, std::size_t bytes)>;
void encode_npy(const Raster& raster, SampleType type, const ByteSink& sink);

void write_npy(OutputFile& file, const Raster& raster, SampleType type);
void write_png(OutputFile& file, const Raster& raster, SampleType type);
void write_tiff(OutputFile& file, const Raster& raster, SampleType type);

}  // namespace acgm::app
