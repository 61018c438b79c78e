"""The outlines of a row's pillars and of their coat, as core/profile.hpp defines them."""

import math

import numpy as np
from numpy.typing import ArrayLike

from ..._fields import Array
from ..._files import Json
from ..._folder import RunFolder
from . import Edges


def row_parts(run: RunFolder, row: Edges, low: float, high: float) -> list[tuple[str, Array]]:
    bare, material = pillar_outlines(row, row.spans, low, high), row.keys["material"]
    if not (coat := row.profile.get("coat")):
        return [(material, one) for one in bare]
    thickness, etched = coat["thickness"], _is_etched(run.job, row.keys)
    floor = row.keys["y"][1 if etched else 0]
    left, right = run.geometry.coated(
        (row.keys["x"][0] - thickness, row.keys["x"][1] + thickness), (low, high)
    )
    film = np.array([[left, floor], [right, floor], [right, floor + thickness], [left, floor + thickness]])
    raised = pillar_outlines(row, row.spans, low, high, thickness, -thickness if etched else thickness)
    outer, inner = (bare, raised) if etched else (raised, bare)
    return [(coat["material"], one) for one in (film, *outer)] + [(material, one) for one in inner]


def _is_etched(job: Json, keys: Json) -> bool:
    top = keys["y"][1] + 1e-9 * abs(keys["y"][1])
    over = (layer["material"] for layer in job.get("background", []) if layer.get("top", math.inf) > top)
    default = "gaps" if keys["material"] == next(over, "air") else "pillars"
    return bool(keys["coat"].get("on", default) == "gaps")


def pillar_outlines(
    row: Edges, spans: ArrayLike, low: float, high: float, rise: float = 0, by: float = 0
) -> Array:
    """The corners [pillar, corner, x or y] of the pillars on `spans` that reach into [low, high].

    They are raised by `rise`, and each wall is moved outwards by `by`.
    """
    lean = math.tan(math.radians(row.keys.get("slant", 0)))
    taper = math.tan(math.radians(row.profile.get("taper", 0)))
    slopes = np.array([lean + taper, lean - taper])
    feet = np.reshape(spans, (-1, 2)) + by * np.hypot(1, slopes) * (-1, 1)
    heights = np.tile([rise, rise + np.ptp(row.keys["y"])], (len(feet), 1))
    if taper:
        # Where its walls meet, a pillar ends in a tip.
        tips = (feet[:, 1] - feet[:, 0]) / (2 * taper)
        end = 1 if taper > 0 else 0
        heights[:, end] = np.clip(tips, heights[:, 0], heights[:, 1])
    sides, ends = [0, 1, 1, 0], [0, 0, 1, 1]
    x = feet[:, sides] + slopes[sides] * heights[:, ends]
    seen = (x.max(axis=1) > low) & (x.min(axis=1) < high) & (x[:, 1] + x[:, 2] > x[:, 0] + x[:, 3])
    return np.stack([x, row.keys["y"][0] + heights[:, ends]], axis=2)[seen]
