"""Figures of a spot that is compared with Airy's."""

from collections.abc import Iterator

from matplotlib.axes import Axes

from .._fields import Fields
from .canvas import Plate, draw_map, draw_pair, length_label, subplots
from .case import Case, Views
from .views import modulation_transfer


def spot_plates(case: Case, views: Views, across: str, up: str, remark: str = "") -> Iterator[Plate]:
    """`across` names the focal plane's second axis, and `up` the height."""
    if "spot" in views:
        figure, (left, right) = subplots(3.7, 1, 2)
        draw_spot(left, case, views["spot"], across)
        along, height = views["focus"], views["spot"].attributes[f"focus_{up}"]
        draw_map(right, case, along["x"], along[up] - height, along["intensity"])
        right.set_ylabel(length_label(case.run, f"{up} from the focus"))
        caption = f"The intensity on the plane {up} = {height:g} {case.run.unit}, and along the axis.{remark}"
        yield Plate("focus", "Focus", caption, figure)
        if case.is_lens:
            yield _profile(case, views["profile"])
    yield from modulation_transfer(case)


def draw_spot(axes: Axes, case: Case, view: Fields, across: str) -> None:
    draw_map(axes, case, view["x"], view[across], view["intensity"])
    axes.set_ylabel(length_label(case.run, across))


def _profile(case: Case, view: Fields) -> Plate:
    figure, (left, right) = subplots(3.2, 1, 2)
    near, labels = slice(len(view["radius"]) // 3), ("this lens", "Airy")
    draw_pair(left, view["radius"][near], view["intensity"][near], view["ideal"][near], labels)
    draw_pair(right, view["radius"], 100 * view["encircled"], 100 * view["ideal_encircled"], labels)
    left.set(xlabel=length_label(case.run, "Distance from the spot"), ylabel=case.intensity_label)
    right.set(xlabel=left.get_xlabel(), ylabel="Encircled power (%)", ylim=(0, 100))
    caption = (
        "The mean intensity on circles round the spot, and the share of the aperture's power that passes "
        "through each."
    )
    return Plate("encircled", "Profile and encircled energy", caption, figure)
