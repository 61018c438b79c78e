"""The phase that leaves a lens, beside the ideal.

The stored line lies some wavelengths from the lens. By then the rays from the rim have moved inwards, and the
line's ends hold only light that passed beside the lens. So its waves are traced back to the lens's face.
"""

from collections.abc import Iterator

import numpy as np
from matplotlib.axes import Axes

from ..._fields import Array, Fields
from ...figures import canvas
from ...figures.canvas import BLUE, GREY, Plate, blank, draw_ideal, legend_above, length_label
from ...figures.case import Case
from ...figures.device import extent, pieces_of

# Each close-up spans this many wavelengths, or more until it has this many Fresnel zones.
CLOSE_UP_WAVELENGTHS, CLOSE_UP_ZONES = 5, 2
# Zeros beside the line, in lengths of the way back. Only waves within 1 degree of grazing wrap around them.
PADDING = 60


def lens_phase(case: Case, view: Fields) -> Iterator[Plate]:
    x, residue, ideal, traced = departure(case, view)
    if len(x) < 2:
        return
    figure = blank(5.2)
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
    legend_above(panels["rim"])

    draw_phase_error(panels["error"], case, x, residue)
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
    """x, the field over the ideal wave, the ideal phase, and whether these hold at the lens's face."""
    x, field, ideal = view["x"], view[case.component].astype(complex), view["ideal_phase"]
    focus_x, focus_y, line = view.attributes["focus_x"], view.attributes["focus_y"], float(view["y"][0])
    bottom, top = extent(case.run.regions or pieces_of(case.run), "y")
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
    draw_ideal(axes, fine, sawtooth, "ideal")
    _one_turn(axes)


def _one_turn(axes: Axes) -> None:
    axes.set_yticks([-np.pi, 0, np.pi], ["−π", "0", "π"])
    axes.set_ylim(-3.3, 3.3)


def draw_phase_error(axes: Axes, case: Case, x: Array, residue: Array) -> None:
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
