#include "core/checkpoint/checkpoints.hpp"

#include <acgm/detail/kokkos_compat.hpp>

#include "core/checkpoint/reader.hpp"
#include "core/checkpoint/shared_file.hpp"
#include "core/checkpoint/writer.hpp"
#include "core/kernels/digest.hpp"

#include <algorithm>
#include <array>
#include <cinttypes>
#include <cstdio>
#include <locale>
#include <sstream>
#include <stdexcept>

namespace acgm::detail {
namespace {

/// The shortest text, of 15 to 17 digits, that reads back as the same double.
std::string exact_text(double value) {
  for (int digits = 15;; ++digits) {
    std::stringstream text;
    text.imbue(std::locale::classic());
    text.precision(digits);
    text << value;
    double parsed = 0;
    if (digits == 17 || (text >> parsed && parsed == value)) return text.str();
  }
}

}  // namespace

Checkpoints::Checkpoints(const ExecutionSpace& exec, const Ranks& ranks,
                         const CheckpointOptions& options)
    : exec_(exec), ranks_(ranks), file_(options.file) {
  if (!options.resume.empty()) {
    reader_ = std::make_unique<checkpoint::Reader>(exec, ranks, options.resume);
  }
  try {
    if (saves()) const SharedFile trial(ranks, file_);
  } catch (const std::runtime_error& error) {
    throw std::invalid_argument(error.what());
  }
}

Checkpoints::~Checkpoints() = default;

void Checkpoints::identify(const std::string& name, std::string value) {
  std::replace(value.begin(), value.end(), '\n', ' ');
  if (reader_) reader_->require_identity(name, value);
  if (!value.empty()) identity_.emplace_back(name, std::move(value));
}

void Checkpoints::identify(const std::string& name, double value) {
  if (are_used()) identify(name, exact_text(value));
}

void Checkpoints::identify_data(const std::string& name, std::optional<std::uint64_t> share,
                                const Ranks& holders) {
  std::array<char, 17> text{};
  if (share) std::snprintf(text.data(), text.size(), "%016" PRIx64, whole_digest(holders, *share));
  identify("digest of the " + name, text.data());
}

Checkpoints::Enlistment Checkpoints::enlist(const std::string& name, Part part) {
  if (reader_) part(Archive(*reader_).within(name));
  parts_.emplace_back(name, std::move(part));
  return Enlistment(*this);
}

void Checkpoints::resumed() { reader_.reset(); }

std::string Checkpoints::save() const {
  const ScopedRegion region("acgm::checkpoint");
  checkpoint::Writer writer;
  for (const auto& [name, part] : parts_) part(Archive(writer).within(name));
  ranks_.agree();  // Throws a deferred error now, so that it is not taken for a write error.
  try {
    writer.write(exec_, ranks_, file_, identity_);
  } catch (const std::runtime_error& error) {
    return error.what();
  }
  return "";
}

}  // namespace acgm::detail
