"""Figures of the device: its cross-section, its pillars, and how the design converged."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from .._fields import Array
from .._folder import Json, RunFolder, printable
from .._regions.edges.outlines import pillar_outlines, row_parts
from ..errors import InputError
from . import wording
from .canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Plate,
    blank,
    legend_above,
    length_label,
    objective_label,
    unit_name,
)

MATERIAL_COLORS = (BLUE, "#9cc3dd", "#e8b04a", "#6aa87a", "#b47aa8", "#c9705c", GREY)
# At this many pillars across a figure, each pitch has about ten pixels.
PILLARS_ACROSS = 100
MAX_SEGMENTS = 11  # Odd, so that one lies at the middle.
# The local fill has a sample for at least this many pillars, and at most this many samples.
PILLARS_PER_MEAN, MAX_MEANS = 4, 800
NAME_LENGTH = 18


def convergence(run: RunFolder) -> Iterator[Plate]:
    history = np.array(run.result.get("history", []), dtype=float)
    if not history.size:
        return
    figure = blank(3.2)
    axes = figure.subplots()
    iterations = np.arange(1, len(history) + 1)
    grids = np.array(run.result.get("history_resolution") or [run.result.get("resolution", 0)] * len(history))
    scheme = wording.working_scheme(run)
    for grid in dict.fromkeys(grids):
        values = np.where(grids == grid, history, np.nan)
        marker = "." if len(history) <= 100 else None
        axes.plot(iterations, values, marker=marker, label=wording.short_resolution(grid, scheme))
    if verified := run.result.get("verified"):
        label = "verified, " + wording.short_resolution(verified["resolution"], wording.scheme_of(verified))
        if wording.are_couplers(run.cases):
            label += ": " + wording.decibels(verified["objective"])
        axes.plot(len(history), verified["objective"], "*", color=INK, markersize=11, label=label)
    axes.set(xlabel="Iteration (count)", ylabel=objective_label(run))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(alpha=0.25)
    legend_above(axes)
    kinds = wording.words_for(scheme).several
    caption = f"The objective of every iteration. Figures from different {kinds} are not comparable."
    yield Plate("convergence", "Convergence", caption, figure)


def segments(run: RunFolder) -> Iterator[Plate]:
    """Each region cut into pieces that are stacked, like lines of text."""
    for number, (region, edge_list) in enumerate(zip(run.regions, run.edges, strict=True)):
        edges = np.array(edge_list, dtype=float)
        low, high = region["x"]
        needed = max(1, math.ceil(len(edges) / 2 / PILLARS_ACROSS))
        whole = needed <= MAX_SEGMENTS
        count, length = min(needed, MAX_SEGMENTS), (high - low) / needed
        starts = np.linspace(low, high - length, count)
        if not whole:
            starts = starts.round(1 - math.floor(math.log10(length)))

        stack_inches = 1.15 + 0.36 * count
        figure = blank(stack_inches + (0 if whole else 2.0))
        if whole:
            axes = figure.subplots()
            caption = f"All {len(edges) // 2:,} pillars, from left to right and top to bottom."
        else:
            axes, overview = figure.subplots(2, height_ratios=(stack_inches, 1.5))
            _draw_fill(overview, run, region, edges, starts + length / 2)
            caption = (
                f"{count} evenly spaced segments of a design of {len(edges) // 2:,} pillars. Below them is "
                "the local fill of the whole design, with a mark at each segment."
            )
        for row, start in enumerate(starts):
            outlines = pillar_outlines(region, edges, start, start + length)
            outlines[..., 0] -= start
            outlines[..., 1] = row + 0.33 - 0.66 * (outlines[..., 1] - region["y"][0]) / np.ptp(region["y"])
            axes.add_collection(PolyCollection(list(outlines), facecolors=BLUE, linewidths=0))
            axes.axhline(row + 0.33, color=GREY, linewidth=0.6)
        axes.set_yticks(range(count), [f"{start:.6g}".replace("-", "−") for start in starts.round(9)])
        axes.set(xlim=(0, length), ylim=(count - 0.5, -0.5), ylabel=length_label(run, "Start x"))
        axes.set_xlabel(length_label(run, "Distance from the segment's start"))
        caption += f" The height of {np.ptp(region['y']):g} {unit_name(run)} is not to scale."
        caption += f" Blue is {region['material']}."
        title = "Design" if len(run.regions) == 1 else f"Design, region {number}"
        yield Plate(f"design-{number}", title, caption, figure)


def cross_section(run: RunFolder) -> Iterator[Plate]:
    shapes = [_located(run, number, shape) for number, shape in enumerate(run.job.get("shapes", []))]
    rows = pillar_rows(run)
    corners = [_outline(shape) for shape in shapes] + [_box(region) for region in run.regions]
    if not corners:
        return
    (left, bottom), (right, top) = np.vstack(corners).min(axis=0), np.vstack(corners).max(axis=0)
    pillars = sum(len(edges) // 2 for _, edges in rows)
    caption = "The whole device."
    if pillars > PILLARS_ACROSS:
        widest = max((row for row, _ in rows), key=lambda region: np.ptp(region["x"]))
        reach = np.ptp(widest["x"]) * min(1, PILLARS_ACROSS / 2 / pillars) / 2
        left, right = np.mean(widest["x"]) - reach, np.mean(widest["x"]) + reach
        caption = "The middle of the device."
    else:
        left, right = left - 0.03 * (right - left), right + 0.03 * (right - left)
    layers = run.job.get("background", [])
    faces = [layer["top"] for layer in layers[:-1]]
    bottom, top = min([bottom, *faces]), max([top, *faces])
    bottom, top = bottom - 0.3 * (top - bottom), top + 0.3 * (top - bottom)

    bounds = [bottom, *faces, top]
    parts = [
        (layer["material"], _box({"x": (left, right), "y": bounds[i : i + 2]}))
        for i, layer in enumerate(layers)
    ]
    for shape in shapes:
        if "edges" in shape:
            parts += row_parts(run.job, shape, shape["edges"], left, right)
        else:
            parts += [(shape["material"], one) for one in shape.get("outlines", [_outline(shape)])]
    for region, edges in zip(run.regions, run.edges, strict=True):
        parts += row_parts(run.job, region, np.array(edges), left, right)
    names = list(dict.fromkeys(name for name, _ in parts if name != "air"))
    colors = {name: MATERIAL_COLORS[i % len(MATERIAL_COLORS)] for i, name in enumerate(reversed(names))}

    figure = blank(2.7)
    axes = figure.subplots()
    fills = [colors.get(name, "white") for name, _ in parts]
    axes.add_collection(PolyCollection([outline for _, outline in parts], facecolors=fills, linewidths=0))
    axes.set(
        xlim=(left, right), ylim=(bottom, top), xlabel=length_label(run, "x"), ylabel=length_label(run, "y")
    )
    _material_legend(axes, colors)
    caption += " The two axes have different scales."
    if {"pixels", "gaussian"} & {shape["type"] for shape in run.job.get("shapes", [])}:
        caption += " A pixel table is drawn as its box, and a Gaussian as a circle of radius σ."
    yield Plate("cross-section", "Cross-section", caption, figure)


def pillar_rows(run: RunFolder) -> list[tuple[Json, Array]]:
    """The fixed rows and then the regions, each with its edges."""
    shapes = (_located(run, number, shape) for number, shape in enumerate(run.job.get("shapes", [])))
    fixed = [(shape, shape["edges"]) for shape in shapes if "edges" in shape]
    return fixed + [(region, np.array(edges)) for region, edges in zip(run.regions, run.edges, strict=True)]


def body_heights(run: RunFolder) -> tuple[float, float]:
    """The foot and the top of the regions, or without any, of the shapes."""
    parts = run.regions or [_located(run, number, shape) for number, shape in enumerate(run.job["shapes"])]
    heights = np.concatenate([part["y"] if "y" in part else _outline(part)[:, 1] for part in parts])
    return float(heights.min()), float(heights.max())


def _located(run: RunFolder, number: int, shape: Json) -> Json:
    """The shape, with the `edges` and `x` of a row from a file, or the `outlines` of an unknown type."""
    if shape["type"] in ("rectangle", "polygon", "ellipse", "gaussian", "pixels"):
        return shape
    file = run.path / "inputs" / f"copy-shape-{number}.csv"
    try:
        lines = file.read_text().split()
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from error
    if shape["type"] == "pillars":
        edges = np.array(",".join(lines[1:]).split(","), dtype=float)
        return shape | {"edges": edges, "x": (edges[0], edges[-1])}
    outlines = [np.array(line.split(","), dtype=float).reshape(-1, 2) for line in lines]
    x, y = np.vstack(outlines).T
    bounds = {"x": (x.min(), x.max()), "y": (y.min(), y.max())}
    return {"type": shape["type"], "material": shape["material"], "outlines": outlines} | bounds


def _draw_fill(axes: Axes, run: RunFolder, region: Json, edges: Array, marks: Array) -> None:
    """Means over whole periods, under a window that is smooth so that Fresnel zones do not alias."""
    left, widths = edges[::2], edges[1::2] - edges[::2]
    step = max(PILLARS_PER_MEAN, len(left) // MAX_MEANS)
    window = np.hanning(4 * step + 1)
    solid, span = (np.convolve(lengths, window, "same") for lengths in (widths[:-1], np.diff(left)))
    axes.plot(left[:-1:step], (solid / span)[::step], color=BLUE, linewidth=0.9)
    axes.plot(marks, np.ones(len(marks)), "v", color=ORANGE, markersize=5, clip_on=False)
    axes.set(xlim=region["x"], ylim=(0, 1), xlabel=length_label(run, "x"), ylabel="Fill (solid = 1)")


def _material_legend(axes: Axes, colors: dict[str, str]) -> None:
    shown = list(colors)[: len(MATERIAL_COLORS)]
    if not shown:
        return
    # The leading space keeps a name that starts with an underscore in the legend.
    labels = [" " + printable(name)[:NAME_LENGTH] for name in shown]
    patches = [Patch(color=colors[name]) for name in shown]
    legend = axes.legend(patches, labels, loc="center left", bbox_to_anchor=(1, 0.5), handletextpad=0.3)
    for text in legend.get_texts():
        text.set_parse_math(False)


def _box(part: Json) -> Array:
    (left, right), (bottom, top) = part["x"], part["y"]
    return np.array([[left, bottom], [right, bottom], [right, top], [left, top]], dtype=float)


def _outline(shape: Json) -> Array:
    if "vertices" in shape:
        return np.array(shape["vertices"], dtype=float)
    if "center" in shape:
        turn = np.linspace(0, 2 * np.pi, 97)
        circle = np.stack([np.cos(turn), np.sin(turn)], axis=1)
        return np.asarray(shape["center"] + circle * shape.get("radii", shape.get("sigma")))
    return _box(shape)
