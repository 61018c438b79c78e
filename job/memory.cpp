#include "job/memory.hpp"

#include <fmt/format.h>
#include <sys/resource.h>
#include <unistd.h>

#include <fstream>

#include "job/control_groups.hpp"

namespace colonnade {
namespace {

void lower(MemoryLimit& limit, double bytes, const char* origin) {
  if (bytes > 0 && bytes < limit.bytes) limit = {bytes, origin};
}

}  // namespace

MemoryLimit memory_limit(int sharers) {
  MemoryLimit limit{static_cast<double>(sysconf(_SC_PHYS_PAGES)) * static_cast<double>(sysconf(_SC_PAGESIZE)),
                    "this machine's memory"};
  static const double in_group = control_group_limits().memory_bytes.value_or(0);
  lower(limit, in_group, "the container's memory limit");
  if (sharers > 1) limit = {limit.bytes / sharers, "each process's share of " + limit.origin};
  for (const auto resource : {RLIMIT_AS, RLIMIT_DATA}) {
    rlimit process{};
    if (getrlimit(resource, &process) == 0 && process.rlim_cur != RLIM_INFINITY) {
      lower(limit, static_cast<double>(process.rlim_cur), "this process's memory limit (ulimit)");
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
