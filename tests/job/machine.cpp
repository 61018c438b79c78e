#include <doctest/doctest.h>
#include <unistd.h>

#include <fstream>
#include <map>

#include "job/machine.hpp"

namespace colonnade {
namespace {

GroupLimits limits_with(const std::map<std::string, std::string>& files) {
  const auto root = std::filesystem::temp_directory_path() / ("colonnade-groups-" + std::to_string(getpid()));
  for (const auto& [name, text] : files) {
    std::filesystem::create_directories((root / name).parent_path());
    std::ofstream(root / name) << text;
  }
  const GroupLimits limits = control_group_limits(root);
  std::filesystem::remove_all(root);
  return limits;
}

TEST_CASE("the tightest group above a process sets its limits") {
  const GroupLimits limits = limits_with({{"proc/self/cgroup", "0::/batch/job:7\n"},
                                          {"sys/fs/cgroup/batch/memory.max", "2000000000\n"},
                                          {"sys/fs/cgroup/batch/cpu.max", "800000 100000\n"},
                                          {"sys/fs/cgroup/batch/job:7/memory.max", "max\n"},
                                          {"sys/fs/cgroup/batch/job:7/cpu.max", "150000 100000\n"}});
  CHECK(limits.memory_bytes == 2e9);
  CHECK(limits.processors == 1.5);
}

TEST_CASE("version 1 of control groups is read too") {
  const GroupLimits limits =
      limits_with({{"proc/self/cgroup", "5:cpuset:/\n4:cpu,cpuacct:/box\n3:memory:/box\n"},
                   {"sys/fs/cgroup/memory/memory.limit_in_bytes", "500000000\n"},
                   {"sys/fs/cgroup/cpu/box/cpu.cfs_quota_us", "300000\n"},
                   {"sys/fs/cgroup/cpu/box/cpu.cfs_period_us", "100000\n"}});
  CHECK(limits.memory_bytes == 5e8);
  CHECK(limits.processors == 3);
}

TEST_CASE("a group without limits sets none") {
  const GroupLimits limits = limits_with({{"proc/self/cgroup", "4:cpu:/\n0::/\n"},
                                          {"sys/fs/cgroup/cpu.max", "max 100000\n"},
                                          {"sys/fs/cgroup/cpu/cpu.cfs_quota_us", "-1\n"},
                                          {"sys/fs/cgroup/cpu/cpu.cfs_period_us", "100000\n"}});
  CHECK_FALSE(limits.memory_bytes);
  CHECK_FALSE(limits.processors);
}

}  // namespace
}  // namespace colonnade
