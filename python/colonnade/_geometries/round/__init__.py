"""A device whose section is turned round the y axis, so that x is a radius.

Its layout has polygons on a grid, in database units, which keep the least sizes as drawn. Rounding a vertex
moves a side by up to half a diagonal of the grid, and so a width by a whole one. The two sides of a narrow
ring or gap have their vertices at the same angles. They are then parallel, and their chords take next to
nothing more.
"""

import math
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from ..._files import Json
from ..._gdsii import MAX_VERTICES, Mask, encode
from ..._regions import Edges, Span
from ...errors import InputError
from ..geometry import Geometry, Light, channels_with

if TYPE_CHECKING:
    from ..._folder import RunFolder
    from ...figures.canvas import Plate
    from ...figures.case import Case, Views

# An eighth of the lens and its seven images fill the plane, and all of them keep to the grid.
OCTANT = math.pi / 4
# By how much two radii must be further apart than a least size, and the part of that which chords may take.
MARGIN, _CHORD_LOSS = 1.5, 0.05
# Rings with more vertices than the first are written as one octant. That is 16 MB, and the second is 1 GB.
_MOST_FLAT_VERTICES, _MOST_VERTICES = 2e6, 1e9


class Round(Geometry):
    coordinates, cross_section_unit = "xyz", "{}²"
    channels = channels_with(guided="Guided outwards")
    far_field = (
        "power_per_steradian",
        "Power per steradian\n(|field|² · {}² / sr)",
        "The power that leaves in each direction of the plane z = 0.",
    )

    def light(self, settings: Json) -> Light:
        along_axis = settings["source"]["type"] == "dipole" and settings["source"].get("angle") == 0
        return Light("", "Ey" if along_axis else "Ex", "E", ["Ex", "Ey", "Ez"])

    def layout(self, regions: list[Edges], mask: Mask) -> bytes:
        if (length := mask.length) is not None:
            raise InputError(f"The length is {length:g}, but the design is round, and has none to choose.")
        nanometres = mask.database_unit if mask.chord_error is None else mask.chord_error
        if not 0.5 <= (chord_error := nanometres / mask.database_unit) < math.inf:
            raise InputError(
                f"The chord error is {nanometres:g} nm. It must be finite, and at least half a "
                f"database unit: {mask.database_unit / 2:g} nm."
            )
        rings: list[tuple[int, Span, int]] = []
        for region in regions:
            spans = region.rings(mask, MARGIN)
            steps = _steps_of(spans, region.least_sizes(mask), chord_error)
            rings += zip([mask.first_layer + region.number] * len(spans), spans, steps, strict=True)
        vertices = sum(2 * 8 * steps for _, _, steps in rings)
        if vertices > _MOST_VERTICES:
            raise InputError(
                f"With a chord error of {nanometres:g} nm the rings have {vertices:.2g} vertices, and "
                f"the limit is {_MOST_VERTICES:g}. Choose a larger chord error."
            )
        whole = vertices <= _MOST_FLAT_VERTICES
        polygons = ((layer, one) for layer, span, steps in rings for one in _polygons(*span, steps, whole))
        return encode(mask, polygons, octant=not whole)

    def case_plates(self, case: "Case", views: "Views") -> Iterator["Plate"]:
        from .plates import case_plates

        return case_plates(case, views)

    def design_plates(self, run: "RunFolder") -> Iterator["Plate"]:
        from .plates import from_above

        return from_above(run)

    def with_images(self, spans: list[Span], low: float, high: float) -> list[Span]:
        # A central disc and its image are one.
        rings = [(inner, outer) for inner, outer in spans if inner > 0]
        disc = [(-outer, outer) for inner, outer in spans if inner <= 0]
        return [(-outer, -inner) for inner, outer in reversed(rings)] + disc + rings


def _steps_of(rings: list[Span], least: Sequence[float], chord_error: float) -> list[int]:
    """For each ring: its chords on an octant. `least` is the least width and gap."""
    # Polygons of the circles' areas are nearer to each other than the circles by step² / 24.
    longest = min(OCTANT, math.sqrt(24 * _CHORD_LOSS / (max(least) + MARGIN)))
    steps: list[int] = []
    next_ring = math.inf
    for inner, outer in reversed(rings):
        if next_ring - outer < least[1] + MARGIN + 2 * chord_error:
            steps.append(steps[-1])
        else:
            steps.append(math.ceil(OCTANT / min(longest, 2 * math.acos(max(0.0, 1 - chord_error / outer)))))
        next_ring = inner
    return steps[::-1]


def _polygons(inner: float, outer: float, octant_steps: int, whole: bool) -> Iterator[list[int]]:
    """Those of a whole ring or of its first octant, each as x, y, x, y, ..., without the closing vertex."""
    # Every ring has its vertices on the axes and the diagonals, so that both forms give one picture.
    steps = octant_steps * (8 if whole else 1)
    step = (2 * math.pi if whole else OCTANT) / steps
    # The vertices lie a little outside the circle, so that the polygon has the circle's area.
    swell = math.sqrt(step / math.sin(step))
    cosines = [swell * math.cos(i * step) for i in range(steps + 1)]
    sines = [swell * math.sin(i * step) for i in range(steps + 1)]
    if not whole:
        sines[-1] = cosines[-1]

    def arc(radius: float, places: range) -> list[int]:
        flat = [0] * (2 * len(places))
        flat[0::2] = [round(radius * cosines[i]) for i in places]
        flat[1::2] = [round(radius * sines[i]) for i in places]
        return flat

    if whole and inner == 0 and steps <= MAX_VERTICES:
        yield arc(outer, range(steps))
        return
    # A whole ring has a hole, which no polygon may have.
    pieces = max(math.ceil(steps / (MAX_VERTICES // 2 - 1)), 2 if whole else 1)
    for piece in range(pieces):
        first, last = piece * steps // pieces, (piece + 1) * steps // pieces
        back = arc(inner, range(last, first - 1, -1)) if inner > 0 else [0, 0]
        yield arc(outer, range(first, last + 1)) + back
