#include "app/io/input_file.hpp"

#include "app/errors.hpp"

#include <sys/stat.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <utility>

namespace acgm::app {

InputFile::InputFile(std::string path) : path_(std::move(path)) {
  struct stat status {};
  if (stat(path_.c_str(), &status) != 0) fail(std::strerror(errno));
  if (S_ISDIR(status.st_mode)) fail("is a folder, not a file");
  if (!S_ISREG(status.st_mode)) fail("is not a regular file");
  if (status.st_size == 0) fail("the file is empty");
  size_ = static_cast<std::uint64_t>(status.st_size);
  stream_.reset(std::fopen(path_.c_str(), "rb"));
  if (!stream_) fail(std::strerror(errno));
}

std::string InputFile::head(std::size_t bytes) const {
  std::rewind(stream());
  std::string text = read(std::min<std::uint64_t>(bytes, size_));
  std::rewind(stream());
  return text;
}

void InputFile::read(void* target, std::size_t bytes) const {
  if (std::fread(target, 1, bytes, stream()) == bytes) return;
  fail(std::ferror(stream()) != 0 ? std::strerror(errno) : "the file is truncated");
}

std::string InputFile::read(std::size_t bytes) const {
  if (bytes > size_) fail("the file is truncated");
  std::string text(bytes, '\0');
  read(text.data(), bytes);
  return text;
}

void InputFile::fail(const std::string& cause) const { throw InputError(path_, cause); }

}  // namespace acgm::app
