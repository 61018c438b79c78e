#include "app/python/gil.hpp"

#include <atomic>
#include <chrono>
#include <thread>
#include <utility>

#include "job/control_groups.hpp"

namespace colonnade::python {
namespace {

using Clock = std::chrono::steady_clock;

/// Taking the GIL can cost a whole switch interval of 5 ms where other Python threads are busy.
constexpr std::chrono::milliseconds signal_interval{100};
/// A solve polls well within this. A user's own callback may never return.
constexpr std::chrono::seconds longest_wait{5};

// There is one interpreter, and so one of each of these.
std::atomic<int> running_calls = 0;
std::atomic<std::thread::id> exiting_thread;

bool must_stop() {
  const std::thread::id exiting = exiting_thread;
  return exiting != std::thread::id() && exiting != std::this_thread::get_id();
}

[[noreturn]] void wait_for_the_end() {
  for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
}

}  // namespace

NativeCall::NativeCall() {
  // OpenMP keeps a count for each thread.
  if (thread_local bool limited = false; !std::exchange(limited, true)) follow_cpu_quota();
  ++running_calls;
  state_ = PyEval_SaveThread();
  if (!must_stop()) return;
  --running_calls;
  wait_for_the_end();
}

NativeCall::~NativeCall() {
  if (must_stop()) {
    --running_calls;
    wait_for_the_end();
  }
  PyEval_RestoreThread(state_);
  --running_calls;
}

void stop_native_calls() {
  exiting_thread = std::this_thread::get_id();
  const pybind11::gil_scoped_release unlocked;
  for (const auto end = Clock::now() + longest_wait; running_calls > 0 && Clock::now() < end;)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

void wait_if_finalizing() {
  if (Py_IsInitialized() == 0 && must_stop()) wait_for_the_end();
}

std::function<void()> signal_poll() {
  return [last = Clock::now()]() mutable {
    if (must_stop()) throw Interrupted("Python is exiting.");
    if (Clock::now() - last < signal_interval) return;
    with_python([] {
      if (PyErr_CheckSignals() != 0) throw pybind11::error_already_set();
    });
    last = Clock::now();
  };
}

}  // namespace colonnade::python
