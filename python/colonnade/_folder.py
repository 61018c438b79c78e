"""Reads the JSON files of a run's folder, and writes files whole. Needs only the standard library."""

import json
import math
import os
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from ._paths import set_number
from .errors import Error, InputError, RunError

Json = dict[str, Any]
PathLike = str | os.PathLike[str]

FORMAT_VERSION = 1
NANOMETRES = {"nm": 1.0, "um": 1e3, "mm": 1e6}


@dataclass(frozen=True)
class RunFolder:
    """A snapshot of job.json, result.json and design.json. Lengths are in the job's unit.

    In `job`, the free numbers have the design's values.
    """

    path: Path
    job: Json
    result: Json
    edges: list[list[float]]
    free: dict[str, float] = field(default_factory=dict)

    @property
    def unit(self) -> str:
        return str(self.job["unit"])

    @property
    def is_round(self) -> bool:
        return bool(self.job.get("geometry") == "axisymmetric")

    @property
    def regions(self) -> list[Json]:
        return list(self.job.get("design", []))

    @property
    def cases(self) -> list[Json]:
        """The job as each case sees it."""
        return [self.job | case for case in self.case_changes]

    @property
    def case_changes(self) -> list[Json]:
        """What each case replaces. Unpolarized light is two cases."""
        changes = []
        for case in self.job.get("cases") or [{}]:
            both = (self.job | case).get("polarization") == "unpolarized"
            changes += [case | {"polarization": name} for name in ("TE", "TM")] if both else [case]
        return changes

    def constraint_values(self, case: int) -> list[float]:
        """The verified ones, where there are any."""
        verified = (self.result.get("verified") or {}).get("constraints")
        return list(verified[case] if verified else self.result["cases"][case].get("constraints", []))


def read_folder(folder: PathLike) -> RunFolder:
    path = Path(folder)
    if not (path / "job.json").is_file():
        raise InputError(f"{path} is not the folder of a run: it has no job.json.")
    with understanding(path):
        job = _read_json(path / "job.json")
        if job["unit"] not in NANOMETRES:
            raise InputError(f"{path / 'job.json'}: the unit must be nm, um or mm, not {job['unit']!r}.")
        result = _read_json(path / "result.json")
        file = path / "design.json"
        design = _read_json(file) if job.get("design") or (job.get("free") and file.exists()) else {}
        edges = _edges_of(design, file, job) if job.get("design") else []
        free = {key: float(value) for key, value in design.get("free", {}).items()}
        for key, value in free.items():
            set_number(job, key, value)
    return RunFolder(path, job, result, edges, free)


@contextmanager
def understanding(path: Path) -> Iterator[None]:
    """Turns the surprises of a damaged or edited folder into an InputError."""
    try:
        yield
    except Error:
        raise
    except (LookupError, TypeError, ValueError, AttributeError, ArithmeticError) as error:
        raise InputError(f"{path} holds a file that is not as Colonnade wrote it: {error!r}.") from error


def check_version(file: Path, version: object) -> None:
    if version != FORMAT_VERSION:
        raise InputError(
            f"{file} has format version {version}, and this Colonnade reads version {FORMAT_VERSION}."
        )


def write_whole(file: Path, content: bytes) -> None:
    """Replaces `file` at once, so that a full disk or a kill never leaves half of it."""
    partial = file.with_name(f".{os.getpid()}.partial")
    try:
        with partial.open("xb") as stream:
            stream.write(content)
            stream.flush()
            os.fsync(stream.fileno())
        partial.replace(file)
    except OSError as error:
        bad_path = isinstance(error, FileNotFoundError | NotADirectoryError | IsADirectoryError)
        raise (InputError if bad_path else RunError)(f"Cannot write {file}: {error.strerror}.") from error
    finally:
        if partial.exists():
            partial.unlink()


def printable(text: object) -> str:
    """Spells out control characters, which would otherwise steer a terminal or reorder a page."""
    return "".join(c if c.isprintable() else ascii(c)[1:-1] for c in str(text))


def _read_json(file: Path) -> Json:
    try:
        document: Json = json.loads(file.read_bytes())
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from error
    except (ValueError, RecursionError) as error:
        raise InputError(f"{file} is not valid JSON: {error}.") from error
    check_version(file, document.get("version", FORMAT_VERSION))
    return document


def _edges_of(design: Json, file: Path, job: Json) -> list[list[float]]:
    if len(design["regions"]) != len(job["design"]):
        raise InputError(
            f"{file} has {len(design['regions'])} regions, and the job has {len(job['design'])}."
        )
    scale = NANOMETRES[design["unit"]] / NANOMETRES[job["unit"]]
    regions = [[scale * edge for edge in region["edges"]] for region in design["regions"]]
    for number, edges in enumerate(regions):
        if len(edges) % 2 or not all(map(math.isfinite, edges)):
            raise InputError(f"{file}: regions[{number}].edges must be pairs of finite numbers.")
    return regions
