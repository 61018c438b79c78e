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
from matplotlib.colors import LogNorm, Normalize
from matplotlib.figure import Figure

from .._fields import Array, Fields
from .._folder import Json, RunFolder
from . import wording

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
LOG_DECADES = 5
# Outside this range of height over width, a map drawn to scale would be a sliver.
TO_SCALE = (0.15, 2.5)


@dataclass(frozen=True)
class Plate:
    """A figure with its words. `name` goes into a file's name, so it never holds a user's text."""

    name: str
    title: str
    caption: str
    figure: Figure


@dataclass(frozen=True)
class Case:
    """One case of a run: its settings, and its entry in result.json."""

    run: RunFolder
    number: int
    settings: Json
    outcome: Json

    @property
    def objective_type(self) -> str:
        return wording.objective_type(self.settings)

    @property
    def is_lens(self) -> bool:
        """Whether lens figures describe it, if it has any. An `intensity` may lie anywhere."""
        return self.objective_type != "intensity"

    @property
    def verified(self) -> float | None:
        values = (self.run.result.get("verified") or {}).get("cases", [])
        return values[self.number] if self.number < len(values) and "objective" in self.settings else None

    @property
    def figure(self) -> float | None:
        """Its most trusted objective."""
        return self.outcome.get("objective") if self.verified is None else self.verified

    @property
    def light(self) -> str:
        """The wavelength and the polarization, and any angle of the source and bias of the edges."""
        unit, polarization = unit_name(self.run), "TM" if self.component == "Hz" else "TE"
        words = f"{self.settings['wavelength']:g} {unit}" + ("" if self.run.is_round else f", {polarization}")
        if angle := self.settings["source"].get("angle"):
            words += f", {angle:g}°"
        if bias := self.settings.get("edge_bias"):
            words += f", bias {bias:+g} {unit}"
        return words

    def wavenumber_at(self, y: float) -> float:
        """In the background, without its loss."""
        layers = self.run.job.get("background", [])
        material = next((layer["material"] for layer in layers if y < layer.get("top", np.inf)), "air")
        index = np.sqrt(complex(*self.outcome.get("permittivities", {}).get(material, (1, 0)))).real
        return float(2 * np.pi * index / self.settings["wavelength"])

    @property
    def component(self) -> str:
        """The one that a picture of the field shows."""
        if self.run.is_round:
            source = self.settings["source"]
            return "Ey" if source["type"] == "dipole" and source.get("angle") == 0 else "Ex"
        return "Hz" if self.settings.get("polarization") == "TM" else "Ez"

    @property
    def field_unit(self) -> str:
        units = {
            "plane_wave": "incident = 1",
            "gaussian_beam": "incident = 1",
            "guided_mode": "mode's power = 1",
        }
        return units.get(self.settings["source"]["type"], "source's units")

    @property
    def intensity_label(self) -> str:
        return f"|{'E' if self.run.is_round else self.component}|² ({self.field_unit})"

    def intensity(self, fields: Fields) -> Array:
        names = ("Ex", "Ey", "Ez") if self.run.is_round else (self.component,)
        squares: Array = np.sum([np.abs(fields[name]).astype(float) ** 2 for name in names], axis=0)
        return squares


def cases_of(run: RunFolder) -> list[Case]:
    outcomes = dict(enumerate(run.result.get("cases", [])))
    return [
        Case(run, number, settings, outcomes.get(number, {})) for number, settings in enumerate(run.cases)
    ]


def unit_name(run: RunFolder) -> str:
    return run.unit.replace("um", "µm")


def length_label(run: RunFolder, name: str) -> str:
    return f"{name} ({unit_name(run)})"


def objective_label(run: RunFolder) -> str:
    """The objective's name, and its unit."""
    return wording.label_of(run.cases)


@contextmanager
def styled() -> Iterator[None]:
    """Figures are made and saved within this, whatever the user's own settings of Matplotlib."""
    with matplotlib.style.context(["default", STYLE]), warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing|Matplotlib currently does not support")
        yield


class _Sheet(Figure):
    """A figure that a notebook shows even if pyplot was never imported."""

    def _repr_png_(self) -> bytes:
        picture = io.BytesIO()
        with styled():
            self.savefig(picture, format="png")
        return picture.getvalue()


def blank(height_inches: float) -> Figure:
    return _Sheet(figsize=(WIDTH_INCHES, height_inches), dpi=DOTS_PER_INCH, layout="constrained")


def legend_above(axes: Axes) -> None:
    axes.legend(loc="lower right", bbox_to_anchor=(1, 1), ncols=4, borderaxespad=0.2)


def block_starts(count: int, limit: int) -> Array:
    """Where to cut `count` samples into at most `limit` blocks of equal size, but for the last."""
    return np.arange(0, count, max(1, -(-count // limit)))


def block_mean(values: Array, limit: int, axis: int = 0) -> Array:
    starts = block_starts(values.shape[axis], limit)
    sizes = np.diff(starts, append=values.shape[axis])
    return (np.add.reduceat(values, starts, axis).swapaxes(axis, -1) / sizes).swapaxes(axis, -1)


def draw_curve(axes: Axes, x: Array, y: Array, label: str | None = None, color: str = BLUE) -> None:
    """Where samples outnumber pixels, draws their mean in a band from their least to their greatest."""
    if len(x) > 2 * CURVE_SAMPLES:
        starts = block_starts(len(x), CURVE_SAMPLES)
        low, high = np.minimum.reduceat(y, starts), np.maximum.reduceat(y, starts)
        x, y = block_mean(x, CURVE_SAMPLES), block_mean(y, CURVE_SAMPLES)
        axes.fill_between(x, low, high, color=color, alpha=0.25, linewidth=0.5)
    axes.plot(x, y, color=color, label=label, marker="o" if len(x) == 1 else None)
    axes.margins(x=0)


def draw_ideal(axes: Axes, x: Array, y: Array, label: str) -> None:
    axes.plot(block_mean(x, CURVE_SAMPLES), block_mean(y, CURVE_SAMPLES), "--", color=ORANGE, label=label)


def log_scale(values: Array) -> Normalize:
    peak = float(np.max(values)) or 1.0
    return LogNorm(peak / 10**LOG_DECADES, peak, clip=True)


def blank_for_map(fields: Fields) -> Figure:
    """A figure for one map. A map to scale is limited by the height, which leaves its labels their room."""
    shape = _shape(_extent(fields))
    return blank(min(5.2, 0.55 + 6.8 * shape) if TO_SCALE[0] <= shape <= TO_SCALE[1] else 4.2)


def draw_map(axes: Axes, run: RunFolder, fields: Fields, values: Array, label: str, **colors: Any) -> None:
    extent = _extent(fields)
    to_scale = TO_SCALE[0] <= _shape(extent) <= TO_SCALE[1]
    image = axes.imshow(
        block_mean(block_mean(values, IMAGE_SAMPLES, 0), IMAGE_SAMPLES, 1),
        origin="lower",
        extent=extent,
        aspect="equal" if to_scale else "auto",
        interpolation="hanning",
        **colors,
    )
    axes.set(xlabel=length_label(run, "x"), ylabel=length_label(run, "y"), xlim=extent[:2], ylim=extent[2:])
    axes.locator_params(nbins=6)
    # The bar's own axes follow the map's, whatever height the aspect leaves it.
    bar = axes.inset_axes((1.02, 0, 0.02 * max(1, 2 * _shape(extent)) if to_scale else 0.02, 1))
    axes.figure.colorbar(image, cax=bar, label=label.replace(" (", "\n("))


def _extent(fields: Fields) -> tuple[float, float, float, float]:
    def ends(centres: Array) -> tuple[float, float]:
        half_step = (centres[-1] - centres[0]) / max(1, len(centres) - 1) / 2 or 0.5
        return centres[0] - half_step, centres[-1] + half_step

    return (*ends(fields["x"]), *ends(fields["y"]))


def _shape(extent: tuple[float, float, float, float]) -> float:
    return abs((extent[3] - extent[2]) / (extent[1] - extent[0]))
