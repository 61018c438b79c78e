"""A sweep's results, as arrays."""

import math
import re
import warnings
from collections.abc import Iterator, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from ._files import Json, PathLike, read_csv, read_json, understanding
from ._folder import case_changes, holds_run, used_job
from .errors import InputError

if TYPE_CHECKING:
    from matplotlib.figure import Figure


def holds_sweep(folder: PathLike) -> bool:
    # A run that has replaced a sweep may have left its files.
    return (Path(folder) / "sweep.json").exists() and not holds_run(Path(folder))


class Sweep(Mapping[str, NDArray[Any]]):
    """What a sweep's folder held when it was loaded: a mapping from each column of sweep.csv to an array.

    A figure that a row lacks is NaN.
    """

    def __init__(self, folder: PathLike) -> None:
        self._owner = folder  # A temporary folder lasts as long as the object that names it.
        path = Path(folder)
        if not holds_sweep(path):
            raise InputError(f"{path} is not the folder of a sweep.")
        self.folder: Path = path.absolute()
        with understanding(path):
            job, self._edits = used_job(path)
            self.job: Json = job
            self.summary: Json = read_json(path / "sweep.json")
            """All of sweep.json."""
            self.status: str = self.summary["status"]
            self.axes: dict[str, NDArray[np.float64]] = {
                axis["path"]: np.array(axis["values"], dtype=float) for axis in self.summary["vary"]
            }
            """The values of each varied path."""
            self._columns = _read_table(path / "sweep.csv", list(self.axes))
        for text in self._edits:
            warnings.warn(text, stacklevel=2)

    def __getitem__(self, column: str) -> NDArray[Any]:
        return self._columns[column]

    def __iter__(self) -> Iterator[str]:
        return iter(self._columns)

    def __len__(self) -> int:
        return len(self._columns)

    def __fspath__(self) -> str:
        return str(self.folder)

    def __repr__(self) -> str:
        axes = " by ".join(f"{len(values)} of {path}" for path, values in self.axes.items())
        return f"<Sweep {self.status}: {axes}, {self.folder}>"

    def grid(self, column: str, case: int = 0) -> NDArray[np.float64]:
        """One figure of one case, with a dimension for each of `axes`. It is NaN where not solved."""
        figures = [name for name, values in self.items() if values.dtype.kind != "O"]
        if column not in figures:
            raise InputError(f"The sweep has no figure {column!r}. It has {', '.join(map(repr, figures))}.")
        cases = len(case_changes(self.job))
        if not 0 <= case < cases:
            raise InputError(f"There is no case {case}. The sweep has {cases}, numbered from 0.")
        rows = self["case"] == case
        # Rows are placed by their values, since a sweep that was stopped lacks some.
        distinct = [np.unique(values) for values in self.axes.values()]
        found = np.full([len(values) for values in distinct], math.nan)
        with understanding(self.folder):
            places = map(np.searchsorted, distinct, (self[path][rows] for path in self.axes))
            found[tuple(places)] = self[column][rows]
        return found[np.ix_(*map(np.searchsorted, distinct, self.axes.values()))]

    def plot(self, column: str | None = None, case: int = 0) -> "Figure":
        """A curve or a map of one figure, or else the report's first picture. A notebook shows it."""
        from .figures.sweep.plates import plot

        return plot(self, column, case)


def _read_table(file: Path, paths: list[str]) -> dict[str, NDArray[Any]]:
    # A sweep that has only just begun has no table.
    header, *rows = read_csv(file) if file.exists() else [[*paths, "case", "error"]]
    cells = list(zip(*rows, strict=True)) or [()] * len(header)
    columns = {name: _column(name, values) for name, values in zip(header, cells, strict=True)}
    return {name: columns[name] for name in [*paths, "case"]} | columns


def _column(name: str, cells: Sequence[str]) -> NDArray[Any]:
    if name == "case":
        return np.array([int(cell) for cell in cells], dtype=int)
    try:
        if name != "error":
            return np.array([float(cell or "nan") for cell in cells], dtype=float)
    except ValueError:
        pass
    # An apostrophe keeps a spreadsheet from taking a text for a formula.
    return np.array([re.sub(r"^'(?=[=+@\t\r-])", "", cell) for cell in cells], dtype=object)
