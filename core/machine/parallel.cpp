#include "core/machine/parallel.hpp"

#include <omp.h>
#include <pthread.h>

#include <algorithm>
#include <atomic>
#include <ctime>
#include <exception>
#include <numeric>
#include <vector>

namespace colonnade {
namespace {

/// Loops run on one thread until the process has used this much processor time. Once woken, OpenMP's threads
/// spin through all serial work, and each loop waits for any of them that another process has displaced. So a
/// job this short would gain a few milliseconds on an idle machine, and take three times as long on a busy
/// one. No result depends on it, since the pieces are the same.
constexpr std::clock_t serial_ticks = CLOCKS_PER_SEC / 5;

/// A forked child, such as a worker of Python's multiprocessing, inherits libgomp's record of its threads but
/// not the threads, and would wait for them for ever. So the forking thread dismisses its own first. Both
/// processes start new ones at their next loop.
void dismiss_threads_before_forks() {
  [[maybe_unused]] static const int registered =
      pthread_atfork([] { omp_pause_resource_all(omp_pause_soft); }, nullptr, nullptr);
}

}  // namespace

void parallel_for(Index count, Index piece, const std::function<void(Index, Index)>& body) {
  const Index pieces = ceil_div(count, piece);
  if (pieces <= 1) {
    if (count > 0) body(0, count);
    return;
  }
  Index first = 0;
  for (; first < pieces && std::clock() < serial_ticks; ++first)
    body(first * piece, std::min(count, (first + 1) * piece));
  if (first == pieces) return;
  dismiss_threads_before_forks();
  std::exception_ptr failure;
  std::atomic<bool> failed = false;
#pragma omp parallel for schedule(dynamic)
  for (Index i = first; i < pieces; ++i) {
    try {
      if (!failed) body(i * piece, std::min(count, (i + 1) * piece));
    } catch (...) {
      if (!failed.exchange(true)) failure = std::current_exception();
    }
  }
  if (failure) std::rethrow_exception(failure);
}

Complex parallel_sum(Index count, Index piece, const std::function<Complex(Index, Index)>& body) {
  std::vector<Complex> parts(ceil_div(count, piece));
  parallel_for(count, piece, [&](Index begin, Index end) { parts[begin / piece] = body(begin, end); });
  return std::accumulate(parts.begin(), parts.end(), Complex{});
}

}  // namespace colonnade
