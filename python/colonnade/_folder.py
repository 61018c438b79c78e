"""Reads the JSON files of a run's folder. Needs only the standard library."""

import copy
import json
import warnings
import zlib
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from ._files import NANOMETRES, Json, PathLike, read_json, understanding
from ._geometries import Geometry, geometry_of
from ._regions import Edges, Region, kind_of
from .errors import InputError

# A case takes these from the job, unless it has its own.
INHERITED = ("wavelength", "source", "objective")


@dataclass(frozen=True)
class RunFolder:
    """A snapshot of a run's job, result.json and design.json. Lengths are in the job's unit.

    `job` is the one that the results belong to, and its free numbers have the design's values.
    """

    path: Path
    job: Json
    result: Json
    geometry: Geometry
    regions: list[Region]
    free: dict[str, float]
    edits: list[str]
    """A sentence for each file that has been edited since the run."""

    @property
    def unit(self) -> str:
        """As a report spells it."""
        return str(self.job["unit"]).replace("um", "µm")

    @property
    def rows(self) -> list[Edges]:
        """The regions that are rows of pillars."""
        return [region for region in self.regions if isinstance(region, Edges)]

    @property
    def cases(self) -> list[Json]:
        """The job as each case sees it."""
        return [self.job | case for case in case_changes(self.job)]

    @property
    def verified(self) -> Json:
        """What the second, finer solve found. It is empty if there was none."""
        return self.result.get("verified") or {}

    def constraint_values(self, case: int) -> list[float]:
        """The verified ones, where there are any."""
        verified = self.verified.get("constraints")
        return list(verified[case] if verified else self.result["cases"][case].get("constraints", []))


def case_changes(job: Json) -> list[Json]:
    """What each case replaces in the job. Where TE and TM are apart, unpolarized light is two cases."""
    changes = []
    for case in job.get("cases") or [{}]:
        both = (job | case).get("polarization") == "unpolarized" and geometry_of(job).splits_unpolarized
        changes += [case | {"polarization": name} for name in ("TE", "TM")] if both else [case]
    return changes


def read_folder(folder: PathLike) -> RunFolder:
    path = Path(folder)
    if not (path / "job.json").is_file():
        raise InputError(f"{path} is not the folder of a run: it has no job.json.")
    with understanding(path):
        job, edits = used_job(path)
        if job["unit"] not in NANOMETRES:
            raise InputError(f"{path / 'job.json'}: the unit must be nm, um or mm, not {job['unit']!r}.")
        result = read_json(path / "result.json")
        file = path / "design.json"
        design = read_json(file) if job.get("design") or (job.get("free") and file.exists()) else {}
        free = {key: float(value) for key, value in design.get("free", {}).items()}
        for key, value in free.items():
            _set_number(job, key, value)
        regions = _read_regions(job, design, file) if job.get("design") else []
        run = RunFolder(path, job, result, geometry_of(job), regions, free, edits + _edited_inputs(path))
        _require_own_result(run)
    for text in run.edits:
        warnings.warn(text, stacklevel=3)
    return run


def used_job(path: Path) -> tuple[Json, list[str]]:
    """The job that a folder's results belong to, and a sentence if its job.json is now another."""
    used = path / "job.used.json"
    if not used.exists():
        return read_json(path / "job.json"), []
    job = read_json(used)
    try:
        if read_json(path / "job.json") == job:
            return job, []
    except InputError:
        pass  # An edit may have put comments in it.
    return job, ["job.json has been edited since it was solved. These results are those of job.used.json."]


def _edited_inputs(path: Path) -> list[str]:
    inputs = read_json(path / "run.json").get("inputs", []) if holds_run(path) else []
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


def _read_regions(job: Json, design: Json, file: Path) -> list[Region]:
    if len(design["regions"]) != len(job["design"]):
        raise InputError(
            f"{file} has {len(design['regions'])} regions, and the job has {len(job['design'])}."
        )
    scale = NANOMETRES[design["unit"]] / NANOMETRES[job["unit"]]
    pairs = enumerate(zip(job["design"], design["regions"], strict=True))
    return [kind_of(keys).read(keys, number, file, stored, scale) for number, (keys, stored) in pairs]


def _set_number(job: Json, path: str, value: float) -> None:
    """At a path with dots, such as design.0.y.1. In an inherited key it also sets each case's own copy."""
    words = path.split(".")
    cases = job.get("cases", [])
    if words[0] == "cases" and cases and words[2] in INHERITED and words[2] in job:
        cases[int(words[1])].setdefault(words[2], copy.deepcopy(job[words[2]]))
    for owner in [job, *cases] if words[0] in INHERITED else [job]:
        _set(owner, words, value)


def _set(owner: Any, words: list[str], value: float) -> None:
    if isinstance(owner, list):
        key: int | str | None = int(words[0])
        rest = words[1:]
    else:
        # The name of a material may hold dots.
        end = next((end for end in range(len(words), 0, -1) if ".".join(words[:end]) in owner), 0)
        key, rest = ".".join(words[:end]) or None, words[end:]
    if key is None:
        return
    if not rest:
        owner[key] = value
        return
    if isinstance(owner[key], int | float):  # A real index, of which the path names one part.
        owner[key] = [owner[key], 0.0]
    _set(owner[key], rest, value)
