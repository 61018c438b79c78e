"""Figures of the light that every geometry has."""

from collections.abc import Iterator

import numpy as np
from matplotlib.collections import PolyCollection

from .._fields import Fields
from .canvas import INK, Plate, draw_curve, draw_ideal, legend_above, one_panel, whole_map
from .case import Case
from .device import pieces_of, rows_among


def modulation_transfer(case: Case) -> Iterator[Plate]:
    if not case.is_lens or not case.outcome.get("lens", {}).get("mtf"):
        return
    mtf = {key: np.array(values, dtype=float) for key, values in case.outcome["lens"]["mtf"].items()}
    figure, axes = one_panel(3.0)
    draw_curve(axes, mtf["frequency"], mtf["contrast"], "this lens")
    if "ideal" in mtf:
        draw_ideal(axes, mtf["frequency"], mtf["ideal"], "perfect lens")
    axes.set(xlabel=f"Frequency (cycles/{case.run.unit})", ylabel="Contrast (object's = 1)")
    axes.set_ylim(0, None)
    axes.grid(alpha=0.25)
    legend_above(axes)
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
