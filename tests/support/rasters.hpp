#pragma once

#include "app/io/image_file.hpp"
#include "tests/support/process.hpp"

#include <string>

namespace acgm::test {

inline app::Raster read_content(const std::string& name, const std::string& content,
                                bool volume = false) {
  write_file(name, content);
  return app::read_image(name, {volume});
}

/// Writes the raster as the command would, and reads it again.
inline app::Raster rewritten(const app::Raster& raster, const std::string& name) {
  app::write_image(name, raster, app::output_type(name, raster));
  return app::read_image(name, {raster.pages > 1});
}

}  // namespace acgm::test
