// The limits that Linux's control groups put on this process, in both versions of their files.
#pragma once

#include <filesystem>
#include <optional>

namespace colonnade {

struct GroupLimits {
  std::optional<double> memory_bytes;
  std::optional<double> processors;  ///< Processor seconds for each second.
};

/// `root` stands for the file system's root.
GroupLimits control_group_limits(const std::filesystem::path& root = "/");

/// OpenMP counts the machine's processors, and a container that may use only a few would be throttled by so
/// many threads. This lowers the calling thread's default to the quota, unless OMP_NUM_THREADS gives a count.
void follow_cpu_quota();

}  // namespace colonnade
