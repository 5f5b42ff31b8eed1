// Each image format's reader and writer. A writer's type is one that its format can store.
#pragma once

#include "app/io/input_file.hpp"
#include "app/io/output_file.hpp"
#include "app/io/raster.hpp"

namespace acgm::app {

Raster read_npy(const InputFile& file, const ReadOptions& options);
Raster read_png(const InputFile& file, const ReadOptions& options);
Raster read_tiff(const InputFile& file, const ReadOptions& options);

void write_npy(OutputFile& file, const Raster& raster, SampleType type);
void write_png(OutputFile& file, const Raster& raster, SampleType type);
void write_tiff(OutputFile& file, const Raster& raster, SampleType type);

}  // namespace acgm::app
