// Runs independent tasks side by side, while the caller's thread stays free for signals and progress.
#pragma once

#include <cstddef>
#include <functional>

namespace colonnade {

/// `poll` throws Interrupted once the work is to stop.
using IndexedTask = std::function<void(std::size_t index, const std::function<void()>& poll)>;

/// Does tasks 0 to count - 1, in about that order, on `workers` threads that share out the caller's OpenMP
/// threads. Calls `watch` on the caller's thread, many times a second and once at the end. The first
/// exception of either stops all tasks, and then passes through.
void run_side_by_side(std::size_t count, std::size_t workers, const IndexedTask& task,
                      const std::function<void()>& watch);

}  // namespace colonnade
