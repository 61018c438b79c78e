"""Turns rings into polygons on a grid, which keep the least sizes as drawn. Lengths are in database units.

Rounding a vertex moves a side by up to half a diagonal of the grid, and so a width by a whole one. The two
sides of a narrow ring or gap have their vertices at the same angles. They are then parallel, and their chords
take next to nothing more.
"""

import math
from collections.abc import Iterator, Sequence

from ..._gdsii import MAX_VERTICES

# An eighth of the lens and its seven images fill the plane, and all of them keep to the grid.
OCTANT = math.pi / 4
# By how much two radii must be further apart than a least size, and the part of that which chords may take.
MARGIN, _CHORD_LOSS = 1.5, 0.05


def steps_of(radii: Sequence[float], least: Sequence[float], chord_error: float) -> list[int]:
    """For each ring: its chords on an octant. `least` is the least width and gap."""
    # Polygons of the circles' areas are nearer to each other than the circles by step² / 24.
    longest = min(OCTANT, math.sqrt(24 * _CHORD_LOSS / (max(least) + MARGIN)))
    steps: list[int] = []
    for outer in range(len(radii) - 1, 0, -2):
        if steps and radii[outer + 1] - radii[outer] < least[1] + MARGIN + 2 * chord_error:
            steps.append(steps[-1])
        else:
            step = min(longest, 2 * math.acos(max(0.0, 1 - chord_error / radii[outer])))
            steps.append(math.ceil(OCTANT / step))
    return steps[::-1]


def polygons(inner: float, outer: float, octant_steps: int, whole: bool) -> Iterator[list[int]]:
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
