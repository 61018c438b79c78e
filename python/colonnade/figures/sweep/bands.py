"""The width of a peak: the stretch around it over which a power stays within so many decibels of it."""

from dataclasses import dataclass

import numpy as np

from ..._fields import Array

DROPS_DB = (1, 3)
# With fewer samples in a band, its ends and even its peak are guesses.
LEAST_SAMPLES = 3


@dataclass(frozen=True)
class Band:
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


def band(x: Array, power: Array, peak: int, drop_db: float) -> Band:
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
