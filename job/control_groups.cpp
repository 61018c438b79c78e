#include "job/control_groups.hpp"

#include <omp.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <functional>
#include <string>

namespace colonnade {
namespace {

namespace fs = std::filesystem;

/// The first two numbers of a file. Each is 0 where the file is missing, or says "max".
std::array<double, 2> numbers_in(const fs::path& file) {
  std::array<double, 2> numbers{};
  std::ifstream(file) >> numbers[0] >> numbers[1];
  return numbers;
}

/// A group is bound by the limit of every group above it.
void lower(std::optional<double>& limit, const fs::path& mount, fs::path group,
           const std::function<double(const fs::path&)>& limit_in) {
  for (group = group.relative_path();; group = group.parent_path()) {
    const double value = limit_in(mount / group);
    if (value > 0 && value < limit.value_or(HUGE_VAL)) limit = value;
    if (group.empty()) return;
  }
}

}  // namespace

GroupLimits control_group_limits(const fs::path& root) {
  GroupLimits limits;
  const fs::path mount = root / "sys/fs/cgroup";
  std::ifstream groups(root / "proc/self/cgroup");
  // A line is number:controllers:path, and version 2 names no controller.
  for (std::string line; std::getline(groups, line);) {
    const std::size_t first = line.find(':'), second = line.find(':', first + 1);
    if (second == line.npos) continue;
    const std::string controllers = "," + line.substr(first + 1, second - first - 1) + ",",
                      group = line.substr(second + 1);
    if (controllers == ",,") {
      lower(limits.memory_bytes, mount, group,
            [](const fs::path& in) { return numbers_in(in / "memory.max")[0]; });
      lower(limits.processors, mount, group, [](const fs::path& in) {
        const auto [quota, period] = numbers_in(in / "cpu.max");
        return quota / period;
      });
    }
    if (controllers.find(",memory,") != line.npos)
      lower(limits.memory_bytes, mount / "memory", group,
            [](const fs::path& in) { return numbers_in(in / "memory.limit_in_bytes")[0]; });
    if (controllers.find(",cpu,") != line.npos) {
      lower(limits.processors, mount / "cpu", group, [](const fs::path& in) {
        return numbers_in(in / "cpu.cfs_quota_us")[0] / numbers_in(in / "cpu.cfs_period_us")[0];
      });
    }
  }
  return limits;
}

void follow_cpu_quota() {
  static const std::optional<double> quota = control_group_limits().processors;
  // OpenMP passes over a value that is empty, or no count.
  const char* asked = std::getenv("OMP_NUM_THREADS");
  if (quota && (asked == nullptr || std::strtol(asked, nullptr, 10) <= 0) &&
      std::ceil(*quota) < omp_get_max_threads())
    omp_set_num_threads(static_cast<int>(std::ceil(*quota)));
}

}  // namespace colonnade
