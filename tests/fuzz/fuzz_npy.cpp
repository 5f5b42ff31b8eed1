#include "tests/fuzz/harness.hpp"

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  acgm::fuzz::load_every_way(acgm::fuzz::as_text(data, size), acgm::app::DataFormat::npy);
  return 0;
}
