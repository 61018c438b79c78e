"""Figures of the views that a cylindrical run stores."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from ..._fields import Fields
from ...figures import canvas
from ...figures.canvas import Plate, blank, draw_curve, draw_ideal, legend_above, length_label
from ...figures.case import Case, Views
from ...figures.views import modulation_transfer
from ...figures.wording import length_text
from .phase import draw_phase_error, lens_phase

# A beam's phase is drawn where the target has this share of its peak intensity.
BRIGHT = 0.01
LOG_DECADES = 5


def case_plates(case: Case, views: Views) -> Iterator[Plate]:
    if case.is_lens and "focal_plane" in views and "focus" in views:
        yield _focus(case, views["focal_plane"], views["focus"])
    if not case.is_lens and "focus" in views:
        yield _target_point(case, views["focus"])
    yield from modulation_transfer(case)
    if "beam" in views:
        yield _beam(case, views["beam"])
    if "propagation" in views:
        yield _propagation(case, views["propagation"])
    if case.is_lens and "outgoing" in views:
        yield from lens_phase(case, views["outgoing"])


def _focus(case: Case, plane: Fields, surroundings: Fields) -> Plate:
    figure = blank(3.7)
    left, right = figure.subplots(1, 2, width_ratios=(1.2, 1))
    x, y = plane.attributes["focus_x"], plane.attributes["focus_y"]
    draw_curve(left, plane["x"] - x, case.intensity(plane), "this lens")
    draw_ideal(left, plane["x"] - x, plane["ideal"], "perfect lens")
    left.set(xlabel=length_label(case.run, "x from the focus"), ylabel=case.intensity_label, ylim=(0, None))
    legend_above(left)
    canvas.draw_map(right, case, surroundings["x"] - x, surroundings["y"] - y, case.intensity(surroundings))
    right.set(xlabel=left.get_xlabel(), ylabel=length_label(case.run, "y from the focus"))
    caption = (
        "The focal plane beside that of a perfect lens, and the intensity around the spot. The focus is at "
        f"({x:g}, {y:g}) {case.run.unit}."
    )
    lens = case.outcome.get("lens", {})
    if lens.get("peak_x") is not None and lens.get("peak_y") is not None:
        peak = lens.get("best_plane", lens)["peak_x"], lens["peak_y"]
        caption += f" The brightest point is at ({', '.join(map(length_text, peak))})."
        _mark(right, peak[0] - x, peak[1] - y)
    return Plate("focus", "Focus", caption, figure)


def _mark(axes: Axes, x: float, y: float) -> None:
    axes.plot(x, y, "+", color="#19c3d6", markersize=10, markeredgewidth=1.5)


def _target_point(case: Case, view: Fields) -> Plate:
    figure, axes = canvas.whole_map(case, view, case.intensity(view))
    x, y = case.settings["objective"]["at"]
    _mark(axes, x, y)
    caption = f"The cross marks the objective's point, ({x:g}, {y:g}) {case.run.unit}."
    if case.component == "Hz":
        caption += " The map shows |Hz|², and the objective is |E|²."
    return Plate("point", "Around the point", caption, figure)


def _propagation(case: Case, view: Fields) -> Plate:
    peak = float(view["intensity"].max()) or 1.0
    scale = LogNorm(peak / 10**LOG_DECADES, peak, clip=True)
    figure, _ = canvas.whole_map(case, view, view["intensity"], norm=scale)
    caption = (
        "Intensity on a logarithmic scale. Each pixel is a mean, so a spot narrower than one looks dimmer."
    )
    return Plate("propagation", "From the device outwards", caption, figure)


def _beam(case: Case, view: Fields) -> Plate:
    figure = blank(4.8)
    above, below = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    x, target, intensity = view["x"], view["ideal"], case.intensity(view)
    draw_curve(above, x, intensity, "this coupler")
    draw_ideal(above, x, target * intensity.sum() / target.sum(), "target")
    above.set(ylabel=case.intensity_label, ylim=(0, None))
    legend_above(above)

    wavenumber = case.wavenumber_at(view.attributes["center_y"])
    tilt = wavenumber * np.sin(np.radians(view.attributes["angle"]))
    residue = view[case.component] * np.exp(-1j * tilt * x)
    residue *= np.exp(-1j * np.angle(np.sum(residue * np.sqrt(target))))
    bright = target > BRIGHT
    draw_phase_error(below, case, x[bright], residue[bright])
    caption = (
        "The beam beside its target, which is scaled to the same area, and the difference of their phases."
    )
    return Plate("beam", "Beam", caption, figure)
