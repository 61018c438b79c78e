"""Figures of the light that every geometry has: two standard views, and the monitors that store arrays."""

from collections.abc import Callable, Iterator

import numpy as np
from matplotlib.collections import PolyCollection
from matplotlib.figure import Figure

from .._fields import Fields, read_monitors
from .canvas import INK, Plate, draw_curve, draw_pair, length_label, subplots, whole_map
from .case import Case
from .device import pieces_of, rows_among

# More than a map has, since a wide device puts a peak far above the rest.
FAR_FIELD_DECADES = 8
# Draws a monitor, and gives the caption.
Picture = Callable[[Case, Fields], tuple[Figure, str]]


def modulation_transfer(case: Case) -> Iterator[Plate]:
    if not case.is_lens or not case.outcome.get("lens", {}).get("mtf"):
        return
    mtf = {key: np.array(values, dtype=float) for key, values in case.outcome["lens"]["mtf"].items()}
    figure, axes = subplots(3.0)
    draw_pair(axes, mtf["frequency"], mtf["contrast"], mtf.get("ideal"), ("this lens", "perfect lens"))
    axes.set(xlabel=f"Frequency (cycles/{case.run.unit})", ylabel="Contrast (object's = 1)")
    axes.grid(alpha=0.25)
    caption = "The contrast that the image of a sine pattern keeps, on the focal plane."
    yield Plate("mtf", "Modulation transfer", caption, figure)


def near_field(case: Case, view: Fields) -> Plate:
    field, label = view[case.component].real, f"Re {case.component} ({case.field_unit})"
    peak = float(np.abs(field).max()) or 1.0
    figure, axes = whole_map(case, view, field, label, cmap="RdBu_r", vmin=-peak, vmax=peak)
    for row in rows_among(pieces_of(case.run)):
        outlines = row.outlines(case.run, view["x"][0], view["x"][-1])
        axes.add_collection(PolyCollection(list(outlines), facecolors="none", edgecolors=INK, linewidths=0.4))
    caption = "The total field in the middle of the device, at one instant."
    return Plate("near-field", "Near field", caption, figure)


def monitor_plates(case: Case) -> Iterator[Plate]:
    kinds = case.run.geometry.monitor_pictures()
    for number, fields in enumerate(read_monitors(case.run.path, case.number)):
        if draw := kinds.get(fields.attributes["type"]):
            figure, caption = draw(case, fields)
            yield Plate(f"monitor-{number}", f"Monitor: {fields.attributes['name']}", caption, figure)


def _line(case: Case, fields: Fields) -> tuple[Figure, str]:
    figure, axes = subplots(3.0)
    names = [name for name in "xyz" if name in fields]
    along = max(names, key=lambda name: np.ptp(fields[name]))
    draw_curve(axes, fields[along], case.intensity(fields))
    axes.set(xlabel=length_label(case.run, along), ylabel=case.intensity_label, ylim=(0, None))
    ends = " to ".join(f"({', '.join(f'{fields[name][end]:g}' for name in names)})" for end in (0, -1))
    return figure, f"Intensity on the line from {ends} {case.run.unit}."


def _map(case: Case, fields: Fields) -> tuple[Figure, str]:
    figure, _ = whole_map(case, fields, case.intensity(fields))
    caption = f"Intensity at {len(fields['x']):,} × {len(fields['y']):,} points."
    step = max(np.ptp(fields[axis]) / max(1, len(fields[axis]) - 1) for axis in "xy")
    if step > case.settings["wavelength"] / 4:
        caption += " They are over a quarter of a wavelength apart, so fine fringes may be false."
    return figure, caption


def _far_field(case: Case, fields: Fields) -> tuple[Figure, str]:
    figure, axes = subplots(3.0)
    array, label, caption = case.run.geometry.far_field
    power = fields[array]
    draw_curve(axes, fields["angle"], power)
    peak = float(power.max()) or 1.0
    axes.set_ylim(max(power.min() / 2, peak / 10**FAR_FIELD_DECADES), 2 * peak)
    axes.set(xlabel="Angle from +y towards +x (degrees)", ylabel=label.format(case.run.unit), yscale="log")
    return figure, caption


PICTURES: dict[str, Picture] = {"line": _line, "map": _map, "far_field": _far_field}
