"""Hands a job, and the types that it may name, to the extension."""

import json
import os
from collections.abc import Iterable, Mapping
from pathlib import Path
from typing import Any

import numpy as np

from . import _core
from ._files import PathLike
from ._objective import Adapter, Objective
from .errors import InputError

JobLike = PathLike | Mapping[str, Any]
Objectives = Mapping[str, Objective] | None
Plugins = PathLike | Iterable[PathLike]


class Catalog:
    """The built-in types, and those that the caller adds. It must outlive the jobs that it has read."""

    def __init__(self, objectives: Objectives, plugins: Plugins, earlier: "Catalog | None" = None) -> None:
        """It keeps the additions of an `earlier` one, but for those that are given again."""
        if earlier:
            objectives, plugins = {**earlier.objectives, **(objectives or {})}, plugins or earlier._plugins
        self.registry = _core.Registry()
        self.additions: list[bytes] = []  # A run records these names, and asks for them on resuming.
        self.objectives: dict[str, Objective] = {}
        given = [plugins] if isinstance(plugins, str | os.PathLike) else plugins
        self._plugins: list[Path] = [Path(plugin).absolute() for plugin in given]
        for plugin in self._plugins:
            self.registry.load_plugin(os.fsencode(plugin))
            self.additions.append(os.fsencode(plugin.name))
        for name, objective in (objectives or {}).items():
            self._add(name, objective)

    def read(self, job: JobLike) -> _core.Job:
        if isinstance(job, str | os.PathLike):
            return _core.Job.load(os.fsencode(job), self.registry)
        return _core.Job.parse(self.text_of(job), os.getcwdb(), self.registry)

    def text_of(self, job: Mapping[str, Any]) -> str:
        """The job as JSON. Each objective in it is added to the types."""
        try:
            return json.dumps(job, indent=1, default=self._plain)
        except (TypeError, ValueError, RecursionError) as error:
            raise InputError(f"The job cannot be written as JSON: {error}") from error

    def _add(self, name: str, objective: Objective) -> None:
        self.registry.add_objective(name, Adapter(objective))
        self.additions.append(name.encode())
        self.objectives[name] = objective

    def _name_of(self, objective: Objective) -> str:
        for name, known in self.objectives.items():
            if known is objective:
                return name
        name, number = type(objective).__name__, 1
        while name in self.objectives:
            number += 1
            name = f"{type(objective).__name__}_{number}"
        self._add(name, objective)
        return name

    def _plain(self, value: object) -> object:
        if isinstance(value, Objective):
            return {"type": self._name_of(value)}
        if isinstance(value, complex):
            return [value.real, value.imag]
        if isinstance(value, np.ndarray | np.generic):
            return value.tolist()
        if isinstance(value, Mapping):
            return dict(value)
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        raise TypeError(f"it holds {value!r}.")
