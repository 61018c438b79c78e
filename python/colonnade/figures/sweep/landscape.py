"""One case of a sweep, arranged for drawing: rising axes, a leading figure, and cuts through its peak."""

import re
from dataclasses import dataclass

import numpy as np

from ..._fields import Array
from ..._folder import case_changes
from ..._geometries import geometry_of
from ..._sweep import Sweep
from ..wording import COUPLERS, listed

DROPS_DB = (1, 3)
# With fewer samples in a band, its ends and even its peak are guesses.
LEAST_SAMPLES = 3
OBJECTIVE_LABELS = {
    "strehl": "Strehl ratio",
    "intensity": "|E|² (source's units)",
    "diffraction_order": "Efficiency of the order",
} | dict.fromkeys(COUPLERS, "Coupling efficiency")
# The last word of a path, but for indices, tells its unit.
LENGTHS = {
    "at", "center", "corner_radius", "depth_of_focus", "diameter", "edge_bias", "edges", "focus", "from",
    "grid_snap", "ideal_spot_width", "min_feature", "min_gap", "min_width", "peak_x", "peak_y", "peak_z",
    "period", "pitch", "radii", "radius", "sigma", "size", "spot_width", "thickness", "to", "top", "vertices",
    "waist", "wavelength", "x", "y", "z",
}  # fmt: skip
ANGLES = {"angle", "angles", "azimuth", "peak_angle", "peak_azimuth", "rotation", "slant", "taper"}


@dataclass(frozen=True)
class Band:
    """The stretch around a peak over which a power stays within so many decibels of it."""

    low: float
    high: float
    level: float
    closed: bool
    """Whether the power falls to the level on both sides. If not, the true band is wider."""
    resolved: bool

    @property
    def width(self) -> str:
        width = self.high - self.low
        if not self.closed:
            return f"over {width:.4g}"
        return f"{width:.4g}" if self.resolved else f"roughly {width:.2g}"


def decibels(power: Array) -> Array:
    return 10 * np.log10(np.where(power > 0, power, np.nan))


def _band(x: Array, power: Array, peak: int, drop_db: float) -> Band:
    """`x` rises. Each end is interpolated between two samples, or is the last sample before the data end."""
    level = float(power[peak] * 10 ** (-drop_db / 10))

    def end(x: Array, power: Array) -> tuple[float, bool]:
        outside = np.flatnonzero(~(power >= level))
        if not outside.size:
            return float(x[-1]), False
        i = outside[0]
        if np.isnan(power[i]):
            return float(x[i - 1]), False
        return float(x[i - 1] + (x[i] - x[i - 1]) * (power[i - 1] - level) / (power[i - 1] - power[i])), True

    (low, falls_below), (high, falls_above) = end(x[peak::-1], power[peak::-1]), end(x[peak:], power[peak:])
    samples = np.count_nonzero((low <= x) & (x <= high))
    return Band(low, high, level, falls_below and falls_above, samples >= LEAST_SAMPLES)


class Landscape:
    def __init__(self, sweep: Sweep, case: int) -> None:
        self.sweep, self.case, self.geometry = sweep, case, geometry_of(sweep.job)
        self._ordered = {path: np.unique(values, return_index=True) for path, values in sweep.axes.items()}
        varied = [path for path, (values, _) in self._ordered.items() if len(values) > 1]
        self.axes: dict[str, Array] = {path: self._ordered[path][0] for path in varied or [*sweep.axes][:1]}
        """Those with more than one value."""
        sweep.grid("case", case)  # Refuses a case that is not there.
        rows = sweep["case"] == case
        self.figures: list[str] = [
            name
            for name, values in sweep.items()
            if values.dtype.kind == "f" and name not in sweep.axes and np.isfinite(values[rows]).any()
        ]
        self.settings = sweep.job | case_changes(sweep.job)[case]
        self.case_name = listed(f"Case {case}", self.geometry.light(self.settings).polarization)
        lit_from_above = self.settings["source"].get("from") == "above"
        self._sides = ("below", "above") if lit_from_above else ("above", "below")  # The far one is first.
        self.straight_order = self._first(
            *(f"orders.{side}.{self.geometry.order_zero}.efficiency" for side in self._sides)
        )
        """Of a unit cell: the transmitted order 0, or over a mirror the reflected one."""
        self.leader = self._first("objective", self.straight_order, "power.transmission", "power.up")
        self.peak = {path: len(values) // 2 for path, values in self.axes.items()}
        """Its index along each axis."""
        if self.leader:
            values = self.values(self.leader)
            places = np.unravel_index(np.nanargmax(values), values.shape)
            self.peak = dict(zip(self.axes, map(int, places), strict=True))

    def _first(self, *names: str | None) -> str | None:
        return next((name for name in names if name in self.figures), None)

    def values(self, column: str) -> Array:
        """With a dimension for each of `axes`."""
        grid = self.sweep.grid(column, self.case)[np.ix_(*(first for _, first in self._ordered.values()))]
        return grid.reshape([len(values) for values in self.axes.values()])

    def through_peak(self, values: Array, *kept: str) -> Array:
        """The cut along the `kept` axes."""
        return values[tuple(slice(None) if path in kept else place for path, place in self.peak.items())]

    @property
    def drawn_axes(self) -> list[str]:
        """The one of a curve or the two of a map: the longest, in the order that they were given."""
        longest = sorted(self.axes, key=lambda path: -len(self.axes[path]))[:2]
        return [path for path in self.axes if path in longest]

    def at_peak(self, path: str) -> float:
        return float(self.axes[path][self.peak[path]])

    def peak_place(self, *left_out: str) -> str:
        paths = (path for path in self.axes if path not in left_out)
        return ", ".join(f"{path} = {self.at_peak(path):.6g}{self.unit_suffix(path)}" for path in paths)

    def bands(self, path: str) -> dict[int, Band]:
        """Of the leading figure along one axis, by their drop in dB. Only a positive peak has any."""
        if not self.leader or len(self.axes[path]) < 2:
            return {}
        cut, peak = self.through_peak(self.values(self.leader), path), self.peak[path]
        return {drop: _band(self.axes[path], cut, peak, drop) for drop in DROPS_DB if cut[peak] > 0}

    def in_decibels(self, column: str) -> bool:
        return column == "objective" and self.settings["objective"]["type"] in COUPLERS

    def unit(self, path: str) -> str:
        word = re.sub(r"(\.\d+)+$", "", path).rsplit(".", 1)[-1]
        if word in LENGTHS:
            return str(self.sweep.job["unit"]).replace("um", "µm")
        return "°" if word in ANGLES else "rad" if word == "phase" else ""

    def unit_suffix(self, path: str) -> str:
        unit = self.unit(path)
        return f" {unit}" if unit.isalpha() else unit

    def label(self, column: str) -> str:
        if column == "objective":
            return OBJECTIVE_LABELS.get(self.settings["objective"]["type"], "Objective")
        if column == self.straight_order:
            return f"{'Transmission' if f'.{self._sides[0]}.' in column else 'Reflection'} into order 0"
        return f"{column} ({self.unit(column)})" if self.unit(column) else column
