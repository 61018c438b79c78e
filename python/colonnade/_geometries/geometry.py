"""What a report and a layout ask of a job's geometry.

`export` needs only the standard library, so a geometry imports its figures when it is asked for them.
"""

from abc import ABC, abstractmethod
from collections.abc import Iterator
from typing import TYPE_CHECKING, NamedTuple

from .._files import Json
from .._gdsii import Mask
from .._regions import Edges, Span

if TYPE_CHECKING:
    from .._fields import Fields
    from .._folder import RunFolder
    from ..figures.canvas import Plate
    from ..figures.case import Case, Views
    from ..figures.views import Picture


class Light(NamedTuple):
    """The words for one case's field."""

    polarization: str  # Empty where the source alone decides it.
    component: str  # The one that a picture of the field shows.
    symbol: str  # Of the field whose square is the intensity.
    components: list[str]  # Those of that field.
    parts: int = 1  # The coherent parts that those belong to. The intensity is their mean.


def channels_with(**guided: str) -> dict[str, str]:
    return {"up": "Radiated up", "down": "Radiated down", **guided, "absorption": "Absorbed"}


class Geometry(ABC):
    coordinates: str  # The names of a point's, such as "xy".
    channels: dict[str, str]  # The keys of `power` whose shares add up to 1, and their names.
    cross_section_unit: str  # Here and below, {} takes the unit of length.
    far_field: tuple[str, str, str]  # The array that a `far_field` monitor shows, its label and its caption.
    splits_unpolarized = True  # Whether unpolarized light is a TE and a TM case.
    order_zero = "0"  # As a sweep's columns name it.

    @abstractmethod
    def light(self, settings: Json) -> Light:
        """Of the case with these settings."""

    @abstractmethod
    def layout(self, regions: list[Edges], mask: Mask) -> bytes:
        """The design as GDSII."""

    @abstractmethod
    def case_plates(self, case: "Case", views: "Views") -> Iterator["Plate"]:
        """The figures of the views that this geometry stores."""

    def whole_point(self, point: list[float]) -> list[float]:
        """With all its coordinates. A job may leave out a z of 0."""
        return [*point, 0][: len(self.coordinates)]

    def design_plates(self, run: "RunFolder") -> Iterator["Plate"]:
        """The figures of the design that it adds to the regions' own."""
        yield from ()

    def section_plates(self, run: "RunFolder") -> Iterator["Plate"]:
        """The device from the side."""
        from ..figures.device import cross_section

        return cross_section(run)

    def near_field(self, case: "Case", view: "Fields") -> "Plate":
        from ..figures.views import near_field

        return near_field(case, view)

    def monitor_pictures(self) -> dict[str, "Picture"]:
        """For each type of monitor that stores arrays."""
        from ..figures.views import PICTURES

        return PICTURES

    def settings(self, unit: str) -> list[tuple[str, object]]:
        """The rows that it adds to the report's table of settings."""
        return []

    def with_images(self, spans: list[Span], low: float, high: float) -> list[Span]:
        """The spans of a row, and the copies that the plane z = 0 has of them, at least from low to high."""
        return spans

    def coated(self, row: Span, window: Span) -> Span:
        """How far the floor of a coated row reaches, in a picture of this window."""
        return row
