// How much of the machine's memory and processors this process may use, and has used.
#pragma once

#include <filesystem>
#include <optional>
#include <string>

namespace colonnade {

/// The limits that Linux's control groups put on this process, in both versions of their files.
struct GroupLimits {
  std::optional<double> memory_bytes;
  std::optional<double> processors;  ///< Processor seconds for each second.
};

/// `root` stands for the file system's root.
GroupLimits control_group_limits(const std::filesystem::path& root = "/");

/// OpenMP counts the machine's processors, and a container that may use only a few would be throttled by so
/// many threads. This lowers the calling thread's default to the quota, unless OMP_NUM_THREADS gives a count.
void follow_cpu_quota();

struct MemoryLimit {
  double bytes = 0;
  std::string origin;  ///< What sets it, for a message.
  /// A limit on addresses also counts those that hold nothing: the libraries' files and the threads' heaps.
  double reserved = 0;

  double usable() const { return bytes - reserved; }
};

/// The least of the machine's memory, the container's limit and the process's limits.
/// `sharers` processes divide the first two between them.
MemoryLimit memory_limit(int sharers = 1);

/// The most that this process has held so far.
double peak_memory_bytes();

/// Such as "7.2 GB".
std::string format_bytes(double bytes);

}  // namespace colonnade
