// Files put together byte by byte, without the code under test.
#pragma once

#include <zlib.h>

#include <cstdint>
#include <cstring>
#include <initializer_list>
#include <string>
#include <vector>

namespace acgm::test {

inline std::string bytes(std::initializer_list<int> values) {
  std::string text;
  for (const int value : values) text += static_cast<char>(value);
  return text;
}

inline std::string npy_file(const std::string& dictionary, const std::string& samples) {
  return "\x93NUMPY" + bytes({1, 0, static_cast<int>(dictionary.size()), 0}) + dictionary + samples;
}

inline std::string npy_file(const std::string& type, const std::string& shape,
                            const std::string& samples, bool fortran = false) {
  return npy_file("{'descr': '" + type + "', 'fortran_order': " + (fortran ? "True" : "False") +
                      ", 'shape': " + shape + ", }\n",
                  samples);
}

inline std::string npy_doubles(const std::string& shape, const std::vector<double>& values) {
  return npy_file("=f8", shape, {reinterpret_cast<const char*>(values.data()), 8 * values.size()});
}

inline std::string big_endian(std::uint32_t value) {
  const auto byte = [value](unsigned shift) { return static_cast<int>(value >> shift & 0xffU); };
  return bytes({byte(24), byte(16), byte(8), byte(0)});
}

inline std::string png_chunk(const std::string& name, const std::string& data) {
  const std::string body = name + data;
  const auto sum =
      crc32(0, reinterpret_cast<const Bytef*>(body.data()), static_cast<uInt>(body.size()));
  return big_endian(static_cast<std::uint32_t>(data.size())) + body +
         big_endian(static_cast<std::uint32_t>(sum));
}

/// Each of the rows starts with its filter byte.
inline std::string png_file(std::uint32_t width, std::uint32_t height, int depth, int colour_type,
                            const std::string& rows, const std::string& chunks = "",
                            int interlace = 0) {
  uLongf size = compressBound(rows.size());
  std::string packed(size, '\0');
  compress(reinterpret_cast<Bytef*>(packed.data()), &size,
           reinterpret_cast<const Bytef*>(rows.data()), rows.size());
  packed.resize(size);
  return "\x89PNG\r\n\x1a\n" +
         png_chunk("IHDR", big_endian(width) + big_endian(height) +
                               bytes({depth, colour_type, 0, 0, interlace})) +
         chunks + png_chunk("IDAT", packed) + png_chunk("IEND", "");
}

}  // namespace acgm::test
