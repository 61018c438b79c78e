// Lets the engine call an objective that is written in Python.
#pragma once

#include <pybind11/pybind11.h>

#include "app/python/gil.hpp"
#include "colonnade/plugin.hpp"

namespace colonnade::python {

/// `adapter` is an Adapter of colonnade/_objective.py. The GIL must be held when the result is destroyed.
ObjectiveFactory objective_factory(const pybind11::object& adapter);

void bind_context(pybind11::module_& module);

}  // namespace colonnade::python
