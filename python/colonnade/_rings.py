"""Turns rings into polygons on a grid. All lengths are in database units."""

import math
from collections.abc import Iterator, Sequence

from ._gdsii import MAX_VERTICES

# An eighth of the lens and its seven images fill the plane, and all of them keep to the grid.
OCTANT = math.pi / 4


def steps_for(radius: float, span: float, chord_error: float) -> int:
    """So many chords on the angle `span` stay within the error, when they cross the circle."""
    return max(1, math.ceil(span / min(OCTANT, 2 * math.acos(max(0.0, 1 - chord_error / radius)))))


def vertex_count(edges: Sequence[int], chord_error: float) -> int:
    return sum(2 * steps_for(outer, 2 * math.pi, chord_error) for outer in edges[1::2])


def polygons(inner: int, outer: int, whole: bool, chord_error: float) -> Iterator[list[int]]:
    """Those of a whole ring or of its first octant, each as x, y, x, y, ..., without the closing vertex."""
    # Every ring has its vertices on the axes and the diagonals, so that both forms give one picture.
    steps = steps_for(outer, OCTANT, chord_error) * (8 if whole else 1)
    step = (2 * math.pi if whole else OCTANT) / steps
    # The vertices lie a little outside the circle, so that the polygon has the circle's area.
    swell = math.sqrt(step / math.sin(step))
    cosines = [swell * math.cos(i * step) for i in range(steps + 1)]
    sines = [swell * math.sin(i * step) for i in range(steps + 1)]
    if not whole:
        sines[-1] = cosines[-1]

    def arc(radius: int, places: range) -> list[int]:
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
