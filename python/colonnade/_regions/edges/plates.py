"""The figure of a row, and the outlines of its pillars and their coat as core/profile.hpp defines them."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from numpy.typing import ArrayLike

from ..._fields import Array
from ..._files import Json
from ..._folder import RunFolder
from ...figures.canvas import BLUE, GREY, ORANGE, PILLARS_ACROSS, Plate, length_label, subplots
from . import Edges

MAX_SEGMENTS = 11  # Odd, so that one lies at the middle.
# The local fill has a sample for at least this many pillars, and at most this many samples.
PILLARS_PER_MEAN, MAX_MEANS = 4, 800


def segments(run: RunFolder, row: Edges) -> Plate:
    """The row cut into pieces that are stacked, like lines of text."""
    spans, (low, high), (bottom, top) = np.reshape(row.values, (-1, 2)), row.keys["x"], row.keys["y"]
    needed = max(1, math.ceil(len(spans) / PILLARS_ACROSS))
    count, length = min(needed, MAX_SEGMENTS), (high - low) / needed
    starts, stack_inches = np.linspace(low, high - length, count), 1.15 + 0.36 * count
    if count == needed:
        figure, axes = subplots(stack_inches)
        caption = f"All {len(spans):,} pillars, from left to right and top to bottom."
    else:
        starts = starts.round(1 - math.floor(math.log10(length)))
        figure, (axes, overview) = subplots(stack_inches + 2.0, 2, height_ratios=(stack_inches, 1.5))
        _draw_fill(overview, spans, starts + length / 2)
        overview.set(xlim=(low, high), ylim=(0, 1), xlabel=length_label(run, "x"), ylabel="Fill (solid = 1)")
        caption = (
            f"{count} evenly spaced segments of a design of {len(spans):,} pillars. Below them is "
            "the local fill of the whole design, with a mark at each segment."
        )
    for line, start in enumerate(starts):
        outlines = pillar_outlines(row, spans, start, start + length)
        outlines[..., 0] -= start
        outlines[..., 1] = line + 0.33 - 0.66 * (outlines[..., 1] - bottom) / (top - bottom)
        axes.add_collection(PolyCollection(list(outlines), facecolors=BLUE, linewidths=0))
        axes.axhline(line + 0.33, color=GREY, linewidth=0.6)
    axes.set_yticks(range(count), [f"{start:.6g}".replace("-", "−") for start in starts.round(9)])
    axes.set(xlim=(0, length), ylim=(count - 0.5, -0.5), ylabel=length_label(run, "Start x"))
    axes.set_xlabel(length_label(run, "Distance from the segment's start"))
    caption += f" The height of {top - bottom:g} {run.unit} is not to scale. Blue is {row.keys['material']}."
    title = "Design" if len(run.regions) == 1 else f"Design, region {row.number}"
    return Plate(f"design-{row.number}", title, caption, figure)


def _draw_fill(axes: Axes, spans: Array, marks: Array) -> None:
    """Means over whole periods, under a window that is smooth so that Fresnel zones do not alias."""
    left, right = spans.T
    step = max(PILLARS_PER_MEAN, len(left) // MAX_MEANS)
    window = np.hanning(4 * step + 1)
    solid, whole = (np.convolve(lengths, window, "same") for lengths in ((right - left)[:-1], np.diff(left)))
    axes.plot(left[:-1:step], (solid / whole)[::step], color=BLUE, linewidth=0.9)
    axes.plot(marks, np.ones(len(marks)), "v", color=ORANGE, markersize=5, clip_on=False)


def row_parts(run: RunFolder, row: Edges, low: float, high: float) -> list[tuple[str, Array]]:
    bare, material = pillar_outlines(row, row.spans, low, high), row.keys["material"]
    if not (coat := row.profile.get("coat")):
        return [(material, one) for one in bare]
    thickness, etched = coat["thickness"], _is_etched(run.job, row.keys)
    floor = row.keys["y"][1 if etched else 0]
    ends = row.keys["x"][0] - thickness, row.keys["x"][1] + thickness
    left, right = run.geometry.coated(ends, (low, high))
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
