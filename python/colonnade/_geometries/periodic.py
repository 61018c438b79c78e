"""A cylindrical device that repeats along x."""

import math
from dataclasses import dataclass

from .._regions import Span
from .cylindrical import Cylindrical


@dataclass(frozen=True)
class Periodic(Cylindrical):
    period: float

    def settings(self, unit: str) -> list[tuple[str, object]]:
        return [("Period", f"{self.period:g} {unit}")]

    def with_images(self, spans: list[Span], low: float, high: float) -> list[Span]:
        if not spans:
            return []
        first, last = (math.floor((end - spans[0][0]) / self.period) for end in (low, high))
        shifts = (self.period * copy for copy in range(first, last + 1))
        return [(left + shift, right + shift) for shift in shifts for left, right in spans]

    def coated(self, row: Span, window: Span) -> Span:
        return window
