// What the fuzz targets share. A finding is a crash, a sanitizer's report, an exception other than
// InputError, or a result that breaks a promise of app/data/rows/dataset.hpp.
#pragma once

#include "app/data/load.hpp"

#include <cstddef>
#include <cstdint>
#include <string>
#include <string_view>

namespace acgm::fuzz {

/// Aborts unless the promise holds.
void expect(bool holds, const char* promise);

/// The path of a file in memory, which has these bytes until the next call.
std::string file_of(std::string_view bytes);

/// Reads the bytes for fitting, for predicting and as a vector. The last six choose the options.
void load_every_way(std::string_view bytes, app::DataFormat format);

inline std::string_view as_text(const std::uint8_t* data, std::size_t size) {
  return {reinterpret_cast<const char*>(data), size};
}

}  // namespace acgm::fuzz
