"""Reads the JSON files of a run's folder, and writes files whole. Needs only the standard library."""

import json
import math
import os
import uuid
import warnings
import zlib
from collections.abc import Callable, Iterator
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
    """A snapshot of a run's job, result.json and design.json. Lengths are in the job's unit.

    `job` is the one that the results belong to, and its free numbers have the design's values.
    """

    path: Path
    job: Json
    result: Json
    edges: list[list[float]]
    free: dict[str, float] = field(default_factory=dict)
    edits: list[str] = field(default_factory=list)
    """A sentence for each file that has been edited since the run."""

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
        job, edits = used_job(path)
        if job["unit"] not in NANOMETRES:
            raise InputError(f"{path / 'job.json'}: the unit must be nm, um or mm, not {job['unit']!r}.")
        result = _read_json(path / "result.json")
        file = path / "design.json"
        design = _read_json(file) if job.get("design") or (job.get("free") and file.exists()) else {}
        edges = _edges_of(design, file, job) if job.get("design") else []
        free = {key: float(value) for key, value in design.get("free", {}).items()}
        for key, value in free.items():
            set_number(job, key, value)
        run = RunFolder(path, job, result, edges, free, edits + _edited_inputs(path))
        _require_own_result(run)
    for text in run.edits:
        warnings.warn(text, stacklevel=3)
    return run


def used_job(path: Path) -> tuple[Json, list[str]]:
    """The job that a folder's results belong to, and a sentence if its job.json is now another."""
    used = path / "job.used.json"
    if not used.exists():
        return _read_json(path / "job.json"), []
    job = _read_json(used)
    try:
        if _read_json(path / "job.json") == job:
            return job, []
    except InputError:
        pass  # An edit may have put comments in it.
    return job, ["job.json has been edited since it was solved. These results are those of job.used.json."]


def _edited_inputs(path: Path) -> list[str]:
    inputs = _read_json(path / "run.json").get("inputs", []) if holds_run(path) else []
    copies = {path / "inputs" / Path(entry["file"]).name: entry["checksum"] for entry in inputs}
    return [
        f"inputs/{file.name} has been edited since it was solved. The results are those of the earlier file."
        for file, checksum in copies.items()
        if file.is_file() and zlib.crc32(file.read_bytes()) != checksum
    ]


def _require_own_result(run: RunFolder) -> None:
    """A folder of the first release has no job.used.json, but its result names each case's light."""
    if run.free or (run.path / "job.used.json").exists():
        return
    for asked, solved in zip(run.cases, run.result.get("cases", []), strict=False):
        for key in {"wavelength", "polarization"} & asked.keys() & solved.keys():
            if asked[key] != solved[key]:
                raise InputError(
                    f"{run.path / 'job.json'} has the {key} {asked[key]!r}, but its result is for "
                    f"{solved[key]!r}. Undo that edit, or run the edited job in another folder."
                )


def holds_run(path: Path) -> bool:
    """Whether it has a run's marker. A job of the same name has a unit, and is none."""
    try:
        marker = json.loads((path / "run.json").read_bytes())
        return "plugins" in marker and "unit" not in marker
    except (OSError, ValueError, TypeError, RecursionError):
        return False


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


def is_foreign(file: Path, is_ours: Callable[[Path], bool]) -> bool:
    """Whether something is there that Colonnade cannot show it wrote."""
    return os.path.lexists(file) and not (file.is_file() and is_ours(file))


def start_of(file: Path) -> bytes:
    """Enough of it to hold the marks that Colonnade puts on its files."""
    with file.open("rb") as stream:
        return stream.read(1024)


def require_own(file: Path, is_ours: Callable[[Path], bool]) -> None:
    if is_foreign(file, is_ours):
        raise InputError(
            f"{file} already exists, and is not as Colonnade wrote it, so it is never replaced. "
            "Move it, or choose another name."
        )


def write_whole(file: Path, content: bytes, is_ours: Callable[[Path], bool]) -> None:
    """Replaces our own earlier `file` at once, so that a full disk or a kill never leaves half of it."""
    require_own(file, is_ours)
    partial = file.with_name(f".{uuid.uuid4().hex}.partial")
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
