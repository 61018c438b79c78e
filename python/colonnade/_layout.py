"""Exports a run's design, as GDSII for a fab or as CSV. Needs only the standard library."""

import filecmp
import math
import warnings
from collections.abc import Iterator, Sequence
from itertools import pairwise
from pathlib import Path

from . import _gdsii
from ._folder import NANOMETRES, Json, PathLike, RunFolder, read_folder, start_of, understanding, write_whole
from ._geometries.round import rings as _rings
from ._regions.edges.snap import snap
from .errors import InputError

# In database units. It forgives the noise of doubles, which is 1e-6 at GDSII's largest coordinate.
_NOISE = 1e-5
# In nanometres: from far under an atom to far over any pillar.
_DATABASE_UNITS = (1e-6, 1e6)
# Rings with more vertices than this are written as one octant. That is 16 MB, and then 1 GB.
_MOST_FLAT_VERTICES, _MOST_VERTICES = 2e6, 1e9
# Radii are not coordinates of the layout, and are rounded this much more finely than those.
_RADIUS_STEPS = 64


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
    _refuse_input(run, file, content)
    write_whole(file, content, _is_our_table if file.suffix.lower() == ".csv" else _is_our_layout)
    return file


def _refuse_input(run: RunFolder, file: Path, content: bytes) -> None:
    """An earlier export may be what the run started from. Its folder then has a copy."""
    if not file.is_file() or file.read_bytes() == content:
        return
    if any(filecmp.cmp(file, copy, shallow=False) for copy in run.path.glob("inputs/copy-*")):
        raise InputError(f"{file} is an input of the run in {run.path}. Choose another name.")


def _is_our_layout(file: Path) -> bool:
    return _gdsii.is_ours(start_of(file))


def _is_our_table(file: Path) -> bool:
    """Whether every line is just as we would write it, which no spreadsheet and hardly any edit leaves it."""
    try:
        header, *lines = file.read_bytes().decode().splitlines(keepends=True)
        rows = (line.split(",") for line in lines)
        again = [
            _csv_row(int(a), int(b), *map(float, (left, right, *y))) for a, b, left, right, _, _, *y in rows
        ]
    except (ValueError, TypeError):
        return False
    return header in map(_csv_header, NANOMETRES) and again == lines


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)


def _csv_header(unit: str) -> str:
    lengths = ("left", "right", "center", "width", "bottom", "top")
    return ",".join(["region", "pillar", *(f"{name}_{unit}" for name in lengths)]) + "\n"


def _csv_row(region: int, pillar: int, left: float, right: float, bottom: float, top: float) -> str:
    values = (left, right, (left + right) / 2, right - left, bottom, top)
    return f"{region},{pillar}," + ",".join(repr(float(value)) for value in values) + "\n"


def _csv_lines(run: RunFolder) -> Iterator[str]:
    yield _csv_header(run.unit)
    for number, (region, edges) in enumerate(zip(run.regions, run.edges, strict=True)):
        for pillar, (left, right) in enumerate(zip(edges[::2], edges[1::2], strict=True)):
            yield _csv_row(number, pillar, left, right, *region["y"])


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


def _require_rule(run: RunFolder, number: int, scale: float) -> None:
    keys, least, _ = _least_sizes(run.regions[number], scale)
    edges = run.edges[number]
    # A disc is as wide as its diameter.
    if run.is_round and edges and edges[0] == 0:
        edges = [-edges[1], *edges[1:]]
    for i, (left, right) in enumerate(pairwise(edges)):
        if (right - left - least[i % 2]) * scale < -1:
            raise InputError(
                f"{run.path / 'design.json'}: regions[{number}] has edges at {left:.10g} and "
                f"{right:.10g} {run.unit}, which are closer than its {keys[i % 2]} of {least[i % 2]:g}."
            )


def _warn_of_move(run: RunFolder, number: int, placed: Sequence[float], database_unit: float) -> None:
    scale = NANOMETRES[run.unit] / database_unit
    moved = max((abs(a * scale - b) for a, b in zip(run.edges[number], placed, strict=True)), default=0)
    if moved > 1:
        names = " and ".join(dict.fromkeys(_least_sizes(run.regions[number], scale)[0]))
        advice = "a finer database unit" if run.is_round else f"a database unit that divides {names}"
        _warn(
            f"Keeping {names} on the database grid moved an edge of region {number} by "
            f"{moved * database_unit:.3g} nm. Choose {advice}."
        )


def _snapped(run: RunFolder, number: int, database_unit: float) -> list[int]:
    region, scale = run.regions[number], NANOMETRES[run.unit] / database_unit
    _require_rule(run, number, scale)
    width, gap = _least_sizes(region, scale)[2]
    low, high = (round(end * scale) for end in region["x"])
    snapped = snap([edge * scale for edge in run.edges[number]], width, gap, low, high)
    _warn_of_move(run, number, snapped, database_unit)
    _warn_of_profile(run, number)
    return snapped


def _radii(run: RunFolder, number: int, database_unit: float) -> list[float]:
    """The nearest to the design's whose polygons keep the least sizes."""
    region, scale = run.regions[number], NANOMETRES[run.unit] / database_unit
    _require_rule(run, number, scale)
    width, gap = (
        math.ceil(_RADIUS_STEPS * (size + _rings.MARGIN)) for size in _least_sizes(region, scale)[2]
    )
    high = math.ceil(_RADIUS_STEPS * region["x"][1] * scale)
    # Along a whole diameter, a central disc or hole is a feature like any other.
    half = [_RADIUS_STEPS * edge * scale for edge in run.edges[number] if edge > 0]
    snapped = snap([-edge for edge in reversed(half)] + half, width, gap, -high, high)[len(half) :]
    radii = [0.0] * (len(half) % 2) + [edge / _RADIUS_STEPS for edge in snapped]
    _warn_of_move(run, number, radii, database_unit)
    _warn_of_profile(run, number)
    return radii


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
    rings: list[tuple[int, float, float, int]] = []
    for number, region in enumerate(run.regions):
        radii = _radii(run, number, database_unit)
        steps = _rings.steps_of(radii, _least_sizes(region, NANOMETRES[run.unit] / database_unit)[2], error)
        rings += zip([first_layer + number] * len(steps), radii[::2], radii[1::2], steps, strict=True)
    vertices = sum(2 * 8 * ring[3] for ring in rings)
    if vertices > _MOST_VERTICES:
        raise InputError(
            f"With a chord error of {error * database_unit:g} nm the rings have {vertices:.2g} vertices, and "
            f"the limit is {_MOST_VERTICES:g}. Choose a larger chord error."
        )
    whole = vertices <= _MOST_FLAT_VERTICES
    polygons = (
        (layer, polygon)
        for layer, inner, outer, count in rings
        for polygon in _rings.polygons(inner, outer, count, whole)
    )
    return _gdsii.encode(cell, database_unit * 1e-9, polygons, octant=not whole)
