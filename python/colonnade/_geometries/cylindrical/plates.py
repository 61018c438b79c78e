"""Figures of the standard views in fields.h5."""

import math
from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from ..._fields import Fields, read_views
from ..._regions.edges.outlines import pillar_outlines
from ...figures import canvas, shares, wording
from ...figures.canvas import INK, Case, Plate, blank, draw_curve, draw_ideal, legend_above, length_label
from ...figures.device import pillar_rows
from ..round import plates as body
from .phase import draw_phase_error, lens_phase

# A beam's phase is drawn where the target has this share of its peak intensity.
BRIGHT = 0.01


def view_plates(case: Case) -> Iterator[Plate]:
    views = read_views(case.run.path, case.number)
    if case.run.is_round:
        yield from body.spot_plates(case, views)
    if case.is_lens:
        if "focal_plane" in views and "focus" in views:
            yield _focus(case, views["focal_plane"], views["focus"])
        if case.outcome.get("lens", {}).get("mtf"):
            yield _modulation_transfer(case)
    elif "focus" in views and not case.run.is_round:
        yield _target_point(case, views["focus"])
    for name, draw in (("beam", _beam), ("propagation", _propagation), ("far_field", body.far_field)):
        if name in views:
            yield draw(case, views[name])
    if case.is_lens and "outgoing" in views:
        yield from lens_phase(case, views["outgoing"])
    yield from shares.orders(case)
    yield from shares.power(case)
    if "near_field" in views:
        yield _near_field(case, views["near_field"])


def _focus(case: Case, plane: Fields, surroundings: Fields) -> Plate:
    figure = blank(3.7)
    left, right = figure.subplots(1, 2, width_ratios=(1.2, 1))
    x, y = plane.attributes["focus_x"], plane.attributes["focus_y"]
    draw_curve(left, plane["x"] - x, case.intensity(plane), "this lens")
    draw_ideal(left, plane["x"] - x, plane["ideal"], "perfect lens")
    left.set(xlabel=length_label(case.run, "x from the focus"), ylabel=case.intensity_label, ylim=(0, None))
    legend_above(left)
    around = Fields({"x": surroundings["x"] - x, "y": surroundings["y"] - y}, {})
    canvas.draw_map(right, case.run, around, case.intensity(surroundings), case.intensity_label, vmin=0)
    right.set(
        xlabel=length_label(case.run, "x from the focus"), ylabel=length_label(case.run, "y from the focus")
    )
    caption = (
        "The focal plane beside that of a perfect lens, and the intensity around the spot. The focus is at "
        f"({x:g}, {y:g}) {canvas.unit_name(case.run)}."
    )
    lens = case.outcome.get("lens", {})
    if lens.get("peak_x") is not None and lens.get("peak_y") is not None:
        peak = lens.get("best_plane", lens)["peak_x"], lens["peak_y"]
        caption += f" The brightest point is at ({', '.join(map(wording.length_text, peak))})."
        _mark(right, peak[0] - x, peak[1] - y)
    return Plate("focus", "Focus", caption, figure)


def _mark(axes: Axes, x: float, y: float) -> None:
    axes.plot(x, y, "+", color="#19c3d6", markersize=10, markeredgewidth=1.5)


def _target_point(case: Case, view: Fields) -> Plate:
    figure = canvas.blank_for_map(view)
    axes = figure.subplots()
    canvas.draw_map(axes, case.run, view, case.intensity(view), case.intensity_label, vmin=0)
    x, y = case.settings["objective"]["at"]
    _mark(axes, x, y)
    caption = f"The cross marks the objective's point, ({x:g}, {y:g}) {canvas.unit_name(case.run)}."
    if case.component == "Hz":
        caption += " The map shows |Hz|², and the objective is |E|²."
    return Plate("point", "Around the point", caption, figure)


def _modulation_transfer(case: Case) -> Plate:
    mtf = {key: np.array(values, dtype=float) for key, values in case.outcome["lens"]["mtf"].items()}
    figure = blank(3.0)
    axes = figure.subplots()
    draw_curve(axes, mtf["frequency"], mtf["contrast"], "this lens")
    if "ideal" in mtf:
        draw_ideal(axes, mtf["frequency"], mtf["ideal"], "perfect lens")
    axes.set(xlabel=f"Frequency (cycles/{canvas.unit_name(case.run)})", ylabel="Contrast (object's = 1)")
    axes.set_ylim(0, None)
    axes.grid(alpha=0.25)
    legend_above(axes)
    caption = "The contrast that the image of a sine pattern keeps, on the focal plane."
    return Plate("mtf", "Modulation transfer", caption, figure)


def _propagation(case: Case, view: Fields) -> Plate:
    figure = canvas.blank_for_map(view)
    intensity = view["intensity"]
    canvas.draw_map(
        figure.subplots(), case.run, view, intensity, case.intensity_label, norm=canvas.log_scale(intensity)
    )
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
    residue = view[case.component] * np.exp(
        -1j * wavenumber * np.sin(np.radians(view.attributes["angle"])) * x
    )
    residue *= np.exp(-1j * np.angle(np.sum(residue * np.sqrt(target))))
    bright = target > BRIGHT
    draw_phase_error(below, case, x[bright], residue[bright])
    caption = (
        "The beam beside its target, which is scaled to the same area, and the difference of their phases."
    )
    return Plate("beam", "Beam", caption, figure)


def _near_field(case: Case, view: Fields) -> Plate:
    figure = canvas.blank_for_map(view)
    axes = figure.subplots()
    field = view[case.component].real
    peak = float(np.abs(field).max()) or 1.0
    label = f"Re {case.component} ({case.field_unit})"
    canvas.draw_map(axes, case.run, view, field, label, cmap="RdBu_r", vmin=-peak, vmax=peak)
    for region, edges in pillar_rows(case.run):
        if (period := case.run.job.get("period")) and edges.size:
            first, last = (math.floor((view["x"][end] - edges[0]) / period) for end in (0, -1))
            edges = np.concatenate([edges + period * copy for copy in range(first, last + 1)])
        if case.run.is_round:
            # A disc and its image are one.
            edges = np.concatenate([-edges[edges > 0][::-1], edges[edges > 0]])
        outlines = pillar_outlines(region, edges, view["x"][0], view["x"][-1])
        axes.add_collection(PolyCollection(list(outlines), facecolors="none", edgecolors=INK, linewidths=0.4))
    return Plate(
        "near-field", "Near field", "The total field in the middle of the device, at one instant.", figure
    )
