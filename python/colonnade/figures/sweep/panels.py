"""Draws one figure of a sweep into one panel, as a curve or as a map."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes

from ..._fields import Array
from ..._files import printable
from ..canvas import BLUE, GREY, INK, ORANGE
from .bands import decibels
from .landscape import Landscape

# A curve of so few samples shows each.
MARKED_SAMPLES = 41
# A plot in dB reaches this far under its peak. Deeper nulls would flatten the band.
DEPTH_DB = 20
MAP_TICKS = 5


def plain(words: str) -> str:
    """A path may hold a user's name, which must not be read as a formula."""
    return printable(words).replace("$", r"\$")


def draw_line(axes: Axes, land: Landscape, path: str, values: Array, **style: Any) -> None:
    known = np.pad(np.isfinite(values), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    marked = (alone | (len(values) <= MARKED_SAMPLES)).tolist()
    axes.plot(land.axes[path], values, marker=".", markersize=5, markevery=marked, **style)
    axes.set_xlabel(plain(land.label(path)))
    axes.locator_params(nbins=6)
    axes.grid(color=GREY, alpha=0.2)


def draw(axes: Axes, land: Landscape, values: Array, label: str, **colors: Any) -> None:
    """A curve for one axis, and for more a map through the peak."""
    paths = land.drawn_axes
    values = land.through_peak(values, *paths)
    if len(paths) == 1:
        draw_line(axes, land, paths[0], values, color=BLUE)
        axes.set_title(plain(label))
        return
    mesh = axes.pcolormesh(*(land.axes[path] for path in paths), values.T, shading="nearest", **colors)
    axes.figure.colorbar(mesh, ax=axes)
    axes.set(xlabel=plain(land.label(paths[0])), ylabel=plain(land.label(paths[1])), title=plain(label))
    axes.locator_params(nbins=MAP_TICKS)
    for axis, path in zip((axes.xaxis, axes.yaxis), paths, strict=True):
        if len(land.axes[path]) <= MAP_TICKS:
            axis.set_ticks(land.axes[path])
    axes.set_facecolor(GREY)


def draw_phase(axes: Axes, land: Landscape, phase: Array, label: str) -> None:
    if len(land.axes) > 1:
        draw(axes, land, phase, label, cmap="twilight", vmin=-np.pi, vmax=np.pi)
    else:
        draw(axes, land, unwrapped(phase), label)


def unwrapped(phase: Array) -> Array:
    whole, known = phase.copy(), np.isfinite(phase)
    whole[known] = np.unwrap(phase[known])
    return whole


def draw_figure(axes: Axes, land: Landscape, column: str, in_db: bool = False) -> None:
    """The leading figure has its peak and its bands marked."""
    values, label = land.values(column), land.label(column)
    if column.endswith(".phase"):
        draw_phase(axes, land, values, label)
        return
    if len(land.axes) == 1 and column == land.leader:
        draw_cut(axes, land, column, land.drawn_axes[0], in_db)
        return
    if in_db:
        shown = decibels(np.maximum(values, np.nanmax(values) / 10 ** (DEPTH_DB / 10)))
        draw(axes, land, shown, f"{label} (dB)")
    else:
        draw(axes, land, values, label)
    if column == land.leader:
        place = dict(zip(land.axes, land.peak, strict=True))
        axes.plot(*(land.axes[path][place[path]] for path in land.drawn_axes), "+", color=INK, markersize=10)


def draw_cut(axes: Axes, land: Landscape, column: str, path: str, in_db: bool) -> None:
    """The leading figure along one axis, through its peak."""

    def scaled(values: Any) -> Array:
        return decibels(np.asarray(values)) if in_db else np.asarray(values)

    cut = scaled(land.through_peak(land.values(column), path))
    draw_line(axes, land, path, cut, color=BLUE)
    peak = land.peak[[*land.axes].index(path)]
    words = f"peak {cut[peak]:.2f} dB" if in_db else f"peak {cut[peak]:.4g}"
    axes.plot(land.axes[path][peak], cut[peak], "o", color=ORANGE, markersize=5, label=words)
    for (drop, band), dashes in zip(land.bands(path).items(), ("-", "--"), strict=False):
        words = f"{drop} dB: {band.width}{land.unit_suffix(path)}"
        if band.closed or band.level > np.nanmin(land.through_peak(land.values(column), path)):
            axes.plot([band.low, band.high], scaled([band.level] * 2), dashes, color=ORANGE, label=words)
    if in_db and cut[peak] - np.nanmin(cut) > DEPTH_DB:
        axes.set_ylim(cut[peak] - DEPTH_DB, cut[peak] + 1)
    axes.set_title(plain(land.label(column) + (" (dB)" if in_db else "")))
    axes.legend(fontsize=9, frameon=True, edgecolor="none", handlelength=1.5)
