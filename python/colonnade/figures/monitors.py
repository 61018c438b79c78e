"""A figure for each of the job's monitors that stores arrays."""

from collections.abc import Iterator

import numpy as np
from matplotlib.figure import Figure

from .._fields import Fields, read_monitors
from .canvas import Plate, draw_curve, length_label, one_panel, whole_map
from .case import Case

# More than a map has, since a wide device puts a peak far above the rest.
FAR_FIELD_DECADES = 8


def monitor_plates(case: Case) -> Iterator[Plate]:
    kinds = {"line": _line, "map": _map, "far_field": _far_field}
    for number, fields in enumerate(read_monitors(case.run.path, case.number)):
        if draw := kinds.get(fields.attributes["type"]):
            figure, caption = draw(case, fields)
            yield Plate(f"monitor-{number}", f"Monitor: {fields.attributes['name']}", caption, figure)


def _line(case: Case, fields: Fields) -> tuple[Figure, str]:
    figure, axes = one_panel(3.0)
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
    figure, axes = one_panel(3.0)
    array, label, caption = case.run.geometry.far_field
    power = fields[array]
    draw_curve(axes, fields["angle"], power)
    peak = float(power.max()) or 1.0
    axes.set_ylim(max(power.min() / 2, peak / 10**FAR_FIELD_DECADES), 2 * peak)
    axes.set(xlabel="Angle from +y towards +x (degrees)", ylabel=label.format(case.run.unit), yscale="log")
    return figure, caption
