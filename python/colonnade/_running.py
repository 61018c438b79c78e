"""Runs, resumes and sweeps jobs."""

import logging
import os
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass
from numbers import Real

from . import _core
from ._files import PathLike
from ._job import Catalog, JobLike, Objectives, Plugins
from ._result import Result
from ._sweep import Sweep, holds_sweep
from .errors import InputError


@dataclass(frozen=True)
class Progress:
    """One finished iteration, which is already saved."""

    iteration: int
    iterations: int
    objective: float
    best: float
    resolution: float
    seconds: float


class Observer:
    """Receives the extension's calls. `progress` takes the figures of an iteration, or a sweep's counts."""

    def __init__(self, progress: Callable[..., object] | None) -> None:
        self.progress = progress or (lambda *_: None)

    @classmethod
    def of_run(cls, on_progress: Callable[[Progress], object] | None) -> "Observer":
        return cls(on_progress and (lambda *figures: on_progress(Progress(*figures))))

    def message(self, raw: bytes, is_warning: bool) -> None:
        text = raw.decode(errors="backslashreplace")
        if is_warning:
            warnings.warn(text, stacklevel=3)
        else:
            logging.getLogger("colonnade").info("%s", text)


def run(
    job: JobLike,
    folder: PathLike | None = None,
    *,
    overwrite: bool = False,
    objectives: Objectives = None,
    plugins: Plugins = (),
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Simulates or optimizes a job, given as a file or a dict, and keeps the run in `folder`.

    Without a folder it uses a temporary one, which lasts as long as the result.
    """
    catalog = Catalog(objectives, plugins)
    checked = catalog.read(job)
    if folder is None:
        folder = _Scratch()
    _core.run(checked, os.fsencode(folder), overwrite, catalog.additions, Observer.of_run(on_progress))
    return Result(folder, catalog)


def resume(
    folder: PathLike,
    iterations: int | None = None,
    *,
    objectives: Objectives = None,
    plugins: Plugins = (),
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Goes on from the last checkpoint. `iterations` sets a new total.

    A folder never loads code, so pass the run's objectives and plugins again, or else its `Result`.
    """
    if holds_sweep(folder):
        raise InputError(
            f"{os.fspath(folder)} holds a sweep. To go on with it, call `sweep` again as before."
        )
    catalog = _catalog_for(folder, objectives, plugins)
    observer = Observer.of_run(on_progress)
    _core.resume(os.fsencode(folder), catalog.registry, iterations, catalog.additions, observer)
    return Result(folder, catalog)


def sweep(
    job: JobLike,
    vary: Mapping[str, Iterable[float] | str],
    folder: PathLike | None = None,
    *,
    overwrite: bool = False,
    objectives: Objectives = None,
    plugins: Plugins = (),
    on_progress: Callable[[int, int], object] | None = None,
) -> Sweep:
    """Simulates a job, or a run's design, at every combination of the values in `vary`.

    `vary` maps a path, such as "source.angle", to numbers or to a range such as "0:10:21". The same call with
    the same folder goes on with a sweep that was stopped. `on_progress` receives the points done, and in all.
    """
    if not isinstance(vary, Mapping):
        raise InputError(f'vary is {vary!r}, but must be a mapping such as {{"wavelength": [1.5, 1.6]}}.')
    varied = [(str(path), _values(path, values)) for path, values in vary.items()]
    catalog = _catalog_for(job, objectives, plugins)
    if isinstance(job, str | os.PathLike):
        path, text = os.fsencode(job), None
    else:
        path, text = os.getcwdb(), catalog.text_of(job)
    if folder is None:
        folder = _Scratch()
    _core.sweep(
        path,
        text,
        varied,
        os.fsencode(folder),
        overwrite,
        not catalog.objectives,  # All points share one object, which may keep state between its calls.
        catalog.registry,
        catalog.additions,
        Observer(on_progress),
    )
    return Sweep(folder)


def _catalog_for(subject: JobLike, objectives: Objectives, plugins: Plugins) -> Catalog:
    """A result remembers what its run was given."""
    return Catalog(objectives, plugins, subject._catalog if isinstance(subject, Result) else None)


def _values(path: str, values: Iterable[float] | str) -> str | list[float]:
    if isinstance(values, str):
        return values
    rule = f"Cannot vary {path!r}: its values must be a list of real numbers, or a range such as '0:1:11'"
    if not isinstance(values, Iterable):
        raise InputError(f"{rule}, and not {values!r}.")
    numbers: list[float] = []
    for value in values:
        if not isinstance(value, Real):
            raise InputError(f"{rule}, and one is {value!r}.")
        numbers.append(float(value))
    return numbers


class _Scratch:
    """A temporary folder that goes when this object does."""

    def __init__(self) -> None:
        self._path = tempfile.mkdtemp(prefix="colonnade-")
        weakref.finalize(self, self._remove, self._path, os.getpid())

    @staticmethod
    def _remove(path: str, owner: int) -> None:
        if os.getpid() == owner:  # A forked child has a copy of this object, but the folder is not its own.
            shutil.rmtree(path, ignore_errors=True)

    def __fspath__(self) -> str:
        return self._path
