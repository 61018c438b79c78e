"""The script by which the `colonnade` program starts `export` and `report`.

It loads the package that it lies in, whatever other copy the interpreter has, and adds no folder to the
search path.
"""

import importlib.util
import os
import sys

UNSUITABLE = 69  # Tells the program to try its next interpreter.
OLDEST_PYTHON = (3, 10)
NEEDS = {"report": ("numpy", "h5py", "matplotlib")}


def launch() -> int:
    own_folder = os.path.dirname(os.path.realpath(__file__))
    sys.path[:] = [folder for folder in sys.path if os.path.realpath(folder) != own_folder]
    if sys.version_info < OLDEST_PYTHON:
        return UNSUITABLE
    try:
        for name in NEEDS.get(sys.argv[1], ()):
            importlib.import_module(name)
    except (ImportError, ValueError):  # A package built for another NumPy raises the second.
        return UNSUITABLE

    start = os.path.join(os.path.dirname(__file__), "__init__.py")
    spec = importlib.util.spec_from_file_location("colonnade", start)
    if spec is None or spec.loader is None:
        return UNSUITABLE
    sys.modules["colonnade"] = importlib.util.module_from_spec(spec)
    spec.loader.exec_module(sys.modules["colonnade"])
    return int(importlib.import_module("colonnade.__main__").main(sys.argv[1:]))


if __name__ == "__main__":
    sys.exit(launch())
