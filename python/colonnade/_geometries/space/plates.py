"""Figures of the light among posts: the spot, the far field, and planes."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm
from matplotlib.figure import Figure

from ..._fields import Array, Fields, read_views
from ...figures import views
from ...figures.canvas import Plate, draw_curve, length_label, subplots, whole_map
from ...figures.case import Case, Views
from ...figures.spot import spot_plates
from .layout import draw_cut

# A picture of the far field reaches so far under its peak.
SKY_DECADES = 4


def case_plates(case: Case, stored: Views) -> Iterator[Plate]:
    yield from spot_plates(case, stored, "y", "z")
    if "far_field" in stored:
        yield _sky(case, stored["far_field"])


def _scale_of(*patterns: Array, percentile: float = 100) -> LogNorm:
    peak = max(float(np.nanpercentile(pattern, percentile)) for pattern in patterns) or 1.0
    least = min(float(np.nanmin(pattern)) for pattern in patterns)
    return LogNorm(max(min(least, peak / 10), peak / 10**SKY_DECADES), peak, clip=True)


def _left_out(case: Case) -> str:
    if case.settings["source"]["type"] != "plane_wave":
        return ""
    return " It is that of the scattered light alone, which includes the device's shadow."


def _sky(case: Case, view: Fields) -> Plate:
    figure, panels = subplots(4.0, 1, 2)
    # A wide device's shadow is a few samples, which would leave all others dark.
    scale = _scale_of(view["above"], view["below"], percentile=99.9)
    for axes, side in zip(panels, ("above", "below"), strict=True):
        # A clipped scale would paint what lies outside the circle too.
        power = np.maximum(view[side], scale.vmin or 0)
        mesh = axes.pcolormesh(view["cosine"], view["cosine"], power, norm=LogNorm(scale.vmin, scale.vmax))
        axes.set(title=side.capitalize(), aspect="equal")
        axes.set(xlabel="Direction's x (unit vector)", ylabel="Direction's y (unit vector)")
        axes.locator_params(nbins=5)
    figure.colorbar(mesh, ax=panels, extend="max", label=case.run.geometry.far_field[1].format(case.run.unit))
    caption = f"The power that leaves in each direction.{_left_out(case)}"
    if view.attributes["samples_per_lobe"] < 1:
        caption += " The narrowest beams may fall between its samples: a far_field monitor can resolve them."
    return Plate("far-field", "Far field", caption, figure)


def _plane_map(
    case: Case, fields: Fields, values: Array, label: str = "", **colors: object
) -> tuple[Figure, Axes, str]:
    """The figure, its axes, and the plane's equation."""
    columns, rows = (axis for axis in "xyz" if axis in fields)
    (normal,) = set("xyz") - {columns, rows}
    figure, axes = whole_map(
        case, Fields({"x": fields[columns], "y": fields[rows]}, {}), values, label, **colors
    )
    axes.set(xlabel=length_label(case.run, columns), ylabel=length_label(case.run, rows))
    return figure, axes, f"{normal} = {fields.attributes[normal]:g} {case.run.unit}"


def near_field(case: Case, view: Fields) -> Plate:
    components = case.run.geometry.light(case.settings).components
    name = max(components, key=lambda name: float(np.nanmean(np.abs(view[name]))))
    field = view[name].real
    # A dipole or a corner would leave the rest pale.
    peak = float(np.nanpercentile(np.abs(field), 99.5)) or 1.0
    label = f"Re {name} ({case.field_unit})"
    figure, axes, plane = _plane_map(case, view, field, label, cmap="RdBu_r", vmin=-peak, vmax=peak)
    draw_cut(axes, read_views(case.run.path, case.number)["layout"], view.attributes["y"])
    return Plate("near-field", "Near field", f"The total field on the plane {plane}, at one instant.", figure)


def _plane(case: Case, fields: Fields) -> tuple[Figure, str]:
    intensity = case.intensity(fields)
    figure, _, plane = _plane_map(case, fields, intensity)
    return (
        figure,
        f"Intensity on the plane {plane}, at {intensity.shape[1]:,} × {intensity.shape[0]:,} points.",
    )


def _directions(case: Case, fields: Fields) -> tuple[Figure, str]:
    array, label, caption = case.run.geometry.far_field
    power, label = fields[array], label.format(case.run.unit)
    scale = _scale_of(power)
    figure, axes = subplots(3.0 if len(power) == 1 else 4.2)
    if len(power) == 1:
        draw_curve(axes, fields["angle"], power[0])
        axes.set(ylabel=label, yscale="log", ylim=(scale.vmin, 2 * (scale.vmax or 1)))
        caption += f" at the azimuth {fields['azimuth'][0]:g}°."
    else:
        mesh = axes.pcolormesh(fields["angle"], fields["azimuth"], power, norm=scale, shading="nearest")
        figure.colorbar(mesh, ax=axes, label=label)
        axes.set_ylabel("Azimuth from +x towards +y (degrees)")
        caption += " in each direction."
    axes.set_xlabel("Angle from +z (degrees)")
    return figure, caption + _left_out(case)


PICTURES: dict[str, views.Picture] = {
    "line": views.PICTURES["line"],
    "plane": _plane,
    "far_field": _directions,
}
