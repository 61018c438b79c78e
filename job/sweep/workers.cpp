#include "job/sweep/workers.hpp"

#include <omp.h>

#include <algorithm>
#include <atomic>
#include <chrono>
#include <future>
#include <vector>

#include "colonnade/errors.hpp"

namespace colonnade {
namespace {

/// Quicker than the eye, and rare enough to cost nothing.
constexpr std::chrono::milliseconds watch_interval{50};

}  // namespace

void run_side_by_side(std::size_t count, std::size_t workers, const IndexedTask& task,
                      const std::function<void()>& watch) {
  std::atomic<std::size_t> next = 0;
  std::atomic<bool> stopped = false;
  std::exception_ptr failure;
  const auto stop = [&] {
    if (!stopped.exchange(true)) failure = std::current_exception();
  };
  const std::function<void()> poll = [&] {
    if (stopped) throw Interrupted("Stopped.");
  };
  const auto work = [&](int threads) {
    omp_set_num_threads(threads);
    try {
      for (std::size_t index = next++; index < count && !stopped; index = next++) task(index, poll);
    } catch (...) {
      stop();
    }
  };

  std::vector<std::future<void>> running;
  try {
    const auto threads = static_cast<std::size_t>(omp_get_max_threads());
    running.reserve(workers);
    for (std::size_t i = 0; i < workers; ++i) {
      const auto share = static_cast<int>(std::max<std::size_t>((threads + i) / workers, 1));
      running.push_back(std::async(std::launch::async, work, share));
    }
    for (const std::future<void>& worker : running) {
      while (worker.wait_for(watch_interval) != std::future_status::ready) watch();
    }
    watch();
  } catch (...) {
    stop();
  }
  for (const std::future<void>& worker : running) worker.wait();
  if (failure) std::rethrow_exception(failure);
}

}  // namespace colonnade
