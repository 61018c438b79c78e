"""Puts a sweep's report together."""

from collections.abc import Iterator

import numpy as np

from ..._folder import case_changes
from ..._sweep import Sweep
from ..gallery import Gallery
from ..tables import notes, table, text
from .landscape import Landscape, decibels
from .plates import comparison, plates

# Each case takes a few seconds to draw, and nobody looks through hundreds.
MOST_CASES = 8
STATUS_NOTES = {
    "running": "The sweep is in progress, or was killed. Points that are to come are blank.",
    "interrupted": "The sweep was interrupted. `colonnade resume` goes on with it.",
    "failed": "The sweep failed.",
}
SETTINGS = ("wavelength", "geometry", "polarization", "period", "source", "objective", "solver")


def sections(sweep: Sweep, gallery: Gallery) -> Iterator[str]:
    cases = case_changes(sweep.job)
    drawn = np.unique(np.linspace(0, len(cases) - 1, MOST_CASES).round().astype(int))
    lands = [Landscape(sweep, int(case)) for case in drawn]
    if len(cases) == 1:
        yield _peak(lands[0])
    remarks = [STATUS_NOTES.get(sweep.status), *sweep._edits, *sweep.summary["warnings"]]
    if len(lands) < len(cases):
        remarks.append(f"Of the {len(cases)} cases, {len(lands)} are drawn. sweep.csv has them all.")
    yield notes(remarks)
    yield _settings(lands[0])
    yield from gallery.show(comparison(lands), "sweep-")
    for land in lands:
        if len(cases) > 1:
            own = {key: value for key, value in cases[land.case].items() if key not in sweep.axes}
            yield f"<h2>Case {land.case}</h2>" + _peak(land) + table([("Settings", own)])
        yield from gallery.show(plates(land), f"sweep-{land.case}-")


def _peak(land: Landscape) -> str:
    """The leading figure's highest value, and its bands along each axis."""
    if not land.leader:
        return ""
    value = np.nanmax(land.values(land.leader))
    in_db = f" ({decibels(value):.2f} dB)" if land.in_decibels(land.leader) and value > 0 else ""
    detail = f"the peak, at {land.peak_place()}"
    if "grid_error" in land.figures:
        detail += f"; the estimated error is {100 * np.nanmax(land.values('grid_error')):.2g}% at most"
    rows = []
    for path in land.axes:
        for drop, band in land.bands(path).items():
            ends = f"from {band.low:.6g} to {band.high:.6g}"
            if not (band.closed and band.resolved):
                ends += ", on too few values" if band.closed else ", where the data end"
            rows.append((f"{drop} dB width", path, f"{band.width}{land.unit_suffix(path)}", ends))
    words = f"{text(land.label(land.leader))}{in_db}<br>{text(detail)}"
    return f'<p class="lead"><b>{value:#.4g}</b> {words}</p>' + (table(rows) if rows else "")


def _settings(land: Landscape) -> str:
    sweep, summary = land.sweep, land.sweep.summary
    points = np.prod([len(values) for values in sweep.axes.values()])
    failed = f", {summary['failed']:,} failed" if summary["failed"] else ""
    rows: list[tuple[str, object]] = [
        ("Points", f"{summary['solved']:,} of {points:,} solved{failed}, in {summary['seconds']:,.1f} s")
    ]
    for path, values in sweep.axes.items():
        span = f"{len(values):,} values from {values.min():.6g} to " if len(values) > 1 else ""
        rows.append(("Varied", f"{path}: {span}{values.max():.6g}{land.unit_suffix(path)}"))
    rows.append(("Lengths", land.unit("wavelength")))
    cases = case_changes(sweep.job)
    for key in SETTINGS:
        if sweep.job.get(key) and key not in sweep.axes and not all(key in case for case in cases):
            rows.append((key.capitalize(), sweep.job[key]))
    return table(rows)
