"""The posts from above and from the side, drawn from the views `layout` and `sizes`."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ..._fields import Array, Fields, read_views
from ..._folder import RunFolder
from ...figures.canvas import BLUE, GREY, INK, Plate, length_label, subplots

# The points on a quarter of an outline.
QUARTER = 9


def outlines_of(posts: Fields) -> Array:
    """For each post the corners of a polygon, as complex numbers x + iy."""
    turn = np.concatenate([np.linspace(0, 1, QUARTER) + quarter for quarter in range(4)]) * np.pi / 2
    signs = np.repeat([[1, 1], [-1, 1], [-1, -1], [1, -1]], QUARTER, axis=0).T
    # An ellipse is a rectangle that is all corner.
    halves = [posts[name][:, None] / 2 for name in ("length", "width")]
    radii = [np.where(posts["is_ellipse"][:, None], half, posts["corner_radius"][:, None]) for half in halves]
    x, y = (
        sign * (half - radius) + radius * wave
        for sign, half, radius, wave in zip(signs, halves, radii, (np.cos(turn), np.sin(turn)), strict=True)
    )
    turned = (x + 1j * y) * np.exp(1j * np.radians(posts["rotation"]))[:, None]
    return np.asarray(turned + (posts["x"] + 1j * posts["y"])[:, None])


def _polygons(outlines: Array, **style: Any) -> PolyCollection:
    return PolyCollection(list(np.stack([outlines.real, outlines.imag], axis=-1)), **style)


def draw_cut(axes: Axes, posts: Fields, y: float) -> None:
    """The outlines of the posts that an upright plane at this y cuts."""
    for i, outline in enumerate(outlines_of(posts)):
        after = np.roll(outline, -1)
        crossing = (outline.imag < y) != (after.imag < y)
        if not crossing.any():
            continue
        start, step = outline[crossing], (after - outline)[crossing]
        walls = start.real + step.real * (y - start.imag) / step.imag
        foot, top, left, right = posts["foot"][i], posts["top"][i], walls.min(), walls.max()
        lean = min((top - foot) * np.tan(np.radians(posts["taper"][i])), (right - left) / 2)
        corners = [left, right, right - lean, left + lean], [foot, foot, top, top]
        axes.fill(*corners, fill=False, edgecolor=INK, linewidth=0.6)


def from_above(run: RunFolder, cell: list[list[float]] | None) -> Iterator[Plate]:
    """`cell` holds the two vectors by which the posts repeat."""
    # Until the end, any views in the folder are those of an earlier design.
    views = read_views(run.path, 0) if run.result["status"] == "finished" else {}
    if "layout" not in views:
        return
    posts, count = views["layout"], int(views["layout"].attributes["posts"])
    caption = "The post, at its foot." if count == 1 else f"All {count:,} posts, at their feet."
    if "sizes" in views:
        figure, (whole, axes) = subplots(4.2, 1, 2)
        _draw_sizes(whole, run, views["sizes"])
        caption = f"All {count:,} posts, as means over each pixel, and the outlines of those in the middle."
    else:
        figure, axes = subplots(5.2)
    outlines = outlines_of(posts)
    if cell:
        a, b = (complex(*vector) for vector in cell)
        images = [outlines + i * a + j * b for i in (-1, 0, 1) for j in (-1, 0, 1) if i or j]
        axes.add_collection(_polygons(np.concatenate(images), facecolors=GREY, alpha=0.4, linewidths=0))
        caption += " Those of the cells round it are grey."
    axes.add_collection(_polygons(outlines, facecolors=BLUE, linewidths=0))
    axes.autoscale_view()
    axes.set(xlabel=length_label(run, "x"), ylabel=length_label(run, "y"), aspect="equal")
    axes.locator_params(nbins=5)
    yield Plate("design-0", "From above", caption, figure)


def _draw_sizes(axes: Axes, run: RunFolder, view: Fields) -> None:
    """Posts that are all alike show their rotations instead."""
    values, label = view["size"], length_label(run, "Size")
    colors: dict[str, Any] = {"cmap": "viridis"}
    if np.isclose(np.nanmin(values), np.nanmax(values)) and np.nanmax(np.abs(view["rotation"])) > 0:
        values, label = view["rotation"], "Rotation (degrees)"
        colors = {"cmap": "twilight", "vmin": -90, "vmax": 90}
    half = view.attributes["pixel"] / 2
    x, y = ((view[axis][0] - half, view[axis][-1] + half) for axis in "xy")
    image = axes.imshow(values, origin="lower", extent=(*x, *y), interpolation="nearest", **colors)
    axes.figure.colorbar(image, cax=axes.inset_axes((1.02, 0, 0.04, 1)), label=label)
    axes.set(xlabel=length_label(run, "x"), ylabel=length_label(run, "y"))
    axes.locator_params(nbins=5)
