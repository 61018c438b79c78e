"""Exports a run's design, as GDSII for a fab or as CSV. Needs only the standard library."""

import filecmp
import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path

from . import _gdsii
from ._files import NANOMETRES, PathLike, read_csv, understanding, write_whole
from ._folder import read_folder
from ._regions import Posts
from .errors import InputError

# In nanometres: from far under an atom to far over any pillar.
_DATABASE_UNITS = (1e-6, 1e6)


def export(
    folder: PathLike,
    output: PathLike,
    *,
    length: float | None = None,
    database_unit: float = 1.0,
    cell: str = "COLONNADE",
    layer: int = 1,
    chord_error: float | None = None,
) -> Path:
    """Writes the design in a run's folder to `output`, which ends in .gds or .csv, and returns that path.

    For GDSII, `length` is the pillars' extent along z in the job's unit (by default the design's width),
    `database_unit` is in nanometres, and the regions take the layers from `layer` upwards. A round design has
    no length. Its polygons keep within `chord_error` nanometres of the circles: by default one database unit.
    Posts are written only as CSV, in the form that a job reads.
    """
    file = Path(output)
    if file.suffix.lower() not in (".gds", ".gds2", ".gdsii", ".csv"):
        raise InputError(f"The name {file} must end in .gds or .csv, which chooses the format.")
    if not _DATABASE_UNITS[0] <= database_unit <= _DATABASE_UNITS[1]:
        raise InputError(f"The database unit is {database_unit:g} nm. It must lie between 1e-6 and 1e6 nm.")
    run = read_folder(folder)
    if not run.regions:
        raise InputError(f"The job in {run.path} has no design regions, so there is nothing to export.")
    with understanding(run.path):
        unit, status = run.job["unit"], run.result["status"]
        if status != "finished":
            warnings.warn(
                f"The run's status is {status!r}, so this design has not been verified.", stacklevel=2
            )
        posts = [region for region in run.regions if isinstance(region, Posts)]
        if file.suffix.lower() == ".csv" and posts:
            if len(posts) > 1:
                raise InputError(f"The design has {len(posts)} regions of posts, and a table holds only one.")
            content, is_ours = _posts_table(posts[0].titles(unit), posts[0].values), _is_our_posts_table
        elif file.suffix.lower() == ".csv":
            pillars = (
                (region.number, pillar, *span, *region.keys["y"])
                for region in run.rows
                for pillar, span in enumerate(region.spans)
            )
            content, is_ours = _table(unit, pillars), _is_our_table
        else:
            mask = _gdsii.Mask(unit, length, database_unit, cell, layer, chord_error)
            content, is_ours = run.geometry.layout(run.rows, mask), _gdsii.is_ours
    _refuse_input(run.path, file, content)
    write_whole(file, content, is_ours)
    return file


def _refuse_input(folder: Path, file: Path, content: bytes) -> None:
    """An earlier export may be what the run started from. Its folder then has a copy."""
    if not file.is_file() or file.read_bytes() == content:
        return
    if any(filecmp.cmp(file, copy, shallow=False) for copy in folder.glob("inputs/copy-*")):
        raise InputError(f"{file} is an input of the run in {folder}. Choose another name.")


def _table(unit: str, pillars: Iterable[Sequence[float]]) -> bytes:
    lengths = ("left", "right", "center", "width", "bottom", "top")
    lines = [",".join(["region", "pillar", *(f"{name}_{unit}" for name in lengths)])]
    for region, pillar, left, right, bottom, top in pillars:
        center, width = (left + right) / 2, right - left
        lines.append(f"{region},{pillar},{left},{right},{center},{width},{float(bottom)},{float(top)}")
    return "\n".join([*lines, ""]).encode()


def _is_our_table(file: Path) -> bool:
    """Whether every line is just as we would write it, which no spreadsheet and hardly any edit leaves it."""
    try:
        (*_, last_title), *rows = read_csv(file)
        unit = last_title.removeprefix("top_")
        pillars = ((int(a), int(b), *map(float, (left, right, *y))) for a, b, left, right, _, _, *y in rows)
        return unit in NANOMETRES and _table(unit, pillars) == file.read_bytes()
    except ValueError:
        return False


def _posts_table(titles: Sequence[str], posts: Iterable[Sequence[float]]) -> bytes:
    lines = (",".join(repr(float(value)) for value in post) for post in posts)
    return "\n".join([",".join(titles), *lines, ""]).encode()


def _is_our_posts_table(file: Path) -> bool:
    """As for pillars. The titles must have their units."""
    try:
        titles, *rows = read_csv(file)
        posts = ([float(cell) for cell in row] for row in rows)
        has_unit = titles[:1] in ([f"x_{unit}"] for unit in NANOMETRES)
        return has_unit and _posts_table(titles, posts) == file.read_bytes()
    except ValueError:
        return False
