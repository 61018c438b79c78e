"""A job's objective and gradient, for the user's own optimizer."""

import json
import math
import threading
import warnings
from dataclasses import dataclass
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike, NDArray

from . import _core
from ._files import FORMAT_VERSION, NANOMETRES, PathLike, write_whole
from ._job import Catalog, JobLike, Objectives, Plugins
from ._regions import Edges
from .errors import InputError

Vector = NDArray[np.float64]


@dataclass(frozen=True)
class GradientCheck:
    """The largest relative difference between the adjoint gradient and finite differences."""

    passed: bool
    error: float
    threshold: float

    def __bool__(self) -> bool:
        return self.passed


class Problem:
    """The objective of a job as a function of its design variables `x`, to be maximized.

    For pillars, `x` holds the edges of all regions. The first evaluation compresses the operator, and all
    later ones reuse that.
    """

    def __init__(self, job: JobLike, *, objectives: Objectives = None, plugins: Plugins = ()) -> None:
        self._catalog = Catalog(objectives, plugins)
        checked = self._catalog.read(job)
        for message in checked.warnings:
            warnings.warn(message, stacklevel=2)
        self._native = _core.Problem(checked)
        self._solving = threading.Lock()  # One engine serves one thread at a time.

    @property
    def start(self) -> Vector:
        """The variables of the job's `start`."""
        return np.array(self._native.start())

    def value(self, x: ArrayLike) -> float:
        with self._solving:
            return self._native.evaluate(_listed(x), False)[0]

    def value_and_gradient(self, x: ArrayLike) -> tuple[float, Vector]:
        with self._solving:
            value, gradient = self._native.evaluate(_listed(x), True)
        return value, np.array(gradient)

    def bounds(self, x: ArrayLike | None = None) -> Vector:
        """Rows of (low, high) around `x` or the start. Every point of that box keeps `min_feature`."""
        return np.array(self._native.bounds(_listed(self.start if x is None else x)))

    def project(self, x: ArrayLike) -> Vector:
        """The nearest variables that keep `min_feature` and lie within the regions."""
        return np.array(self._native.project(_listed(x)))

    def edges(self, x: ArrayLike) -> list[Vector]:
        """The edges of each region, as they would be written."""
        return [np.array(edges) for edges in self._native.edges(_listed(x))]

    def write_design(self, x: ArrayLike, file: PathLike) -> None:
        """Writes a design.json, which a job reads with a start of type `file`."""
        nanometres = self._native.micrometres_per_unit() * NANOMETRES["um"]
        unit = next(name for name, size in NANOMETRES.items() if math.isclose(size, nanometres))
        regions = [Edges.stored(edges.tolist()) for edges in self.edges(x)]
        design = {"version": FORMAT_VERSION, "unit": unit, "regions": regions}
        write_whole(Path(file), json.dumps(design).encode(), _is_written_design)

    def check_gradient(self) -> GradientCheck:
        """Compares the adjoint gradient at the start with finite differences."""
        return GradientCheck(*self._native.check_gradient())


def _is_written_design(file: Path) -> bool:
    """A run's design.json has several lines, and a job has other keys."""
    try:
        design = json.loads(text := file.read_bytes())
        return list(design) == ["version", "unit", "regions"] and json.dumps(design).encode() == text
    except (ValueError, TypeError):
        return False


def _listed(x: ArrayLike) -> list[float]:
    vector = np.asarray(x)
    if vector.ndim != 1 or vector.dtype.kind not in "fiu" or not np.isfinite(vector).all():
        raise InputError(f"The variables must be one row of finite real numbers, not {vector!r}.")
    return vector.astype(float).tolist()
