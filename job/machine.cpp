#include "job/machine.hpp"

#include <fmt/format.h>
#include <omp.h>
#include <sys/resource.h>
#include <unistd.h>

#include <array>
#include <cmath>
#include <cstdlib>
#include <fstream>
#include <functional>

namespace colonnade {
namespace {

namespace fs = std::filesystem;

/// The first two numbers of a file. Each is 0 where the file is missing, or says "max".
std::array<double, 2> leading_numbers(const fs::path& file) {
  std::array<double, 2> numbers{};
  std::ifstream(file) >> numbers[0] >> numbers[1];
  return numbers;
}

/// A group is bound by the limit of every group above it.
void lower_to_group(std::optional<double>& limit, const fs::path& mount, fs::path group,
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
      lower_to_group(limits.memory_bytes, mount, group,
                     [](const fs::path& in) { return leading_numbers(in / "memory.max")[0]; });
      lower_to_group(limits.processors, mount, group, [](const fs::path& in) {
        const auto [quota, period] = leading_numbers(in / "cpu.max");
        return quota / period;
      });
    }
    if (controllers.find(",memory,") != line.npos)
      lower_to_group(limits.memory_bytes, mount / "memory", group,
                     [](const fs::path& in) { return leading_numbers(in / "memory.limit_in_bytes")[0]; });
    if (controllers.find(",cpu,") != line.npos) {
      lower_to_group(limits.processors, mount / "cpu", group, [](const fs::path& in) {
        return leading_numbers(in / "cpu.cfs_quota_us")[0] / leading_numbers(in / "cpu.cfs_period_us")[0];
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

MemoryLimit memory_limit(int sharers) {
  MemoryLimit limit{static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
                    "this machine's memory"};
  const auto lower = [&](double bytes, const char* origin) {
    if (bytes > 0 && bytes < limit.bytes) limit = {bytes, origin};
  };
  static const double in_group = control_group_limits().memory_bytes.value_or(0);
  lower(in_group, "the container's memory limit");
  if (sharers > 1) limit = {limit.bytes / sharers, "each process's share of " + limit.origin};
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit process{};
    if (getrlimit(resource, &process) == 0 && process.rlim_cur != RLIM_INFINITY) {
      lower(static_cast<double>(process.rlim_cur), "this process's memory limit (ulimit)");
    }
  }
  return limit;
}

double peak_memory_bytes() {
  // getrusage would also count the peak of the parent that this process was forked from.
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == "VmHWM:" && status >> kilobytes) return 1024 * kilobytes;
  }
  rusage usage{};
  return getrusage(RUSAGE_SELF, &usage) == 0 ? 1024 * static_cast<double>(usage.ru_maxrss) : 0;
}

std::string format_bytes(double bytes) {
  if (bytes < 1e9) return fmt::format("{:.0f} MB", bytes / 1e6);
  return bytes < 1e12 ? fmt::format("{:.1f} GB", bytes / 1e9) : fmt::format("{:.1f} TB", bytes / 1e12);
}

}  // namespace colonnade
