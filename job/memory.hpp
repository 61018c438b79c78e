// How much memory this process may use, and has used.
#pragma once

#include <string>

namespace colonnade {

struct MemoryLimit {
  double bytes = 0;
  std::string origin;  ///< What sets it, for a message.
};

/// The least of the machine's memory, the container's limit and the process's limits.
/// `sharers` processes divide the first two between them.
MemoryLimit memory_limit(int sharers = 1);

/// The most that this process has held so far.
double peak_memory_bytes();

/// Such as "7.2 GB".
std::string format_bytes(double bytes);

}  // namespace colonnade
