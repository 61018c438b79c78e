"""Exports a run's design, as GDSII for a fab or as CSV. Needs only the standard library."""

import math
import warnings
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from . import _gdsii
from ._folder import NANOMETRES, PathLike, RunFolder, read_folder, understanding, write_whole
from ._snap import snap
from .errors import InputError

# In database units. It forgives the noise of doubles, which is 1e-6 at GDSII's largest coordinate.
_NOISE = 1e-5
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
) -> Path:
    """Writes the design in a run's folder to `output`, which ends in .gds or .csv, and returns that path.

    For GDSII, `length` is the pillars' extent along z in the job's unit (by default the design's width),
    `database_unit` is in nanometres, and the regions take the layers from `layer` upwards.
    """
    file = Path(output)
    if file.suffix.lower() not in (".gds", ".gds2", ".gdsii", ".csv"):
        raise InputError(f"The name {file} must end in .gds or .csv, which chooses the format.")
    if not _DATABASE_UNITS[0] <= database_unit <= _DATABASE_UNITS[1]:
        raise InputError(f"The database unit is {database_unit:g} nm. It must lie between 1e-6 and 1e6 nm.")
    run = read_folder(folder)
    if not run.edges:
        raise InputError(f"The job in {run.path} has no design regions, so there is nothing to export.")
    with understanding(run.path):
        if run.result["status"] != "finished":
            _warn(f"The run's status is {run.result['status']!r}, so this design has not been verified.")
        if file.suffix.lower() == ".csv":
            content = "".join(_csv_lines(run)).encode()
        else:
            content = _gdsii.encode(
                cell, database_unit * 1e-9, _rectangles(run, length, database_unit, layer)
            )
    write_whole(file, content)
    return file


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)


def _csv_lines(run: RunFolder) -> Iterator[str]:
    lengths = ("left", "right", "center", "width", "bottom", "top")
    yield ",".join(["region", "pillar", *(f"{name}_{run.unit}" for name in lengths)]) + "\n"
    for number, (region, edges) in enumerate(zip(run.regions, run.edges, strict=True)):
        for pillar, (left, right) in enumerate(zip(edges[::2], edges[1::2], strict=True)):
            values = (left, right, (left + right) / 2, right - left, *region["y"])
            yield f"{number},{pillar}," + ",".join(repr(float(value)) for value in values) + "\n"


def _rectangles(
    run: RunFolder, length: float | None, database_unit: float, first_layer: int
) -> Iterator[_gdsii.Rectangle]:
    scale = NANOMETRES[run.unit] / database_unit
    if length is None:
        length = max(region["x"][1] for region in run.regions) - min(region["x"][0] for region in run.regions)
    for number, (region, edges) in enumerate(zip(run.regions, run.edges, strict=True)):
        # The keys that hold for a width and for a gap.
        keys = [key if key in region else "min_feature" for key in ("min_width", "min_gap")]
        least = [region.get(key, 0) for key in keys]
        width, gap = (max(1, math.ceil(size * scale - _NOISE)) for size in least)
        if not math.isfinite(length * scale) or length <= 0 or round(length * scale) < width:
            raise InputError(
                f"The length is {length:g} {run.unit}. It must be finite, and at least {keys[0]} "
                f"and one database unit: {width / scale:g} {run.unit}."
            )
        for i, (left, right) in enumerate(pairwise(edges)):
            if (right - left - least[i % 2]) * scale < -1:
                raise InputError(
                    f"{run.path / 'design.json'}: regions[{number}] has edges at {left:.10g} and "
                    f"{right:.10g} {run.unit}, which are closer than its {keys[i % 2]} of {least[i % 2]:g}."
                )
        exact = [edge * scale for edge in edges]
        snapped = snap(exact, width, gap, round(region["x"][0] * scale), round(region["x"][1] * scale))
        moved = max((abs(a - b) for a, b in zip(exact, snapped, strict=True)), default=0)
        if moved > 1:
            names = " and ".join(dict.fromkeys(keys))
            _warn(
                f"Keeping {names} on the database grid moved an edge of region {number} by "
                f"{moved * database_unit:.3g} nm. Choose a database unit that divides {names}."
            )
        if region.get("slant"):
            _warn(f"Region {number} is slanted. The layout shows its pillars at their feet.")
        if region["type"] in ("pillars", "lattice") and (region.get("taper") or "coat" in region):
            loss = 2 * (region["y"][1] - region["y"][0]) * math.tan(math.radians(region.get("taper", 0)))
            top = f" Their tops are {abs(loss):.4g} {run.unit} {'narrower' if loss > 0 else 'wider'}."
            _warn(
                f"The layout shows the bare pillars of region {number}, at their feet.{top if loss else ''}"
            )
        for left, right in zip(snapped[::2], snapped[1::2], strict=True):
            yield first_layer + number, left, 0, right, round(length * scale)
