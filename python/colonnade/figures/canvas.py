"""What all figures share: their look, their labels, and ways to draw more samples than there are pixels."""

import io
import warnings
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from typing import Any

import matplotlib.style
import numpy as np
from matplotlib.axes import Axes
from matplotlib.backends.backend_agg import FigureCanvasAgg
from matplotlib.figure import Figure

from .._fields import Array, Fields
from .._folder import RunFolder
from .case import Case

INK, BLUE, ORANGE, GREY = "#1c2530", "#1f62a8", "#d9701e", "#8a949e"
WIDTH_INCHES, DOTS_PER_INCH = 9.0, 130
STYLE: dict[Any, Any] = {
    "font.size": 10,
    "axes.titlesize": 10,
    "axes.titlelocation": "left",
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.formatter.useoffset": False,
    "axes.formatter.limits": (-4, 7),
    "image.cmap": "magma",
    "legend.frameon": False,
    "lines.linewidth": 1.4,
    "path.snap": False,  # Snapping to pixels would make equal pillars look unequal.
}
# Both are under the size of a full-width plot in pixels, so that no sample falls between two pixels.
CURVE_SAMPLES, IMAGE_SAMPLES = 800, 800
# At this many pillars across a figure, each pitch has about ten pixels.
PILLARS_ACROSS = 100
# Outside this range of height over width, a map drawn to scale would be a sliver.
TO_SCALE = (0.15, 2.5)


@dataclass(frozen=True)
class Plate:
    """A figure with its words. `name` goes into a file's name, so it never holds a user's text."""

    name: str
    title: str
    caption: str
    figure: Figure


def length_label(run: RunFolder, name: str) -> str:
    return f"{name} ({run.unit})"


@contextmanager
def styled() -> Iterator[None]:
    """Figures are made and saved within this, whatever the user's own settings of Matplotlib."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


def png_of(figure: Figure, **metadata: str) -> bytes:
    """`savefig` would go through the figure twice, and pack it in half as long again for 6% fewer bytes."""
    picture = io.BytesIO()
    FigureCanvasAgg(figure).print_png(picture, metadata=metadata, pil_kwargs={"compress_level": 4})
    return picture.getvalue()


class _Sheet(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        with styled():
            return png_of(self)


def blank(height_inches: float) -> Figure:
    return _Sheet(figsize=(WIDTH_INCHES, height_inches), dpi=DOTS_PER_INCH, layout="constrained")


def subplots(height_inches: float, rows: int = 1, columns: int = 1, **options: Any) -> tuple[Figure, Any]:
    figure = blank(height_inches)
    return figure, figure.subplots(rows, columns, **options)


def legend_above(axes: Axes) -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0.2)


def block_starts(count: int, limit: int) -> Array:
    """Where to cut `count` samples into at most `limit` blocks of equal size, but for the last."""
    return np.arange(0, count, max(1, -(-count // limit)))


def block_mean(values: Array, limit: int, axis: int = 0) -> Array:
    starts = block_starts(values.shape[axis], limit)
    sizes = np.diff(starts, append=values.shape[axis])
    return (np.add.reduceat(values, starts, axis).swapaxes(axis, -1) / sizes).swapaxes(axis, -1)


def draw_curve(axes: Axes, x: Array, y: Array, label: str | None = None) -> None:
    """Where samples outnumber pixels, draws their mean in a band from their least to their greatest."""
    if len(x) > 2 * CURVE_SAMPLES:
        starts = block_starts(len(x), CURVE_SAMPLES)
        low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
        x, y = block_mean(x, CURVE_SAMPLES), block_mean(y, CURVE_SAMPLES)
        axes.fill_between(x, low, high, color=BLUE, alpha=0.25, linewidth=0.5)
    axes.plot(x, y, color=BLUE, label=label, marker="o" if len(x) == 1 else None)
    axes.margins(x=0)


def draw_ideal(axes: Axes, x: Array, y: Array, label: str) -> None:
    axes.plot(block_mean(x, CURVE_SAMPLES), block_mean(y, CURVE_SAMPLES), "--", color=ORANGE, label=label)


def draw_pair(axes: Axes, x: Array, y: Array, ideal: Array | None, labels: tuple[str, str]) -> None:
    """A curve beside any ideal, on a scale from 0."""
    draw_curve(axes, x, y, labels[0])
    if ideal is not None:
        draw_ideal(axes, x, ideal, labels[1])
    axes.set_ylim(0, None)
    legend_above(axes)


def whole_map(case: Case, view: Fields, values: Array, label: str = "", **colors: Any) -> tuple[Figure, Axes]:
    """A figure of one map. A map to scale is limited by the height, which leaves its labels their room."""
    shape = _shape_to_scale(view["x"], view["y"])
    figure, axes = subplots(min(5.2, 0.55 + 6.8 * shape) if shape else 4.2)
    draw_map(axes, case, view["x"], view["y"], values, label, **colors)
    return figure, axes


def draw_map(
    axes: Axes, case: Case, x: Array, y: Array, values: Array, label: str = "", **colors: Any
) -> None:
    """By default the values are an intensity, and the colours begin at 0."""
    shape = _shape_to_scale(x, y)
    image = axes.imshow(
        block_mean(block_mean(values, IMAGE_SAMPLES, 0), IMAGE_SAMPLES, 1),
        origin="lower",
        extent=(*_ends(x), *_ends(y)),
        aspect="equal" if shape else "auto",
        interpolation="hanning",
        **(colors or {"vmin": 0}),
    )
    axes.set(xlabel=length_label(case.run, "x"), ylabel=length_label(case.run, "y"))
    axes.set(xlim=_ends(x), ylim=_ends(y))
    axes.locator_params(nbins=6)
    # The bar's own axes follow the map's, whatever height the aspect leaves it.
    bar = axes.inset_axes((1.02, 0, 0.02 * max(1, 2 * shape), 1))
    axes.figure.colorbar(image, cax=bar, label=(label or case.intensity_label).replace(" (", "\n("))


def _ends(centres: Array) -> tuple[float, float]:
    half_step = (centres[-1] - centres[0]) / max(1, len(centres) - 1) / 2 or 0.5
    return centres[0] - half_step, centres[-1] + half_step


def _shape_to_scale(x: Array, y: Array) -> float:
    """A map's height over its width, or 0 if it is not to be drawn to scale."""
    shape = float(np.ptp(_ends(y)) / np.ptp(_ends(x)))
    return shape if TO_SCALE[0] <= shape <= TO_SCALE[1] else 0
