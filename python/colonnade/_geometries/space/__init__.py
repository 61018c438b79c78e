"""Posts in three dimensions, where z is up: a finite array, or a cell that repeats."""

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from ..._files import Json
from ..._gdsii import Mask
from ..._regions import Edges
from ...errors import InputError
from ..geometry import Geometry, Light, channels_with

if TYPE_CHECKING:
    from ..._fields import Fields
    from ..._folder import RunFolder
    from ...figures.canvas import Plate
    from ...figures.case import Case, Views
    from ...figures.views import Picture


@dataclass(frozen=True)
class Space(Geometry):
    period: list[Any] | None  # As the job gives it.

    coordinates, cross_section_unit = "xyz", "{}²"
    channels = channels_with(guided="Guided outwards")
    far_field = ("power_per_steradian", "Power per steradian\n(|field|² · {}² / sr)", "The power that leaves")
    splits_unpolarized, order_zero = False, "0.0"

    def light(self, settings: Json) -> Light:
        polarization = "" if settings["source"]["type"] == "dipole" else settings.get("polarization", "x")
        ends = ["_from_x", "_from_y"] if polarization == "unpolarized" else [""]
        components = [f"E{axis}{end}" for end in ends for axis in "xyz"]
        return Light(polarization, components[0], "E", components, len(ends))

    def layout(self, regions: list[Edges], mask: Mask) -> bytes:
        raise InputError(
            "Posts cannot be exported as GDSII. Give a name that ends in .csv, for a table of their places "
            "and sizes."
        )

    def settings(self, unit: str) -> list[tuple[str, object]]:
        return [(f"Period ({unit})", self.period)] if self.period else []

    def case_plates(self, case: "Case", views: "Views") -> Iterator["Plate"]:
        from .plates import case_plates

        return case_plates(case, views)

    def design_plates(self, run: "RunFolder") -> Iterator["Plate"]:
        from .layout import from_above

        period = self.period
        if period and not isinstance(period[0], list):
            period = [[period[0], 0], [0, period[1]]]
        return from_above(run, period)

    def section_plates(self, run: "RunFolder") -> Iterator["Plate"]:
        """None. The near field shows the posts from the side."""
        yield from ()

    def near_field(self, case: "Case", view: "Fields") -> "Plate":
        from .plates import near_field

        return near_field(case, view)

    def monitor_pictures(self) -> dict[str, "Picture"]:
        from .plates import PICTURES

        return PICTURES
