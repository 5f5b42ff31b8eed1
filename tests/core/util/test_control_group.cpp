#include "core/util/control_group.hpp"
#include "tests/support/catch.hpp"

#include <unistd.h>

#include <cmath>
#include <filesystem>
#include <fstream>
#include <map>
#include <string>

namespace acgm::test::control_group_tests {

/// The files are named from the root of the groups.
detail::ControlGroup group_with(const std::string& membership,
                                std::map<std::string, std::string> files) {
  namespace fs = std::filesystem;
  const fs::path root = fs::temp_directory_path() / ("acgm-group-" + std::to_string(getpid()));
  files["../../../proc/self/cgroup"] = membership;
  for (const auto& [name, text] : files) {
    const fs::path path = (root / "sys/fs/cgroup" / name).lexically_normal();
    fs::create_directories(path.parent_path());
    std::ofstream(path) << text << '\n';
  }
  const detail::ControlGroup group(root);
  fs::remove_all(root);
  return group;
}

TEST_CASE("Version 2: the tightest limit of a group and its ancestors holds") {
  const auto group = group_with("0::/job/step", {{"job/step/cpu.max", "max 100000"},
                                                 {"job/cpu.max", "250000 100000"},
                                                 {"cpu.max", "800000 100000"},
                                                 {"other/cpu.max", "1000 100000"},
                                                 {"job/step/memory.max", "4096"},
                                                 {"job/memory.max", "max"}});
  CHECK(group.cores() == 2.5);
  CHECK(group.memory_bytes() == 4096);
}

TEST_CASE("Version 1: a container sees its own group at the root") {
  const auto group = group_with("5:memory:/docker/a\n4:cpu,cpuacct:/docker/a\n1:name=systemd:/",
                                {{"cpu,cpuacct/cpu.cfs_quota_us", "150000"},
                                 {"cpu,cpuacct/cpu.cfs_period_us", "50000"},
                                 {"memory/memory.limit_in_bytes", "8192"}});
  CHECK(group.cores() == 3);
  CHECK(group.memory_bytes() == 8192);
}

TEST_CASE("A group may set no limit") {
  const auto group = group_with(GENERATE("4:cpu:/\n0::/", ""), {{"cpu/cpu.cfs_quota_us", "-1"},
                                                                {"cpu/cpu.cfs_period_us", "100000"},
                                                                {"cpu.max", "max 100000"}});
  CHECK(std::isinf(group.cores()));
  CHECK(std::isinf(group.memory_bytes()));
}

}  // namespace acgm::test::control_group_tests
