"""Figures of a round device: its rings from above, its spot, and its far field."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LinearSegmentedColormap

from ..._fields import Fields
from ..._folder import RunFolder
from ..._regions import Edges
from ...figures.canvas import BLUE, Plate, draw_curve, length_label, subplots
from ...figures.case import Case, Views
from ...figures.spot import spot_plates

# The view from above has so many pixels across, each a mean over its radii, and shows at most so many rings.
PIXELS, MAX_RINGS = 900, 60


def from_above(run: RunFolder) -> Iterator[Plate]:
    for region in run.rows:
        if not (count := len(region.spans)):
            continue
        figure, axes = subplots(5.2)
        whole = count <= MAX_RINGS
        draw_rings(axes, run, region, region.keys["x"][1] if whole else region.spans[MAX_RINGS][0])
        caption = f"All {count:,} rings." if whole else f"The middle of a design of {count:,} rings."
        caption += f" Blue is {region.keys['material']}."
        title = "From above" if len(run.rows) == 1 else f"From above, region {region.number}"
        yield Plate(f"design-{region.number}-rings", title, caption, figure)


def draw_rings(axes: Axes, run: RunFolder, region: Edges, reach: float) -> None:
    walls = np.ravel(region.spans)
    # The material between the axis and each wall.
    filled = np.concatenate([[0], np.cumsum(np.diff(walls) * (np.arange(len(walls) - 1) % 2 == 0))])
    step = 2 * reach / PIXELS
    places = np.linspace(-reach + step / 2, reach - step / 2, PIXELS)
    radii = np.hypot(places, places[:, None])
    inner = np.maximum(radii - step / 2, 0)
    fill = (np.interp(inner + step, walls, filled) - np.interp(inner, walls, filled)) / step
    colors = LinearSegmentedColormap.from_list("rings", ["white", BLUE])
    axes.imshow(fill, extent=(-reach, reach, -reach, reach), cmap=colors, vmin=0, vmax=1)
    axes.set(xlabel=length_label(run, "x"), ylabel=length_label(run, "z"))


def case_plates(case: Case, views: Views) -> Iterator[Plate]:
    remark = " The light has E along x, which draws a tight spot out that way."
    yield from spot_plates(case, views, "z", "y", remark)
    if "far_field" in views:
        yield _far_field(case, views["far_field"])


def _far_field(case: Case, view: Fields) -> Plate:
    figure, axes = subplots(3.0)
    incident = case.outcome.get("power", {}).get("incident") or 1.0
    draw_curve(axes, view["angle"], 100 * view["power_per_degree"] / incident)
    axes.set(xlabel="Angle from +y (degrees)", ylabel="Power on the cone\n(% per degree)", ylim=(0, None))
    axes.set_xticks(range(0, 181, 30))
    caption = "The power that leaves on each cone round the axis."
    if case.settings["source"]["type"] == "plane_wave":
        caption += " It is that of the scattered light alone, which includes the device's shadow."
    return Plate("far-field", "Far field", caption, figure)
