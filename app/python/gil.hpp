// How the library runs beside the interpreter: without the GIL, within the CPU quota, and not past its end.
//
// Python ends a daemon thread when it asks for the GIL during the shutdown, by unwinding its stack, which
// aborts a C++ program. So the library's calls are stopped before that, and their threads never ask again.
#pragma once

#include <pybind11/pybind11.h>

#include <functional>
#include <string>

#include "colonnade/errors.hpp"

namespace colonnade::python {

/// Every call into the library that may take long holds one.
class NativeCall {
 public:
  NativeCall();
  NativeCall(const NativeCall&) = delete;
  NativeCall& operator=(const NativeCall&) = delete;
  ~NativeCall();

 private:
  PyThreadState* state_;
};

using Unlocked = pybind11::call_guard<NativeCall>;

/// For `atexit`: stops the other threads' calls, and waits for them.
void stop_native_calls();

/// Never returns once the interpreter has begun to end its threads.
void wait_if_finalizing();

/// Runs Python's signal handlers, so that Ctrl-C raises KeyboardInterrupt in the middle of a solve. It also
/// stops a call when the interpreter exits.
std::function<void()> signal_poll();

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
  wait_if_finalizing();
  const pybind11::gil_scoped_acquire gil;
  try {
    return body();
  } catch (const pybind11::error_already_set& error) {
    if (error.matches(PyExc_KeyboardInterrupt)) throw RaisedAs<Interrupted>("Interrupted.", error);
    const std::string message = error.what();  // A traceback follows its first line.
    throw RaisedAs<RunError>(message.substr(0, message.find('\n')), error);
  }
}

}  // namespace colonnade::python
