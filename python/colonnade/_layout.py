"""Exports a run's design, as GDSII for a fab or as CSV. Needs only the standard library."""

import math
import warnings
from collections.abc import Iterator
from itertools import pairwise
from pathlib import Path

from . import _gdsii, _rings
from ._folder import NANOMETRES, Json, PathLike, RunFolder, read_folder, understanding, write_whole
from ._snap import snap
from .errors import InputError

# In database units. It forgives the noise of doubles, which is 1e-6 at GDSII's largest coordinate.
_NOISE = 1e-5
# In nanometres: from far under an atom to far over any pillar.
_DATABASE_UNITS = (1e-6, 1e6)
# Rings with more vertices than this are written as one octant. That is 16 MB, and then 1 GB.
_MOST_FLAT_VERTICES, _MOST_VERTICES = 2e6, 1e9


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
        elif run.is_round:
            if length is not None:
                raise InputError(
                    f"The length is {length:g}, but the design is round, and has none to choose."
                )
            content = _ring_stream(run, database_unit, cell, layer, chord_error)
        elif chord_error is not None:
            raise InputError(f"The chord error is {chord_error:g} nm, but only a round design has chords.")
        else:
            rectangles = _rectangles(run, length, database_unit, layer)
            content = _gdsii.encode(cell, database_unit * 1e-9, rectangles)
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


def _least_sizes(region: Json, scale: float) -> tuple[list[str], list[float], list[int]]:
    """For a width and for a gap: the keys that hold, their values, and those in whole database units."""
    keys = [key if key in region else "min_feature" for key in ("min_width", "min_gap")]
    least = [region.get(key, 0) for key in keys]
    return keys, least, [max(1, math.ceil(size * scale - _NOISE)) for size in least]


def _warn_of_profile(run: RunFolder, number: int) -> None:
    region = run.regions[number]
    if region.get("slant"):
        _warn(f"Region {number} is slanted. The layout shows its pillars at their feet.")
    if region["type"] in ("pillars", "lattice") and (region.get("taper") or "coat" in region):
        loss = 2 * (region["y"][1] - region["y"][0]) * math.tan(math.radians(region.get("taper", 0)))
        top = f" Their tops are {abs(loss):.4g} {run.unit} {'narrower' if loss > 0 else 'wider'}."
        _warn(f"The layout shows the bare pillars of region {number}, at their feet.{top if loss else ''}")


def _snapped(run: RunFolder, number: int, database_unit: float) -> list[int]:
    region, edges, scale = run.regions[number], run.edges[number], NANOMETRES[run.unit] / database_unit
    keys, least, (width, gap) = _least_sizes(region, scale)
    # A disc is as wide as its diameter, and its edge on the axis stays there.
    disc = run.is_round and bool(edges) and edges[0] == 0
    if disc:
        edges = [-edges[1], *edges[1:]]
    for i, (left, right) in enumerate(pairwise(edges)):
        if (right - left - least[i % 2]) * scale < -1:
            raise InputError(
                f"{run.path / 'design.json'}: regions[{number}] has edges at {left:.10g} and "
                f"{right:.10g} {run.unit}, which are closer than its {keys[i % 2]} of {least[i % 2]:g}."
            )
    exact = [edge * scale for edge in edges]
    low, high = (round(end * scale) for end in region["x"])
    snapped = snap(exact, width, gap, -high if disc else low, high)
    moved = max((abs(a - b) for a, b in zip(exact, snapped, strict=True)), default=0)
    if moved > 1:
        names = " and ".join(dict.fromkeys(keys))
        _warn(
            f"Keeping {names} on the database grid moved an edge of region {number} by "
            f"{moved * database_unit:.3g} nm. Choose a database unit that divides {names}."
        )
    _warn_of_profile(run, number)
    return [0, *snapped[1:]] if disc else snapped


def _rectangles(
    run: RunFolder, length: float | None, database_unit: float, first_layer: int
) -> Iterator[_gdsii.Polygon]:
    scale = NANOMETRES[run.unit] / database_unit
    if length is None:
        length = max(region["x"][1] for region in run.regions) - min(region["x"][0] for region in run.regions)
    for number, region in enumerate(run.regions):
        keys, _, (width, _) = _least_sizes(region, scale)
        if not math.isfinite(length * scale) or length <= 0 or round(length * scale) < width:
            raise InputError(
                f"The length is {length:g} {run.unit}. It must be finite, and at least {keys[0]} "
                f"and one database unit: {width / scale:g} {run.unit}."
            )
        snapped, top = _snapped(run, number, database_unit), round(length * scale)
        for left, right in zip(snapped[::2], snapped[1::2], strict=True):
            yield first_layer + number, (left, 0, right, 0, right, top, left, top)


def _ring_stream(
    run: RunFolder, database_unit: float, cell: str, first_layer: int, chord_error: float | None
) -> bytes:
    error = 1.0 if chord_error is None else chord_error / database_unit
    if not 0.5 <= error < math.inf:
        raise InputError(
            f"The chord error is {error * database_unit:g} nm. It must be finite, and at least half a "
            f"database unit: {database_unit / 2:g} nm."
        )
    rows = [_snapped(run, number, database_unit) for number in range(len(run.regions))]
    vertices = sum(_rings.vertex_count(edges, error) for edges in rows)
    if vertices > _MOST_VERTICES:
        raise InputError(
            f"With a chord error of {error * database_unit:g} nm the rings have {vertices:.2g} vertices, and "
            f"the limit is {_MOST_VERTICES:g}. Choose a larger chord error."
        )
    whole = vertices <= _MOST_FLAT_VERTICES
    polygons = (
        (first_layer + number, polygon)
        for number, edges in enumerate(rows)
        for inner, outer in zip(edges[::2], edges[1::2], strict=True)
        for polygon in _rings.polygons(inner, outer, whole, error)
    )
    return _gdsii.encode(cell, database_unit * 1e-9, polygons, octant=not whole)
