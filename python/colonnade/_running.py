"""Runs and resumes jobs."""

import logging
import os
import shutil
import tempfile
import warnings
import weakref
from collections.abc import Callable
from dataclasses import dataclass

from . import _core
from ._folder import PathLike
from ._job import Catalog, JobLike, Objectives, Plugins
from ._result import Result


@dataclass(frozen=True)
class Progress:
    """One finished iteration, which is already saved."""

    iteration: int
    iterations: int
    objective: float
    best: float
    resolution: float
    seconds: float


@dataclass
class Observer:
    """Receives the extension's calls during a run."""

    on_progress: Callable[[Progress], object] | None

    def progress(self, iteration: int, iterations: int, *figures: float) -> None:
        if self.on_progress:
            self.on_progress(Progress(iteration, iterations, *figures))

    def note(self, message: str) -> None:
        logging.getLogger("colonnade").info("%s", message)

    def warn(self, message: str) -> None:
        warnings.warn(message, stacklevel=3)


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
    _core.run(checked, os.fsencode(folder), overwrite, catalog.additions, Observer(on_progress))
    return Result(folder)


def resume(
    folder: PathLike,
    iterations: int | None = None,
    *,
    objectives: Objectives = None,
    plugins: Plugins = (),
    on_progress: Callable[[Progress], object] | None = None,
) -> Result:
    """Goes on from the last checkpoint. `iterations` sets a new total.

    A folder never loads code, so pass the run's objectives and plugins again.
    """
    catalog = Catalog(objectives, plugins)
    _core.resume(os.fsencode(folder), catalog.registry, iterations, catalog.additions, Observer(on_progress))
    return Result(folder)


class _Scratch:
    """A temporary folder that goes when this object does."""

    def __init__(self) -> None:
        self._path = tempfile.mkdtemp(prefix="colonnade-")
        weakref.finalize(self, shutil.rmtree, self._path, ignore_errors=True)

    def __fspath__(self) -> str:
        return self._path
