#include "app/io/memory.hpp"

#include "core/util/control_group.hpp"

#include <sys/resource.h>
#include <unistd.h>

#include <algorithm>
#include <array>
#include <fstream>
#include <limits>
#include <sstream>

namespace acgm::app {
namespace {

constexpr double unlimited = std::numeric_limits<double>::infinity();

/// A line such as "MemAvailable: 123 kB", in bytes.
double kilobyte_field(const char* path, const std::string& key, double fallback) {
  std::ifstream file(path);
  for (std::string word; file >> word;) {
    double kilobytes = 0;
    if (word == key && file >> kilobytes) return 1024 * kilobytes;
  }
  return fallback;
}

double machine_memory() {
  const double installed =
      static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE));
  return kilobyte_field("/proc/meminfo", "MemAvailable:", installed);
}

template <class Resource>
double bytes_left_under(Resource resource, const char* usage) {
  rlimit limit{};
  if (getrlimit(resource, &limit) != 0 || limit.rlim_cur == RLIM_INFINITY) return unlimited;
  return static_cast<double>(limit.rlim_cur) - kilobyte_field("/proc/self/status", usage, 0);
}

}  // namespace

double available_memory() {
  return std::min({machine_memory(), detail::ControlGroup().memory_bytes(),
                   bytes_left_under(RLIMIT_AS, "VmSize:"),
                   bytes_left_under(RLIMIT_DATA, "VmData:")});
}

std::string format_bytes(double bytes) {
  constexpr std::array units{"bytes", "kB", "MB", "GB", "TB", "PB", "EB"};
  std::size_t unit = 0;
  for (; bytes >= 999.5 && unit + 1 < units.size(); ++unit) bytes /= 1000;
  std::ostringstream text;
  text.precision(3);
  text << bytes << ' ' << units[unit];
  return text.str();
}

}  // namespace acgm::app
