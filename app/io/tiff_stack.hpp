// Holds a TIFF's pages against what its description says of them. ImageJ, OME and tifffile each
// describe arrays there that a plain list of pages would misread.
#pragma once

#include "app/io/input_file.hpp"
#include "app/io/raster.hpp"

namespace acgm::app {

/// Refuses a file with more images than pages, and as a volume, one whose pages run along more
/// than one axis, such as slices and channels.
void require_plain_stack(const InputFile& file, const Raster& raster, bool volume);

}  // namespace acgm::app
