"""The figure of a row of pillars."""

import math

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ..._fields import Array
from ..._folder import RunFolder
from ...figures.canvas import BLUE, GREY, ORANGE, PILLARS_ACROSS, Plate, blank, length_label, one_panel
from . import Edges
from .outlines import pillar_outlines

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
        figure, axes = one_panel(stack_inches)
        caption = f"All {len(spans):,} pillars, from left to right and top to bottom."
    else:
        starts = starts.round(1 - math.floor(math.log10(length)))
        figure = blank(stack_inches + 2.0)
        axes, overview = figure.subplots(2, height_ratios=(stack_inches, 1.5))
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
