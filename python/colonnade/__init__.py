"""Full-wave simulation and inverse design of centimetre-scale round and cylindrical metasurfaces."""

import importlib
from typing import TYPE_CHECKING

from ._layout import export
from .errors import Error, InputError, RunError

if TYPE_CHECKING:
    from ._fields import Fields
    from ._objective import (
        BeamOverlap,
        ConeWave,
        Context,
        DipolePower,
        FarField,
        Measurement,
        ModeAmplitude,
        Objective,
        OrderAmplitude,
        PointField,
    )
    from ._problem import GradientCheck, Problem
    from ._result import Result, load
    from ._running import Progress, resume, run, sweep
    from ._sweep import Sweep
    from .figures.page import report

    __version__: str

# These load on first use, so that `export` needs no NumPy and `report` needs no compiled extension.
_MODULES = {
    "._fields": ("Fields",),
    "._objective": (
        "BeamOverlap", "ConeWave", "Context", "DipolePower", "FarField", "Measurement", "ModeAmplitude",
        "Objective", "OrderAmplitude", "PointField",
    ),
    "._problem": ("GradientCheck", "Problem"),
    "._result": ("Result", "load"),
    "._running": ("Progress", "resume", "run", "sweep"),
    "._sweep": ("Sweep",),
    "._core": ("__version__",),
    ".figures.page": ("report",),
}  # fmt: skip

__all__ = [
    "BeamOverlap", "ConeWave", "Context", "DipolePower", "Error", "FarField", "Fields", "GradientCheck",
    "InputError", "Measurement", "ModeAmplitude", "Objective", "OrderAmplitude", "PointField", "Problem",
    "Progress", "Result", "RunError", "Sweep", "export", "load", "report", "resume", "run", "sweep",
]  # fmt: skip

if not TYPE_CHECKING:

    def __getattr__(name: str) -> object:
        for module, names in _MODULES.items():
            if name in names:
                return getattr(importlib.import_module(module, __name__), name)
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")


def __dir__() -> list[str]:
    return [*__all__, "__version__"]
