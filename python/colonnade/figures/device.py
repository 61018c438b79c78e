"""Figures of the device: its cross-section, and how its design converged."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection
from matplotlib.patches import Patch
from matplotlib.ticker import MaxNLocator

from .._fields import Array
from .._files import Json, printable, read_csv
from .._folder import RunFolder
from .._regions import ROW_KINDS, Edges
from . import solvers, wording
from .canvas import BLUE, GREY, INK, PILLARS_ACROSS, Plate, legend_above, length_label, subplots

MATERIAL_COLORS = (BLUE, "#9cc3dd", "#e8b04a", "#6aa87a", "#b47aa8", "#c9705c", GREY)
NAME_LENGTH = 18


class Shape:
    """A fixed shape. Like a region, it has its box in `keys`, and gives its `parts`."""

    def __init__(self, material: str, outlines: list[Array]) -> None:
        x, y = np.vstack(outlines).T
        self.keys = {"x": (x.min(), x.max()), "y": (y.min(), y.max())}
        self._parts = [(material, outline) for outline in outlines]

    def parts(self, run: RunFolder, low: float, high: float) -> list[tuple[str, Array]]:
        return self._parts


def pieces_of(run: RunFolder) -> list[Shape | Edges]:
    """The fixed shapes and then the regions, which is the order in which they are painted."""
    shapes = [_read_shape(run, number, keys) for number, keys in enumerate(run.job.get("shapes", []))]
    return [*shapes, *run.rows]


def rows_among(pieces: Iterable[Shape | Edges]) -> list[Edges]:
    return [piece for piece in pieces if not isinstance(piece, Shape)]


def extent(pieces: Iterable[Shape | Edges], axis: str) -> tuple[float, float]:
    ends = [end for piece in pieces for end in piece.keys[axis]]
    return min(ends), max(ends)


def convergence(run: RunFolder) -> Iterator[Plate]:
    history = np.array(run.result.get("history", []), dtype=float)
    if not history.size:
        return
    figure, axes = subplots(3.2)
    iterations = np.arange(1, len(history) + 1)
    levels = np.full(len(history), run.result.get("history_resolution") or run.result.get("resolution", 0))
    words, marker = solvers.working_words(run), "." if len(history) <= 100 else None
    for level in dict.fromkeys(levels):
        values = np.where(levels == level, history, np.nan)
        axes.plot(iterations, values, marker=marker, label=words.resolution(level))
    if verified := run.verified:
        label = "verified, " + solvers.words_of(verified).resolution(verified["resolution"])
        if wording.are_couplers(run.cases):
            label += ": " + wording.decibels(verified["objective"])
        axes.plot(len(history), verified["objective"], "*", color=INK, markersize=11, label=label)
    axes.set(xlabel="Iteration (count)", ylabel=wording.label_of(run.cases))
    axes.xaxis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))
    axes.grid(alpha=0.25)
    legend_above(axes)
    caption = "The objective of every iteration."
    caption += f" Figures from different {words.discretizations} are not comparable."
    yield Plate("convergence", "Convergence", caption, figure)


def cross_section(run: RunFolder) -> Iterator[Plate]:
    if not (pieces := pieces_of(run)):
        return
    (left, right), (bottom, top), rows = extent(pieces, "x"), extent(pieces, "y"), rows_among(pieces)
    pillars = sum(len(row.spans) for row in rows)
    caption = "The whole device."
    if pillars > PILLARS_ACROSS:
        widest = max((row.keys["x"] for row in rows), key=np.ptp)
        reach = np.ptp(widest) * PILLARS_ACROSS / 4 / pillars
        left, right = np.mean(widest) - reach, np.mean(widest) + reach
        caption = "The middle of the device."
    else:
        left, right = left - 0.03 * (right - left), right + 0.03 * (right - left)
    layers = run.job.get("background", [])
    faces = [layer["top"] for layer in layers[:-1]]
    bottom, top = min([bottom, *faces]), max([top, *faces])
    bottom, top = bottom - 0.3 * (top - bottom), top + 0.3 * (top - bottom)

    bounds = [bottom, *faces, top]
    parts = [(layer["material"], _box((left, right), bounds[i : i + 2])) for i, layer in enumerate(layers)]
    parts += [part for piece in pieces for part in piece.parts(run, left, right)]
    names = list(dict.fromkeys(name for name, _ in parts if name != "air"))
    colors = {name: MATERIAL_COLORS[i % len(MATERIAL_COLORS)] for i, name in enumerate(reversed(names))}

    figure, axes = subplots(2.7)
    fills = [colors.get(name, "white") for name, _ in parts]
    axes.add_collection(PolyCollection([outline for _, outline in parts], facecolors=fills, linewidths=0))
    axes.set(xlim=(left, right), ylim=(bottom, top))
    axes.set(xlabel=length_label(run, "x"), ylabel=length_label(run, "y"))
    _material_legend(axes, colors)
    caption += " The two axes have different scales."
    if {"pixels", "gaussian"} & {shape["type"] for shape in run.job.get("shapes", [])}:
        caption += " A pixel table is drawn as its box, and a Gaussian as a circle of radius σ."
    yield Plate("cross-section", "Cross-section", caption, figure)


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


def _read_shape(run: RunFolder, number: int, keys: Json) -> Shape | Edges:
    """The run keeps a table of each shape that its keys alone do not describe."""
    file = run.path / "inputs" / f"copy-shape-{number}.csv"
    if keys["type"] in ROW_KINDS:
        return ROW_KINDS[keys["type"]].read_fixed(keys, number, file)
    match keys["type"]:
        case "rectangle" | "pixels":
            outlines = [_box(keys["x"], keys["y"])]
        case "polygon":
            outlines = [np.array(keys["vertices"], dtype=float)]
        case "ellipse" | "gaussian":
            turn = np.linspace(0, 2 * np.pi, 97)
            circle = np.stack([np.cos(turn), np.sin(turn)], axis=1)
            outlines = [keys["center"] + circle * keys.get("radii", keys.get("sigma"))]
        case _:
            outlines = [np.array(row, dtype=float).reshape(-1, 2) for row in read_csv(file)]
    return Shape(keys["material"], outlines)


def _box(x: Sequence[float], y: Sequence[float]) -> Array:
    return np.array([[x[0], y[0]], [x[1], y[0]], [x[1], y[1]], [x[0], y[1]]], dtype=float)
