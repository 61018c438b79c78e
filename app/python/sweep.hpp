// Sweeps, for colonnade/_running.py.
#pragma once

#include <pybind11/pybind11.h>

namespace colonnade::python {

void bind_sweep(pybind11::module_& module);

}  // namespace colonnade::python
