"""A device that has no end along z, and one that also repeats along x."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING

from ..._files import Json
from ..._gdsii import Mask, Polygon, encode
from ..._regions import Edges, Span
from ...errors import InputError
from ..geometry import Geometry, Light, channels_with

if TYPE_CHECKING:
    from ...figures.canvas import Plate
    from ...figures.case import Case, Views


class Cylindrical(Geometry):
    coordinates, cross_section_unit = "xy", "{}"
    channels = channels_with(guided_left="Guided to the left", guided_right="Guided to the right")
    far_field = (
        "power_per_degree",
        "Power per degree\n(|field|² · {} / degree)",
        "The power that leaves in each direction.",
    )

    def light(self, settings: Json) -> Light:
        polarization = settings.get("polarization", "TE")
        component = "Hz" if polarization == "TM" else "Ez"
        return Light(polarization, component, component, [component])

    def layout(self, regions: list[Edges], mask: Mask) -> bytes:
        if (error := mask.chord_error) is not None:
            raise InputError(f"The chord error is {error:g} nm, but only a round design has chords.")
        return encode(mask, _rectangles(regions, mask))

    def case_plates(self, case: "Case", views: "Views") -> Iterator["Plate"]:
        from .plates import case_plates

        return case_plates(case, views)


def _rectangles(regions: list[Edges], mask: Mask) -> Iterator[Polygon]:
    ends = [end for region in regions for end in region.keys["x"]]
    length = max(ends) - min(ends) if mask.length is None else mask.length
    for region in regions:
        width, _ = region.least_sizes(mask)
        if not math.isfinite(length * mask.scale) or (top := round(length * mask.scale)) < width:
            raise InputError(
                f"The length is {length:g} {mask.unit}. It must be finite, and at least "
                f"{region.size_keys[0]} and one database unit: {width / mask.scale:g} {mask.unit}."
            )
        for left, right in region.stripes(mask):
            yield mask.first_layer + region.number, (left, 0, right, 0, right, top, left, top)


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
