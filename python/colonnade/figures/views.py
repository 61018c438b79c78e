"""Figures of the standard views in fields.h5, and of where the power went."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import PolyCollection

from .._fields import Array, Fields, read_views
from . import canvas
from .canvas import (
    BLUE,
    GREY,
    INK,
    ORANGE,
    Case,
    Plate,
    blank,
    draw_curve,
    draw_ideal,
    legend_above,
    length_label,
)
from .device import pillar_outlines

# Each close-up of the phase spans this many wavelengths, or more until it has this many Fresnel zones.
CLOSE_UP_WAVELENGTHS, CLOSE_UP_ZONES = 5, 2
# As a share of the aperture. At the very rim, the light that passes beside the lens outshines the lens's.
NEAR_RIM = 0.9
# A beam's phase is drawn where the target has this share of its peak intensity.
BRIGHT = 0.01
CHANNELS = {
    "up": "Radiated up",
    "down": "Radiated down",
    "guided_left": "Guided to the left",
    "guided_right": "Guided to the right",
    "absorption": "Absorbed",
}


def view_plates(case: Case) -> Iterator[Plate]:
    views = read_views(case.run.path, case.number)
    if "focal_plane" in views and "focus" in views:
        yield _focus(case, views["focal_plane"], views["focus"])
    for name, draw in (("beam", _beam), ("propagation", _propagation), ("outgoing", _phase)):
        if name in views:
            yield draw(case, views[name])
    if any(key in case.outcome.get("power", {}) for key in CHANNELS):
        yield _power(case)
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
        "The focal plane beside that of a perfect lens, and the intensity around the focus at "
        f"({x:g}, {y:g}) {canvas.unit_name(case.run)}."
    )
    return Plate("focus", "Focus", caption, figure)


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


def _phase(case: Case, view: Fields) -> Plate:
    x, ideal = view["x"], view["ideal_phase"]
    residue = view[case.component] * np.exp(-1j * ideal)
    residue *= np.exp(-1j * np.angle(residue.sum()))
    figure = blank(5.2)
    panels = figure.subplot_mosaic([["middle", "rim"], ["error", "error"]])

    least = CLOSE_UP_WAVELENGTHS * case.settings["wavelength"]
    for name, share, title in (("middle", 0.5, "The middle"), ("rim", NEAR_RIM, "Near the rim")):
        place = int(share * len(x))
        distance = np.abs(x - x[place])
        beyond = distance[np.abs(ideal - ideal[place]) > 2 * np.pi * CLOSE_UP_ZONES]
        near = distance <= max(least / 2, beyond.min(initial=np.ptp(x)))
        _draw_wrapped(panels[name], x[near], ideal[near] - ideal[near].max(), residue[near])
        panels[name].set(title=title, xlabel=length_label(case.run, "x"), ylabel="Phase (rad)")
        panels[name].locator_params("x", nbins=5)
    legend_above(panels["rim"])

    _draw_phase_error(panels["error"], case, x, residue)
    caption = "The phase just past the device beside the ideal, and their difference across the aperture."
    if len(x) > canvas.CURVE_SAMPLES:
        caption += " There each dot is a mean, and the band is the RMS scatter about it."
    return Plate("phase", "Outgoing phase", caption, figure)


def _beam(case: Case, view: Fields) -> Plate:
    figure = blank(4.8)
    above, below = figure.subplots(2, sharex=True, height_ratios=(2, 1))
    x, target, intensity = view["x"], view["ideal"], case.intensity(view)
    draw_curve(above, x, intensity, "this coupler")
    draw_ideal(above, x, target * intensity.sum() / target.sum(), "target")
    above.set(ylabel=case.intensity_label, ylim=(0, None))
    legend_above(above)

    wavenumber = 2 * np.pi * _index_at(case, view.attributes["center_y"]) / case.settings["wavelength"]
    residue = view[case.component] * np.exp(
        -1j * wavenumber * np.sin(np.radians(view.attributes["angle"])) * x
    )
    residue *= np.exp(-1j * np.angle(np.sum(residue * np.sqrt(target))))
    bright = target > BRIGHT
    _draw_phase_error(below, case, x[bright], residue[bright])
    caption = (
        "The beam beside its target, which is scaled to the same area, and the difference of their phases."
    )
    return Plate("beam", "Beam", caption, figure)


def _power(case: Case) -> Plate:
    power = case.outcome["power"]
    shares = {label: 100 * power[key] for key, label in CHANNELS.items() if power.get(key) is not None}
    colors = [BLUE] * len(shares)
    caption = "Each channel is computed on its own"
    caption += f", and they add up to {100 * power['total']:.2f}%." if power.get("total") is not None else "."
    if case.settings.get("objective", {}).get("type") == "gaussian_overlap" and "objective" in case.outcome:
        shares = {"In the target beam": 100 * case.outcome["objective"]} | shares
        colors.insert(0, ORANGE)
        caption += " The target beam is a part of the radiated power."
    figure = blank(0.8 + 0.3 * len(shares))
    axes = figure.subplots()
    bars = axes.barh(list(shares), list(shares.values()), color=colors)
    axes.bar_label(bars, [f"{round(share, 1) + 0:.1f}%" for share in shares.values()], padding=3)
    axes.invert_yaxis()
    axes.margins(x=0.1)
    axes.set_xlabel("Power (% of the incident)")
    return Plate("power", "Where the power went", caption, figure)


def _near_field(case: Case, view: Fields) -> Plate:
    figure = canvas.blank_for_map(view)
    axes = figure.subplots()
    field = view[case.component].real
    peak = float(np.abs(field).max()) or 1.0
    label = f"Re {case.component} ({case.field_unit})"
    canvas.draw_map(axes, case.run, view, field, label, cmap="RdBu_r", vmin=-peak, vmax=peak)
    for region, edges in zip(case.run.regions, case.run.edges, strict=True):
        outlines = pillar_outlines(region, np.array(edges), view["x"][0], view["x"][-1])
        axes.add_collection(PolyCollection(list(outlines), facecolors="none", edgecolors=INK, linewidths=0.4))
    return Plate(
        "near-field", "Near field", "The total field in the middle of the device, at one instant.", figure
    )


def _draw_wrapped(axes: Axes, x: Array, ideal: Array, residue: Array) -> None:
    """Both phases in one turn. Unwrapped along the ideal, any field at all would seem to follow it."""
    axes.plot(x, np.angle(residue * np.exp(1j * ideal)), ".", color=BLUE, markersize=4, label="this lens")
    fine = np.linspace(x[0], x[-1], canvas.CURVE_SAMPLES)
    sawtooth = np.angle(np.exp(1j * np.interp(fine, x, ideal)))
    sawtooth[1:][np.abs(np.diff(sawtooth)) > np.pi] = np.nan
    draw_ideal(axes, fine, sawtooth, "ideal")
    _one_turn(axes)


def _one_turn(axes: Axes) -> None:
    axes.set_yticks([-np.pi, 0, np.pi], ["−π", "0", "π"])
    axes.set_ylim(-3.3, 3.3)


def _draw_phase_error(axes: Axes, case: Case, x: Array, residue: Array) -> None:
    axes.axhline(0, color=GREY, linewidth=0.6)
    # The mean of the complex field, since a mean of angles fails where they wrap.
    limit = canvas.CURVE_SAMPLES
    centres, error = canvas.block_mean(x, limit), np.angle(canvas.block_mean(residue, limit))
    sizes = np.diff(canvas.block_starts(len(x), limit), append=len(x))
    deviation = np.angle(residue * np.exp(-1j * np.repeat(error, sizes)))
    scatter = np.sqrt(canvas.block_mean(deviation**2, limit))
    axes.fill_between(centres, error - scatter, error + scatter, color=BLUE, alpha=0.2, linewidth=0)
    axes.plot(centres, error, ".", color=BLUE, markersize=2.5)
    axes.set(xlabel=length_label(case.run, "x"), ylabel="Phase error (rad)")
    _one_turn(axes)


def _index_at(case: Case, y: float) -> float:
    layers = case.run.job.get("background", [])
    material = next((layer["material"] for layer in layers if y < layer.get("top", np.inf)), "air")
    return float(np.sqrt(complex(*case.outcome.get("permittivities", {}).get(material, (1, 0)))).real)
