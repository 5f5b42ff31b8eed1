// The limits that Linux's control groups set on this process, as in a container or a batch job.
#pragma once

#include <algorithm>
#include <filesystem>
#include <fstream>
#include <limits>
#include <sstream>
#include <string>

namespace acgm::detail {

/// Each limit is the tightest among the process's group and its ancestors, or infinite.
class ControlGroup {
 public:
  /// Reads either version of control groups. Tests give a `root` of their own.
  explicit ControlGroup(const std::filesystem::path& root = "/") {
    std::ifstream file(root / "proc/self/cgroup");
    // A line is "number:controllers:path". Version 2 names no controllers, and has a single tree.
    for (std::string line; std::getline(file, line);) {
      std::istringstream fields(line);
      std::string number, controllers, path;
      std::getline(std::getline(std::getline(fields, number, ':'), controllers, ':'), path);
      for (auto group = std::filesystem::path(path).relative_path();; group = group.parent_path()) {
        take_limits(root / "sys/fs/cgroup" / controllers / group);
        if (group.empty()) break;
      }
    }
  }

  double memory_bytes() const { return memory_bytes_; }
  /// The quota of processor time.
  double cores() const { return cores_; }

 private:
  static constexpr double no_limit = std::numeric_limits<double>::infinity();

  /// For no limit, version 1 writes -1 and version 2 "max".
  static double first_number(const std::filesystem::path& file) {
    double number = 0;
    if (std::ifstream(file) >> number && number > 0) return number;
    return no_limit;
  }

  void take_limits(const std::filesystem::path& folder) {
    memory_bytes_ = std::min({memory_bytes_, first_number(folder / "memory.max"),
                              first_number(folder / "memory.limit_in_bytes")});
    double quota = 0;
    double period = 0;
    if (!(std::ifstream(folder / "cpu.max") >> quota >> period)) {
      quota = first_number(folder / "cpu.cfs_quota_us");
      period = first_number(folder / "cpu.cfs_period_us");
    }
    if (period < no_limit) cores_ = std::min(cores_, quota / period);
  }

  double memory_bytes_ = no_limit;
  double cores_ = no_limit;
};

}  // namespace acgm::detail
