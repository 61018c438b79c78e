"""A device whose section is turned round the y axis, so that x is a radius."""

from collections.abc import Iterator
from typing import TYPE_CHECKING

from ..._files import Json
from ..._gdsii import Mask
from ..._regions import Region, Span
from ...errors import InputError
from ..geometry import Geometry, Light, channels_with
from .rings import encode_rings

if TYPE_CHECKING:
    from ..._folder import RunFolder
    from ...figures.canvas import Plate
    from ...figures.case import Case, Views


class Round(Geometry):
    coordinates, cross_section_unit = "xyz", "{}²"
    channels = channels_with(guided="Guided outwards")
    far_field = (
        "power_per_steradian",
        "Power per steradian\n(|field|² · {}² / sr)",
        "The power that leaves in each direction of the plane z = 0.",
    )

    def light(self, settings: Json) -> Light:
        along_axis = settings["source"]["type"] == "dipole" and settings["source"].get("angle") == 0
        return Light("", "Ey" if along_axis else "Ex", "E", ["Ex", "Ey", "Ez"])

    def layout(self, regions: list[Region], mask: Mask) -> bytes:
        if (length := mask.length) is not None:
            raise InputError(f"The length is {length:g}, but the design is round, and has none to choose.")
        return encode_rings(regions, mask)

    def case_plates(self, case: "Case", views: "Views") -> Iterator["Plate"]:
        from .plates import case_plates

        return case_plates(case, views)

    def design_plates(self, run: "RunFolder") -> Iterator["Plate"]:
        from .plates import from_above

        return from_above(run)

    def with_images(self, spans: list[Span], low: float, high: float) -> list[Span]:
        # A central disc and its image are one.
        rings = [(inner, outer) for inner, outer in spans if inner > 0]
        disc = [(-outer, outer) for inner, outer in spans if inner <= 0]
        return [(-outer, -inner) for inner, outer in reversed(rings)] + disc + rings
