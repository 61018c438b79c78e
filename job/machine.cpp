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

/// One of the sizes that Linux gives of this process, or 0.
double status_bytes(std::string_view name) {
  std::ifstream status("/proc/self/status");
  double kilobytes = 0;
  for (std::string word; status >> word;) {
    if (word == name && status >> kilobytes) return 1024 * kilobytes;
  }
  return 0;
}

double reserved_addresses(double limit) {
  // In whole steps, so that it is the same in every run.
  constexpr double step = 8 << 20;
  static const double of_libraries =
      step * std::ceil((status_bytes("VmSize:") - status_bytes("VmRSS:")) / step);
  // Each further thread reserves a stack and a heap. Many do without heaps of their own where those do not
  // fit.
  constexpr double thread_bytes = 72 << 20, most_threads_share = 0.25;
  const double of_threads = std::min(thread_bytes * (omp_get_max_threads() - 1), most_threads_share * limit);
  // No usable byte would stand for no limit.
  return std::min(of_libraries + of_threads, limit - 1);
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
  const auto lower = [&](double bytes, const char* origin, double reserved = 0) {
    if (bytes > 0 && bytes - reserved < limit.usable()) limit = {bytes, origin, reserved};
  };
  static const double in_group = control_group_limits().memory_bytes.value_or(0);
  lower(in_group, "the container's memory limit");
  if (sharers > 1) limit = {limit.bytes / sharers, "each process's share of " + limit.origin};
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit process{};
    if (getrlimit(resource, &process) == 0 && process.rlim_cur != RLIM_INFINITY) {
      const auto bytes = static_cast<double>(process.rlim_cur);
      lower(bytes, "this process's memory limit (ulimit)",
            resource == RLIMIT_AS ? reserved_addresses(bytes) : 0);
    }
  }
  return limit;
}

double peak_memory_bytes() {
  // getrusage would also count the peak of the parent that this process was forked from.
  if (const double bytes = status_bytes("VmHWM:"); bytes > 0) return bytes;
  rusage usage{};
  return getrusage(RUSAGE_SELF, &usage) == 0 ? 1024 * static_cast<double>(usage.ru_maxrss) : 0;
}

std::string format_bytes(double bytes) {
  if (bytes < 1e9) return fmt::format("{:.0f} MB", bytes / 1e6);
  return bytes < 1e12 ? fmt::format("{:.1f} GB", bytes / 1e9) : fmt::format("{:.1f} TB", bytes / 1e12);
}

}  // namespace colonnade
