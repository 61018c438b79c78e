"""The outlines of a row's pillars and of their coat, as core/profile.hpp defines them."""

import math

import numpy as np

from ..._fields import Array
from ..._folder import Json


def pillar_outlines(row: Json, edges: Array, low: float, high: float) -> Array:
    """The corners [pillar, corner, x or y] of the bare pillars that reach into [low, high]."""
    return _grown(row, edges, low, high, 0, 0)


def row_parts(job: Json, row: Json, edges: Array, low: float, high: float) -> list[tuple[str, Array]]:
    """Each outline with its material, in the order in which they are painted."""
    coat = _built_in(row).get("coat")
    if not coat:
        return [(row["material"], one) for one in pillar_outlines(row, edges, low, high)]
    thickness, etched = coat["thickness"], _is_etched(job, row)
    floor = row["y"][1 if etched else 0]
    left, right = (low, high) if "period" in job else (row["x"][0] - thickness, row["x"][1] + thickness)
    film = np.array([[left, floor], [right, floor], [right, floor + thickness], [left, floor + thickness]])
    bare = pillar_outlines(row, edges, low, high)
    raised = _grown(row, edges, low, high, thickness, -thickness if etched else thickness)
    outer, inner = (bare, raised) if etched else (raised, bare)
    return [(coat["material"], one) for one in (film, *outer)] + [(row["material"], one) for one in inner]


def _built_in(row: Json) -> Json:
    """A plugin's type may have a `taper` or a `coat` that means something else."""
    return row if row["type"] in ("pillars", "lattice") else {}


def _is_etched(job: Json, row: Json) -> bool:
    top = row["y"][1] + 1e-9 * abs(row["y"][1])
    over = (layer["material"] for layer in job.get("background", []) if layer.get("top", math.inf) > top)
    return bool(
        row["coat"].get("on", "gaps" if row["material"] == next(over, "air") else "pillars") == "gaps"
    )


def _grown(row: Json, edges: Array, low: float, high: float, rise: float, by: float) -> Array:
    """The pillars, raised by `rise` and with each wall moved outwards by `by`."""
    lean = math.tan(math.radians(row.get("slant", 0)))
    taper = math.tan(math.radians(_built_in(row).get("taper", 0)))
    slopes = np.array([lean + taper, lean - taper])
    feet = edges.reshape(-1, 2) + by * np.hypot(1, slopes) * (-1, 1)
    heights = np.tile([rise, rise + np.ptp(row["y"])], (len(feet), 1))
    if taper:
        # Where its walls meet, a pillar ends in a tip.
        tips = (feet[:, 1] - feet[:, 0]) / (2 * taper)
        end = 1 if taper > 0 else 0
        heights[:, end] = np.clip(tips, heights[:, 0], heights[:, 1])
    sides, ends = [0, 1, 1, 0], [0, 0, 1, 1]
    x = feet[:, sides] + slopes[sides] * heights[:, ends]
    seen = (x.max(axis=1) > low) & (x.min(axis=1) < high) & (x[:, 1] + x[:, 2] > x[:, 0] + x[:, 3])
    return np.stack([x, row["y"][0] + heights[:, ends]], axis=2)[seen]
