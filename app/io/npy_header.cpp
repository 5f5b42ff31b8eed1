#include "app/io/npy_header.hpp"

#include "app/io/memory.hpp"

#include <algorithm>
#include <charconv>
#include <cstdio>
#include <set>

namespace acgm::app {
namespace {

/// Reads the Python dictionary literal in a header.
class DictionaryParser {
 public:
  DictionaryParser(const InputFile& file, std::string_view text) : file_(file), rest_(text) {}

  NpyHeader parse() {
    NpyHeader header;
    std::set<std::string_view> seen;
    expect("{");
    while (!take("}")) {
      const std::string_view key = string();
      expect(":");
      if (key == "descr") {
        descr(header);
      } else if (key == "fortran_order") {
        header.fortran_order = take("True");
        if (!header.fortran_order) expect("False");
      } else if (key == "shape") {
        header.shape = tuple();
      } else {
        damaged("it has an unknown key");
      }
      seen.insert(key);
      take(",");
    }
    if (seen.size() != 3) damaged("it lacks descr, fortran_order or shape");
    return header;
  }

 private:
  [[noreturn]] void damaged(const std::string& cause) const {
    file_.fail("the .npy header is damaged: " + cause);
  }

  bool take(std::string_view token) {
    rest_.remove_prefix(std::min(rest_.find_first_not_of(" \t\r\n"), rest_.size()));
    if (rest_.substr(0, token.size()) != token) return false;
    rest_.remove_prefix(token.size());
    return true;
  }

  void expect(std::string_view token) {
    if (!take(token)) damaged("expected " + std::string(token));
  }

  std::string_view string() {
    const char quote = take("\"") ? '"' : '\'';
    if (quote == '\'') expect("'");
    const std::size_t end = rest_.find(quote);
    if (end == std::string_view::npos) damaged("a string does not end");
    const std::string_view text = rest_.substr(0, end);
    rest_.remove_prefix(end + 1);
    return text;
  }

  std::vector<std::size_t> tuple() {
    std::vector<std::size_t> extents;
    expect("(");
    while (!take(")")) {
      std::size_t extent = 0;
      const auto [end, error] = std::from_chars(rest_.data(), rest_.data() + rest_.size(), extent);
      if (error != std::errc()) damaged("an extent is negative, too large or not a number");
      rest_.remove_prefix(static_cast<std::size_t>(end - rest_.data()));
      extents.push_back(extent);
      take("L");  // Python 2
      take(",");
    }
    return extents;
  }

  void descr(NpyHeader& header) {
    if (take("[")) file_.fail("the array has named fields; save a plain numeric array");
    const std::string_view text = string();
    std::string_view code = text;
    header.order = native_byte_order();
    if (code.find_first_of("<>|=") == 0) {
      if (code[0] == '<') header.order = ByteOrder::little;
      if (code[0] == '>') header.order = ByteOrder::big;
      code.remove_prefix(1);
    }
    const auto unprintable = [](unsigned char c) { return c < ' ' || c > '~'; };
    if (std::any_of(text.begin(), text.end(), unprintable)) damaged("the type is not text");
    const std::set<std::string_view> known{"b1", "u1", "u2", "u4", "u8", "i1",
                                           "i2", "i4", "i8", "f2", "f4", "f8"};
    if (known.count(code) == 0) {
      const char* const what = code.find('c') == 0   ? " (complex)"
                               : code.find('O') == 0 ? " (Python objects)"
                                                     : "";
      file_.fail("the array's type '" + std::string(text) + "'" + what +
                 " is not supported; use integers or floats of up to 64 bits");
    }
    using Kind = SampleType::Kind;
    header.type.kind = code[0] == 'f'   ? Kind::floating
                       : code[0] == 'i' ? Kind::signed_integer
                                        : Kind::unsigned_integer;
    header.type.bits = code[0] == 'b' ? 1 : 8 * (code[1] - '0');
  }

  const InputFile& file_;
  std::string_view rest_;
};

void require_samples(const InputFile& file, const NpyHeader& header) {
  auto claimed = static_cast<double>(header.type.bytes());
  for (const std::size_t extent : header.shape) claimed *= static_cast<double>(extent);
  const double held = static_cast<double>(file.size()) - static_cast<double>(ftello(file.stream()));
  if (claimed == held) return;
  file.fail(
      std::string(claimed > held ? "the file is truncated" : "the file holds more than one array") +
      ": shape " + format_shape(header.shape) + " takes " + format_bytes(claimed) + ", and " +
      format_bytes(held) + " follow the header");
}

}  // namespace

NpyHeader read_npy_header(const InputFile& file) {
  const std::string start = file.read(npy_magic.size() + 2);
  const int version = static_cast<unsigned char>(start[npy_magic.size()]);
  if (version < 1 || version > 3) {
    file.fail("version " + std::to_string(version) + " of the .npy format is not supported");
  }
  const std::string field = file.read(version == 1 ? 2 : 4);
  std::size_t length = 0;
  for (auto byte = field.rbegin(); byte != field.rend(); ++byte) {
    length = 256 * length + static_cast<unsigned char>(*byte);
  }
  const std::string text = file.read(length);
  NpyHeader header = DictionaryParser(file, text).parse();
  require_samples(file, header);
  return header;
}

std::string format_npy_header(const NpyHeader& header) {
  constexpr std::size_t alignment = 64;
  const SampleType type = header.type;
  std::string text = "{'descr': '";
  text += type.bytes() == 1 ? '|' : header.order == ByteOrder::little ? '<' : '>';
  text += type.bits == 1 ? 'b' : type.is_float() ? 'f' : type.is_unsigned() ? 'u' : 'i';
  text += std::to_string(type.bytes()) + "', 'fortran_order': ";
  text += header.fortran_order ? "True" : "False";
  text += ", 'shape': " + format_shape(header.shape) + ", }";
  text.append(alignment - 1 - (npy_magic.size() + 4 + text.size()) % alignment, ' ');
  text += '\n';
  return std::string(npy_magic) + '\1' + '\0' + static_cast<char>(text.size() % 256) +
         static_cast<char>(text.size() / 256) + text;
}

std::string format_shape(const std::vector<std::size_t>& shape) {
  std::string text;
  for (const std::size_t extent : shape)
    text += (text.empty() ? "" : ", ") + std::to_string(extent);
  return '(' + text + (shape.size() == 1 ? ",)" : ")");
}

}  // namespace acgm::app
