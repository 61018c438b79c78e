// How the library runs beside the interpreter: without the GIL, within the CPU quota, and not past its end.
//
// Python ends a daemon thread when it asks for the GIL during the shutdown, by unwinding its stack, which
// aborts a C++ program. So the library's calls are stopped before that, and their threads never ask again.
#pragma once

#include <pybind11/pybind11.h>

#include <atomic>
#include <chrono>
#include <functional>
#include <string>
#include <thread>
#include <utility>

#include "colonnade/errors.hpp"
#include "job/machine.hpp"

namespace colonnade::python {

using Clock = std::chrono::steady_clock;

/// Taking the GIL can cost a whole switch interval of 5 ms where other Python threads are busy.
inline constexpr std::chrono::milliseconds signal_interval{100};
/// A solve polls well within this. A user's own callback may never return.
inline constexpr std::chrono::seconds longest_wait{5};

// There is one interpreter, and so one of each of these.
inline std::atomic<int> running_calls = 0;
inline std::atomic<std::thread::id> exiting_thread;

inline bool must_stop() {
  const std::thread::id exiting = exiting_thread;
  return exiting != std::thread::id() && exiting != std::this_thread::get_id();
}

[[noreturn]] inline void wait_for_the_end() {
  for (;;) std::this_thread::sleep_for(std::chrono::hours(1));
}

/// Every call into the library that may take long holds one.
class NativeCall {
 public:
  NativeCall() {
    // OpenMP keeps a count for each thread.
    if (thread_local bool limited = false; !std::exchange(limited, true)) follow_cpu_quota();
    ++running_calls;
    state_ = PyEval_SaveThread();
    if (!must_stop()) return;
    --running_calls;
    wait_for_the_end();
  }
  NativeCall(const NativeCall&) = delete;
  NativeCall& operator=(const NativeCall&) = delete;
  ~NativeCall() {
    if (must_stop()) {
      --running_calls;
      wait_for_the_end();
    }
    PyEval_RestoreThread(state_);
    --running_calls;
  }

 private:
  PyThreadState* state_;
};

using Unlocked = pybind11::call_guard<NativeCall>;

/// For `atexit`: stops the other threads' calls, and waits for them.
inline void stop_native_calls() {
  exiting_thread = std::this_thread::get_id();
  const pybind11::gil_scoped_release unlocked;
  for (const auto end = Clock::now() + longest_wait; running_calls > 0 && Clock::now() < end;)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
}

/// Holds a Python exception while it passes through the library.
struct Raised {
  pybind11::error_already_set exception;
};

/// The library takes it for one of its own errors, and so records the run's status and passes it on.
template <class Kind>
struct RaisedAs : Kind, Raised {
  RaisedAs(const std::string& message, const pybind11::error_already_set& error)
      : Kind(message), Raised{error} {}
};

/// Calls `body` with the GIL, from code that runs without it.
template <class Body>
auto with_python(const Body& body) {
  // Once the interpreter has begun to end its threads, this one must not ask for the GIL.
  if (Py_IsInitialized() == 0 && must_stop()) wait_for_the_end();
  const pybind11::gil_scoped_acquire gil;
  try {
    return body();
  } catch (const pybind11::error_already_set& error) {
    if (error.matches(PyExc_KeyboardInterrupt)) throw RaisedAs<Interrupted>("Interrupted.", error);
    const std::string message = error.what();  // A traceback follows its first line.
    throw RaisedAs<RunError>(message.substr(0, message.find('\n')), error);
  }
}

/// Runs Python's signal handlers, so that Ctrl-C raises KeyboardInterrupt in the middle of a solve. It also
/// stops a call when the interpreter exits.
inline std::function<void()> signal_poll() {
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
