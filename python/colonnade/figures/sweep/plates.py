"""The pictures of a sweep. Each panel shows one figure, as a curve or as a map."""

import re
from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from ..._fields import Array
from ..._files import printable
from ..._sweep import Sweep
from ...errors import InputError
from ..canvas import BLUE, GREY, INK, ORANGE, Plate, blank, styled
from .landscape import Landscape, decibels

# A curve of so few samples shows each.
MARKED_SAMPLES = 41
# A plot in dB reaches this far under its peak. Deeper nulls would flatten the band.
DEPTH_DB = 20
MAP_TICKS = 5
ROW_INCHES = 3.3
# A picture has at most this many panels, and a panel this many curves. sweep.csv has the rest.
MOST_PANELS, MOST_CURVES = 12, 10
# A share of the power that never reaches this is not worth a picture.
FAINT = 1e-4
# A figure that changes by less, such as the place of a symmetric peak, shows only noise.
ROUNDING = 1e-12
UNDRAWN = re.compile(r"objective|wavelength|solver_error|(power|orders)\..*")
# The real part of Ez or Hz at one point of a `points` monitor, and any part of any component there.
PROBED = re.compile(r"(monitors\..*\.[EH]z\.\d+)\.0")
ANY_PROBED = re.compile(r"monitors\..*\.[EH][xyz](_from_[xy])?\.\d+\.[01]")


def _plain(words: str) -> str:
    """A path may hold a user's name, which must not be read as a formula."""
    return printable(words).replace("$", r"\$")


def _draw_line(axes: Axes, land: Landscape, path: str, values: Array, **style: Any) -> None:
    known = np.pad(np.isfinite(values), 1)
    alone = known[1:-1] & ~known[:-2] & ~known[2:]
    marked = (alone | (len(values) <= MARKED_SAMPLES)).tolist()
    axes.plot(land.axes[path], values, marker=".", markersize=5, markevery=marked, **style)
    axes.set_xlabel(_plain(land.label(path)))
    axes.locator_params(nbins=6)
    axes.grid(color=GREY, alpha=0.2)


def _draw(axes: Axes, land: Landscape, values: Array, label: str, **colors: Any) -> None:
    """A curve for one axis, and for more a map through the peak."""
    paths = land.drawn_axes
    values = land.through_peak(values, *paths)
    if len(paths) == 1:
        _draw_line(axes, land, paths[0], values, color=BLUE)
        axes.set_title(_plain(label))
        return
    mesh = axes.pcolormesh(*(land.axes[path] for path in paths), values.T, shading="nearest", **colors)
    axes.figure.colorbar(mesh, ax=axes)
    axes.set(xlabel=_plain(land.label(paths[0])), ylabel=_plain(land.label(paths[1])), title=_plain(label))
    axes.locator_params(nbins=MAP_TICKS)
    for axis, path in zip((axes.xaxis, axes.yaxis), paths, strict=True):
        if len(land.axes[path]) <= MAP_TICKS:
            axis.set_ticks(land.axes[path])
    axes.set_facecolor(GREY)


def _draw_phase(axes: Axes, land: Landscape, phase: Array, label: str) -> None:
    if len(land.axes) > 1:
        _draw(axes, land, phase, label, cmap="twilight", vmin=-np.pi, vmax=np.pi)
    else:
        _draw(axes, land, _unwrapped(phase), label)


def _unwrapped(phase: Array) -> Array:
    whole, known = phase.copy(), np.isfinite(phase)
    whole[known] = np.unwrap(phase[known])
    return whole


def _draw_figure(axes: Axes, land: Landscape, column: str, in_db: bool = False) -> None:
    """The leading figure has its peak and its bands marked."""
    values, label = land.values(column), land.label(column)
    if column.endswith(".phase"):
        _draw_phase(axes, land, values, label)
    elif len(land.axes) == 1 and column == land.leader:
        _draw_cut(axes, land, column, land.drawn_axes[0], in_db)
    else:
        shown = decibels(np.maximum(values, np.nanmax(values) / 10 ** (DEPTH_DB / 10))) if in_db else values
        _draw(axes, land, shown, f"{label} (dB)" if in_db else label)
        if column == land.leader:
            axes.plot(*map(land.at_peak, land.drawn_axes), "+", color=INK, markersize=10)


def _draw_cut(axes: Axes, land: Landscape, column: str, path: str, in_db: bool) -> None:
    """The leading figure along one axis, through its peak."""

    power = land.through_peak(land.values(column), path)
    cut = decibels(power) if in_db else power
    _draw_line(axes, land, path, cut, color=BLUE)
    peak = cut[land.peak[path]]
    words = f"peak {peak:.2f} dB" if in_db else f"peak {peak:.4g}"
    axes.plot(land.at_peak(path), peak, "o", color=ORANGE, markersize=5, label=words)
    for (drop, band), dashes in zip(land.bands(path).items(), ("-", "--"), strict=False):
        words = f"{drop} dB: {band.width}{land.unit_suffix(path)}"
        if band.closed or band.level > np.nanmin(power):
            level = np.full(2, band.level)
            axes.plot(
                [band.low, band.high], decibels(level) if in_db else level, dashes, color=ORANGE, label=words
            )
    if in_db and peak - np.nanmin(cut) > DEPTH_DB:
        axes.set_ylim(peak - DEPTH_DB, peak + 1)
    axes.set_title(_plain(land.label(column) + (" (dB)" if in_db else "")))
    axes.legend(fontsize=9, frameon=True, edgecolor="none", handlelength=1.5)


def _panels(count: int) -> tuple[Figure, list[Axes]]:
    columns = min(count, 2)
    rows = -(-count // columns)
    figure = blank(ROW_INCHES * rows)
    return figure, [figure.add_subplot(rows, columns, i + 1) for i in range(count)]


def _where(land: Landscape) -> str:
    """What a map leaves out."""
    others = land.peak_place(*land.drawn_axes)
    return f" The maps are at {others}." if others else ""


def _one_figure(land: Landscape, column: str) -> Figure:
    scales = [False, True] if land.in_decibels(column) and np.nanmax(land.values(column)) > 0 else [False]
    figure, panels = _panels(len(scales))
    for axes, in_db in zip(panels, scales, strict=True):
        _draw_figure(axes, land, column, in_db)
    return figure


def _leader(land: Landscape) -> Iterator[Plate]:
    if land.leader and land.leader != land.straight_order:
        caption = f"The peak is at {land.peak_place()}.{_where(land)}"
        yield Plate("peak", land.label(land.leader), caption, _one_figure(land, land.leader))


def _unit_cell(land: Landscape) -> Iterator[Plate]:
    if not land.straight_order:
        return
    figure, (left, right) = _panels(2)
    order = land.straight_order.removesuffix("efficiency")
    # Unpolarized light has no phase, but its part along x has.
    column, label = f"{order}phase", "Its phase (rad)"
    if f"{order}crossed.phase" in land.figures:
        label = "Its phase in the source's polarization (rad)"
    elif column not in land.figures:
        column, label = f"{order}jones.xx.phase", "The phase of light along x (rad)"
    phase = land.values(column)
    _draw(left, land, land.values(land.straight_order), land.label(land.straight_order))
    _draw_phase(right, land, phase, label)
    caption = f"Phases refer to the origin.{_where(land)}"
    if len(land.axes) == 1:
        turns = (np.nanmax(_unwrapped(phase)) - np.nanmin(_unwrapped(phase))) / (2 * np.pi)
        caption += f" The phase is unwrapped, and spans {turns:.2f} × 2π."
    yield Plate("unit-cell", "Unit cell", caption, figure)


def _polarizations(land: Landscape) -> Iterator[Plate]:
    """Of order 0 of a cell of posts, if it does not treat all polarizations alike."""
    order = (land.straight_order or "").removesuffix("efficiency")
    if f"{order}jones.xx.phase" not in land.figures:
        return
    jones = {
        entry: land.values(f"{order}jones.{entry}.magnitude")
        * np.exp(1j * land.values(f"{order}jones.{entry}.phase"))
        for entry in ("xx", "yy", "xy", "yx")
    }
    mixed = np.nanmax(np.abs(jones["xy"]) + np.abs(jones["yx"])) ** 2 > FAINT
    if not mixed and np.nanmax(np.abs(jones["xx"] - jones["yy"])) ** 2 <= FAINT:
        return
    if (
        f"{order}crossed.phase" in land.figures
        and np.nanmax(land.values(f"{order}crossed.efficiency")) > FAINT
    ):
        figure, (left, right) = _panels(2)
        _draw(left, land, land.values(f"{order}crossed.efficiency"), "Into the crossed polarization")
        _draw_phase(right, land, land.values(f"{order}crossed.phase"), "Its phase (rad)")
        caption = f"The part of order 0 whose polarization is at right angles to the source's.{_where(land)}"
        yield Plate("crossed", "Crossed polarization", caption, figure)
    shown = list(jones)[: 4 if mixed else 2]
    figure, panels = _panels(2 * len(shown) + (not mixed))
    for i, entry in enumerate(shown):
        _draw(panels[2 * i], land, np.abs(jones[entry]), f"Magnitude of {entry[0]} from {entry[1]}")
        _draw_phase(panels[2 * i + 1], land, np.angle(jones[entry]), "Its phase (rad)")
    if not mixed:
        _draw_phase(
            panels[-1], land, np.angle(jones["xx"] * jones["yy"].conj()), "Retardance, x less y (rad)"
        )
    caption = "The field that leaves in order 0, for a source of amplitude 1 along x or y."
    yield Plate(
        "jones",
        "Jones matrix",
        caption + " Neither turns into the other." * (not mixed) + _where(land),
        figure,
    )


def _cuts(land: Landscape) -> Iterator[Plate]:
    if not land.leader or len(land.axes) == 1:
        return
    in_db = land.in_decibels(land.leader) and bool(np.nanmax(land.values(land.leader)) > 0)
    paths = [*land.axes][:MOST_PANELS]
    figure, panels = _panels(len(paths))
    for axes, path in zip(panels, paths, strict=True):
        _draw_cut(axes, land, land.leader, path, in_db)
    yield Plate("cuts", "Cuts through the peak", f"Each passes through {land.peak_place()}.", figure)


def _curves(land: Landscape, path: str, curves: dict[str, Array], title: str = "") -> Figure:
    figure, (axes,) = _panels(1)
    for label, values in curves.items():
        _draw_line(axes, land, path, values, label=_plain(label))
    axes.set_title(_plain(title))
    axes.legend(loc="upper left", bbox_to_anchor=(1, 1), fontsize=9)
    return figure


def _family(land: Landscape) -> Iterator[Plate]:
    """A map with few rows reads better as a curve for each."""
    if not land.leader or len(land.axes) == 1:
        return
    few, many = sorted(land.drawn_axes, key=lambda path: len(land.axes[path]))
    if len(land.axes[few]) > MOST_CURVES:
        return
    values = land.through_peak(land.values(land.leader), few, many)
    rows = values if land.drawn_axes[0] == few else values.T
    curves = {f"{at:.6g}{land.unit_suffix(few)}": row for at, row in zip(land.axes[few], rows, strict=True)}
    figure = _curves(land, many, curves, land.label(land.leader))
    yield Plate("curves", f"A curve for each {few}", f"The rows of the map.{_where(land)}", figure)


def _maps(land: Landscape, figures: dict[str, Array]) -> Figure:
    figure, panels = _panels(min(len(figures), MOST_PANELS))
    for axes, (label, values) in zip(panels, figures.items(), strict=False):
        _draw(axes, land, values, label)
    return figure


def _shares(land: Landscape, name: str, title: str, shares: dict[str, Array]) -> Iterator[Plate]:
    """The strongest parts of the power, on one scale if they are curves."""
    strongest = sorted(shares, key=lambda label: -np.nanmax(shares[label]))[:MOST_CURVES]
    shown = {
        label: values for label, values in shares.items() if label in strongest and np.nanmax(values) > FAINT
    }
    if shown:
        figure = _curves(land, land.drawn_axes[0], shown) if len(land.axes) == 1 else _maps(land, shown)
        yield Plate(name, title, f"As shares of the source's power.{_where(land)}", figure)


def _power(land: Landscape) -> Iterator[Plate]:
    # Transmission and reflection are two of the channels, the guided ones for a guided mode.
    parts = ["transmission", "reflection"] if "power.transmission" in land.figures else []
    parts += land.geometry.channels
    shares: dict[str, Array] = {}
    for part in (part for part in parts if f"power.{part}" in land.figures):
        values = land.values(f"power.{part}")
        if not any(np.array_equal(values, other, equal_nan=True) for other in shares.values()):
            shares[part.replace("_", " ").capitalize()] = values
    yield from _shares(land, "power", "Where the power went", shares)


def _orders(land: Landscape) -> Iterator[Plate]:
    found = filter(
        None, (re.fullmatch(r"orders\.(\w+)\.(-?\d+(?:\.-?\d+)?)\.efficiency", name) for name in land.figures)
    )
    orders = [(match[1], match[2], match[0]) for match in found]
    if any(order != land.geometry.order_zero for _, order, _ in orders):
        shares = {
            f"Order {order.replace('.', ' ')}, {side}": land.values(column) for side, order, column in orders
        }
        yield from _shares(land, "orders", "Diffraction orders", shares)


def _varies(values: Array) -> bool:
    return not np.isclose(np.nanmin(values), np.nanmax(values), rtol=ROUNDING, atol=ROUNDING)


def _others(land: Landscape) -> Iterator[Plate]:
    figures: dict[str, Array] = {}
    for name in sorted(land.figures, key=lambda name: name == "grid_error"):
        # Among posts a point has its whole intensity, which says more.
        if (probed := PROBED.fullmatch(name)) and re.sub(
            r"[EH]z(\.\d+)$", r"intensity\1", probed[1]
        ) not in land.figures:
            figures[f"|{probed[1]}|²"] = land.values(name) ** 2 + land.values(f"{probed[1]}.1") ** 2
        elif not UNDRAWN.fullmatch(name) and not ANY_PROBED.fullmatch(name):
            figures[land.label(name)] = land.values(name)
    figures = {label: values for label, values in figures.items() if _varies(values)}
    if figures:
        rest = f" sweep.csv has {len(figures) - MOST_PANELS} more." if len(figures) > MOST_PANELS else ""
        yield Plate("others", "Other figures", f"Those that vary.{rest}{_where(land)}", _maps(land, figures))


def plates(land: Landscape) -> Iterator[Plate]:
    for kind in (_leader, _unit_cell, _polarizations, _family, _cuts, _power, _orders, _others):
        yield from kind(land)


def comparison(lands: Sequence[Landscape]) -> Iterator[Plate]:
    """The cases' curves together, where they have the same leading figure."""
    first = lands[0]
    if first.leader and len(lands) > 1 and len(first.axes) == 1:
        curves = {land.case_name: land.values(first.leader) for land in lands}
        labels = {land.label(land.leader) if land.leader else "" for land in lands}
        if len(labels) == 1:
            figure = _curves(first, first.drawn_axes[0], curves, labels.pop())
            yield Plate("cases", "The cases together", "A curve for each.", figure)


def plot(sweep: Sweep, column: str | None, case: int) -> Figure:
    land = Landscape(sweep, case)
    with styled():
        if column is not None:
            sweep.grid(column, case)  # Refuses a column that is not there.
            if column in land.figures:
                return _one_figure(land, column)
        elif plate := next(plates(land), None):
            return plate.figure
    raise InputError(f"Case {case} of the sweep has no {column or 'figure'} to plot.")
