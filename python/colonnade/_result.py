"""A run's results, as Python values."""

from dataclasses import replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._fields import Array, Fields, read_monitors, read_views
from ._files import Json, PathLike, understanding
from ._folder import read_folder
from .errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure

    from ._job import Catalog


class Result:
    """What a run's folder held when it was loaded. Fields are read when they are asked for."""

    def __init__(self, folder: PathLike, catalog: "Catalog | None" = None) -> None:
        self._catalog = catalog  # The objectives and plugins that its run was given, if that ran here.
        self._owner = folder  # A temporary folder lasts as long as the object that names it.
        run = read_folder(folder)
        self.folder: Path = run.path.absolute()
        self._run = replace(run, path=self.folder)
        self.job: Json = run.job
        self.summary: Json = run.result
        """All of result.json."""
        with understanding(run.path):
            self.status: str = run.result["status"]
            self.objective: float | None = run.result.get("objective")
            self.verified: float | None = run.verified.get("objective")
            """The objective of the same design on a finer grid or, on walls, a richer basis."""
            self.start_objective: float | None = run.result.get("start_objective")
            self.free: dict[str, float] = run.free
            """The design's value of each of the job's `free` numbers, by its path."""
            self.history: NDArray[np.float64] = np.array(run.result.get("history", []), dtype=float)
            self.design: list[NDArray[np.float64]] = [np.array(one.values, float) for one in run.regions]
            """The edges of each region: left, right, left, right, and so on. A region of posts has a row for
            each: x, y, and its diameter, or its length, width and rotation."""

    def __getstate__(self) -> dict[str, Any]:
        return self.__dict__ | {"_catalog": None}  # Code stays in its own process.

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        return f"<Result {self.status}: objective {self.objective}, verified {self.verified}, {self.folder}>"

    def _repr_html_(self) -> str:
        from .figures.page import summary

        return summary(self._run)

    def plot(self, name: str | None = None, case: int = 0) -> "Figure":
        """A figure of the report, such as "convergence", "design" or "focus", or a monitor's by its name.

        Without a name it is the first of the case. A notebook shows it, and `savefig` keeps it.
        """
        from .figures.page import figure

        self._case(case)
        return figure(self._run, name, case)

    def constraints(self, case: int = 0) -> NDArray[np.float64]:
        """The figure of each of a case's constraints, in the job's order. Verified, if the run was."""
        self._case(case)
        with understanding(self.folder):
            return np.array(self._run.constraint_values(case), dtype=float)

    def orders(self, case: int = 0) -> Fields:
        """A periodic job's travelling orders, as columns: side, order, angle, efficiency and amplitude.

        Among posts an order is two numbers, and an amplitude three. They also have azimuth, jones, and the
        efficiency and amplitude of two polarizations, as in same_amplitude and crossed_efficiency.
        Unpolarized light has no amplitudes.
        """
        listed = self._case(case).get("orders")
        if listed is None:
            raise InputError(
                f"Case {case} has no orders. A job with a `period` has them, once it has finished."
            )
        with understanding(self.folder):
            rows = [_flattened(row) for row in listed]
            columns: dict[str, Array] = {key: np.array([row[key] for row in rows]) for key in rows[0]}
            for key, values in columns.items():
                if key.endswith(("amplitude", "jones")):
                    columns[key] = values[..., 0] + 1j * values[..., 1]
        return Fields(columns, {})

    def monitor(self, name: str, case: int = 0) -> Fields:
        """A monitor's arrays. Its single figures, such as `power`, are arrays without a dimension."""
        entry: Json = _pick(self._case(case).get("monitors", {}), name, "monitor")
        arrays = {key: _array(value) for key, value in entry.items() if not isinstance(value, str)}
        if "group" in entry:
            arrays |= next(read_monitors(self.folder, case, name))
        elif points := self.job["monitors"][name].get("at"):
            places = np.array([self._run.geometry.whole_point(point) for point in points], dtype=float)
            arrays |= zip(self._run.geometry.coordinates, places.T, strict=True)
        return Fields(arrays, {"name": name, "type": entry.get("type")})

    def view(self, name: str, case: int = 0) -> Fields:
        """One of the standard views that the report draws, such as "near_field" or "focal_plane"."""
        self._case(case)
        views = read_views(self.folder, case)
        if not views and read_views(self.folder, 0):
            raise InputError(f"Case {case} has no views: a job of many cases stores them for eight only.")
        return _pick(views, name, "view")

    def _case(self, case: int) -> Json:
        cases: list[Json] = self.summary.get("cases", [])
        if not 0 <= case < len(cases):
            raise InputError(f"There is no case {case}. The run has {len(cases)}, numbered from 0.")
        return cases[case]


def load(folder: PathLike) -> Result:
    """Reads a run's folder, whether the run has finished or not."""
    return Result(folder)


def _pick(entries: dict[str, Any], name: str, kind: str) -> Any:
    if name not in entries:
        known = ", ".join(map(repr, entries)) or "none (they are measured at the end)"
        raise InputError(f"The run has no {kind} {name!r}. It has {known}.")
    return entries[name]


def _flattened(entry: Json) -> Json:
    """The keys of each inner object follow its own key and an underscore."""
    flat: Json = {}
    for key, value in entry.items():
        flat |= (
            {f"{key}_{name}": part for name, part in value.items()}
            if isinstance(value, dict)
            else {key: value}
        )
    return flat


def _array(value: object) -> Array:
    """In result.json, a list of pairs is a list of complex numbers."""
    array = np.array(value, dtype=float)
    return array[:, 0] + 1j * array[:, 1] if array.ndim == 2 else array
