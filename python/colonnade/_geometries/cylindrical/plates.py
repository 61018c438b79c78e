"""Figures of the views that a cylindrical run stores."""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import LogNorm

from ..._fields import Array, Fields
from ...figures import canvas
from ...figures.canvas import BLUE, GREY, Plate, draw_pair, length_label, subplots
from ...figures.case import Case, Views
from ...figures.device import extent, pieces_of
from ...figures.views import modulation_transfer
from ...figures.wording import length_text

# A beam's phase is drawn where the target has this share of its peak intensity.
BRIGHT = 0.01
LOG_DECADES = 5
# Each close-up spans this many wavelengths, or more until it has this many Fresnel zones.
CLOSE_UP_WAVELENGTHS, CLOSE_UP_ZONES = 5, 2
# Zeros beside the line, in lengths of the way back. Only waves within 1 degree of grazing wrap around them.
PADDING = 60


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
        yield from _lens_phase(case, views["outgoing"])


def _focus(case: Case, plane: Fields, surroundings: Fields) -> Plate:
    figure, (left, right) = subplots(3.7, 1, 2, width_ratios=(1.2, 1))
    x, y = plane.attributes["focus_x"], plane.attributes["focus_y"]
    draw_pair(left, plane["x"] - x, case.intensity(plane), plane["ideal"], ("this lens", "perfect lens"))
    left.set(xlabel=length_label(case.run, "x from the focus"), ylabel=case.intensity_label)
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
    figure, (above, below) = subplots(4.8, 2, sharex=True, height_ratios=(2, 1))
    x, target, intensity = view["x"], view["ideal"], case.intensity(view)
    draw_pair(above, x, intensity, target * intensity.sum() / target.sum(), ("this coupler", "target"))
    above.set_ylabel(case.intensity_label)

    wavenumber = case.wavenumber_at(view.attributes["center_y"])
    tilt = wavenumber * np.sin(np.radians(view.attributes["angle"]))
    residue = view[case.component] * np.exp(-1j * tilt * x)
    residue *= np.exp(-1j * np.angle(np.sum(residue * np.sqrt(target))))
    bright = target > BRIGHT
    _draw_phase_error(below, case, x[bright], residue[bright])
    caption = (
        "The beam beside its target, which is scaled to the same area, and the difference of their phases."
    )
    return Plate("beam", "Beam", caption, figure)


def _lens_phase(case: Case, view: Fields) -> Iterator[Plate]:
    x, residue, ideal, traced = departure(case, view)
    if len(x) < 2:
        return
    figure = canvas.blank(5.2)
    panels = figure.subplot_mosaic([["middle", "rim"], ["error", "error"]])
    least = CLOSE_UP_WAVELENGTHS * case.settings["wavelength"]
    for name, place, title in (("middle", len(x) // 2, "The middle"), ("rim", len(x) - 1, "The rim")):
        distance = np.abs(x - x[place])
        beyond = distance[np.abs(ideal - ideal[place]) > 2 * np.pi * CLOSE_UP_ZONES]
        reach = max(least if name == "rim" else least / 2, beyond.min(initial=np.ptp(x)))
        near = distance <= min(reach, np.ptp(x) / 3)
        _draw_wrapped(panels[name], x[near], ideal[near] - ideal[near].max(), residue[near])
        panels[name].set(title=title, xlabel=length_label(case.run, "x"), ylabel="Phase (rad)")
        panels[name].locator_params("x", nbins=5)
    canvas.legend_above(panels["rim"])

    _draw_phase_error(panels["error"], case, x, residue)
    caption = "The phase of the light that leaves the lens, traced back to its face,"
    if not traced:
        caption = f"The phase at y = {view['y'][0]:g} {case.run.unit}"
    caption += " beside the ideal, and their difference."
    if len(x) < len(view["x"]):
        caption += " It is drawn only where the rays from the lens to the focus were recorded."
    if len(x) > canvas.CURVE_SAMPLES:
        caption += " In the difference each dot is a mean, and the band is the RMS scatter about it."
    yield Plate("phase", "Outgoing phase", caption, figure)


def departure(case: Case, view: Fields) -> tuple[Array, Array, Array, bool]:
    """x, the field over the ideal wave, the ideal phase, and whether these hold at the lens's face.

    The stored line lies some wavelengths from the lens. By then the rays from the rim have moved inwards, and
    the line's ends hold only light that passed beside the lens. So its waves are traced back to the face.
    """
    x, field, ideal = view["x"], view[case.component].astype(complex), view["ideal_phase"]
    focus_x, focus_y, line = view.attributes["focus_x"], view.attributes["focus_y"], float(view["y"][0])
    bottom, top = extent(case.run.rows or pieces_of(case.run), "y")
    face = top if focus_y >= (bottom + top) / 2 else bottom
    wavenumber, step = case.wavenumber_at(focus_y), np.ptp(x) / (len(x) - 1)
    low, high = min(face, line, focus_y), max(face, line, focus_y)
    traced = step * wavenumber < np.pi and not any(
        low < layer.get("top", np.inf) < high for layer in case.run.job.get("background", [])
    )
    if traced:
        way = abs(line - face)
        count = 1 << int(len(x) + min(PADDING * way / step, 16 * len(x))).bit_length()
        square = wavenumber**2 - (2 * np.pi * np.fft.fftfreq(count, step)) ** 2
        back = (square > 0) * np.exp(-1j * way * np.sqrt(np.abs(square)))
        field = np.fft.ifft(np.fft.fft(field, count) * back)[: len(x)]
        ideal = -wavenumber * np.hypot(x - focus_x, focus_y - face)
    # The ray through x must cross both the aperture and the stored line, which span the same x.
    here, other = (face, line) if traced else (line, face)
    crossing = (x - focus_x) * (focus_y - other)
    ends = (x[[0, -1]] - focus_x) * (focus_y - here)
    lit = (crossing >= ends.min()) & (crossing <= ends.max())
    residue = field[lit] * np.exp(-1j * ideal[lit])
    return x[lit], residue * np.exp(-1j * np.angle(residue.sum())), ideal[lit], bool(traced)


def _draw_wrapped(axes: Axes, x: Array, ideal: Array, residue: Array) -> None:
    """Both phases in one turn. Unwrapped along the ideal, any field at all would seem to follow it."""
    axes.plot(x, np.angle(residue * np.exp(1j * ideal)), ".", color=BLUE, markersize=4, label="this lens")
    fine = np.linspace(x[0], x[-1], canvas.CURVE_SAMPLES)
    sawtooth = np.angle(np.exp(1j * np.interp(fine, x, ideal)))
    sawtooth[1:][np.abs(np.diff(sawtooth)) > np.pi] = np.nan
    canvas.draw_ideal(axes, fine, sawtooth, "ideal")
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
