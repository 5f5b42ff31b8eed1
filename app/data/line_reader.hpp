#pragma once

#include "app/data/byte_stream.hpp"
#include "app/data/encoding.hpp"
#include "app/io/input_file.hpp"

#include <cstddef>
#include <optional>
#include <string>
#include <string_view>

namespace acgm::app {

/// A text file, which may be read any number of times.
struct TextFile {
  const InputFile& file;
  std::optional<std::string> encoding;  ///< A byte-order mark outranks it.
};

/// One pass over the lines, through a small buffer. They end in LF, CRLF or CR. They are UTF-8 if
/// the encoding is stated or evident, and otherwise the file's own bytes.
class LineReader {
 public:
  explicit LineReader(const TextFile& text);

  /// The line lacks its end, and is valid until the next call.
  bool next(std::string_view& line);
  /// Of the last line given, from 1.
  std::size_t number() const { return number_; }
  /// Makes `line` the next.
  void skip_to(std::size_t line);

  [[noreturn]] void fail(const std::string& cause) const { file_.fail(cause); }

 private:
  void append(const std::string& block);
  void refill();

  const InputFile& file_;
  ByteStream bytes_;
  std::string encoding_;
  std::optional<Converter> converter_;
  std::string unconverted_;
  std::string buffer_;
  std::size_t begin_ = 0;
  std::size_t line_feed_ = 0;  ///< No LF lies between begin_ and this.
  std::size_t number_ = 0;
  bool ended_ = false;
  bool undecodable_ = false;  ///< What follows the buffer is not valid.
};

}  // namespace acgm::app
