// Lets the engine call an objective that is written in Python, and carries Python's exceptions back out.
#pragma once

#include <pybind11/pybind11.h>

#include <string>

#include "colonnade/plugin.hpp"

namespace colonnade::python {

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
  const pybind11::gil_scoped_acquire gil;
  try {
    return body();
  } catch (const pybind11::error_already_set& error) {
    if (error.matches(PyExc_KeyboardInterrupt)) throw RaisedAs<Interrupted>("Interrupted.", error);
    const std::string message = error.what();  // A traceback follows its first line.
    throw RaisedAs<RunError>(message.substr(0, message.find('\n')), error);
  }
}

/// `adapter` is an Adapter of colonnade/_objective.py. The GIL must be held when the result is destroyed.
ObjectiveFactory objective_factory(const pybind11::object& adapter);

void bind_context(pybind11::module_& module);

}  // namespace colonnade::python
