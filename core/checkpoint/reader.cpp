#include "core/checkpoint/reader.hpp"

#include "core/kernels/transfer.hpp"

#include <fcntl.h>
#include <sys/stat.h>

#include <locale>
#include <sstream>
#include <stdexcept>
#include <system_error>
#include <utility>
#include <vector>

namespace acgm::detail::checkpoint {

Reader::Reader(const ExecutionSpace& exec, const Ranks& ranks, std::string path)
    : exec_(exec), path_(std::move(path)) {
  Header header;
  std::uint64_t checksum = 0;
  std::string table;
  ranks.together([&] {
    header = open_and_read_header();
    checksum = checksum_share(ranks.share_of((header.file_bytes - header_bytes) / word_bytes));
    table.resize(header.table_bytes);
    read_at(header_bytes, table.data(), header.table_bytes);
  });
  const std::uint64_t stored = std::exchange(header.checksum, 0);
  checksum = whole_digest(ranks, checksum) + checksum_of(0, &header, header_bytes);
  ranks.together([&] {
    if (checksum != stored) refuse("the checkpoint is damaged: its checksum does not match");
    parse(table, header);
  });
}

Header Reader::open_and_read_header() {
  struct stat status {};
  if (stat(path_.c_str(), &status) != 0) check(errno);
  if (!S_ISREG(status.st_mode)) refuse("a checkpoint must be a regular file");
  check(file_.adopt(open(path_.c_str(), O_RDONLY | O_CLOEXEC)));

  const Header known;
  Header header;
  read_at(0, &header, std::min<std::int64_t>(header_bytes, status.st_size));
  if (header.magic != known.magic) refuse("the file is not a checkpoint of acgm");
  if (header.version != known.version) {
    refuse("the checkpoint has format " + std::to_string(header.version) +
           ", and this acgm reads format 1; it is from a newer release, or damaged");
  }
  if (status.st_size < header_bytes || header.file_bytes > status.st_size) {
    refuse("the checkpoint is cut short, at " + std::to_string(status.st_size) + " bytes");
  }
  if (header.file_bytes != status.st_size || header.table_bytes > status.st_size - header_bytes) {
    refuse("the checkpoint is damaged: its size is not the one that it records");
  }
  return header;
}

std::uint64_t Reader::checksum_share(const Share& words) const {
  std::vector<char> buffer(chunk_bytes);
  const std::int64_t end = header_bytes + words.end * word_bytes;
  std::uint64_t sum = 0;
  for (std::int64_t at = header_bytes + words.begin * word_bytes; at < end; at += chunk_bytes) {
    const std::int64_t bytes = std::min(chunk_bytes, end - at);
    read_at(at, buffer.data(), bytes);
    sum += checksum_of(at, buffer.data(), bytes);
  }
  return sum;
}

void Reader::parse(const std::string& table, const Header& header) {
  std::istringstream lines(table);
  lines.imbue(std::locale::classic());
  std::int64_t offset = header_bytes + header.table_bytes;
  bool is_valid = true;
  for (std::string kind, name; is_valid && lines >> kind;) {
    if (kind == "problem") {
      std::getline(lines.ignore(), name, ':');
      std::getline(lines.ignore(), identity_[name]);
      continue;
    }
    Stored stored;
    stored.offset = offset;
    lines >> name >> stored.type >> stored.size;
    const std::int64_t unit = stored.type == name_of(Type::f32) ? 4 : 8;
    is_valid = lines && kind == "array" && stored.size >= 0 &&
               stored.size <= (header.file_bytes - offset) / unit;
    if (is_valid) offset += stored.size * unit;
    arrays_[name] = stored;
  }
  if (!is_valid || offset != header.file_bytes) {
    refuse("the checkpoint is damaged: its table does not describe its content");
  }
}

void Reader::require_identity(const std::string& name, const std::string& value) const {
  const auto found = identity_.find(name);
  const std::string stored = found != identity_.end() ? found->second : "";
  if (stored == value) return;
  const auto shown = [](const std::string& text) { return text.empty() ? "none" : text; };
  refuse("the checkpoint belongs to another run: its " + name + " is " + shown(stored) +
         ", and this one's is " + shown(value));
}

std::optional<std::int64_t> Reader::stored_size(const std::string& name) const {
  const auto found = arrays_.find(name);
  return found == arrays_.end() ? std::nullopt : std::optional(found->second.size);
}

void Reader::transfer(const Entry& entry) {
  const auto found = arrays_.find(entry.name);
  if (found == arrays_.end() || found->second.type != name_of(entry.type) ||
      found->second.size != entry.layout.whole.value_or(entry.size)) {
    refuse("the checkpoint belongs to another run: its entry " + entry.name +
           " is missing, or has another size");
  }
  std::vector<char> buffer;
  for_each_chunk(entry, found->second.offset, [&](Index offset, char* memory, Index bytes) {
    if (!entry.is_view) return read_at(offset, memory, bytes);
    buffer.resize(bytes);
    read_at(offset, buffer.data(), bytes);
    Kokkos::deep_copy(exec_, DeviceBytes(memory, bytes), HostSpan<char>(buffer.data(), bytes));
    fence(exec_, "acgm::checkpoint::load");
  });
}

void Reader::read_at(std::int64_t offset, void* data, std::int64_t bytes) const {
  check(file_.read_at(offset, data, bytes));
}

void Reader::check(int error) const {
  if (error != 0) refuse("cannot read the checkpoint: " + std::generic_category().message(error));
}

void Reader::refuse(const std::string& cause) const {
  throw std::invalid_argument(path_ + ": " + cause);
}

}  // namespace acgm::detail::checkpoint
