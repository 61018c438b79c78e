"""The report's words and tables, as HTML. Every value from a file passes through `text`."""

import html
import json
from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from .._files import Json, printable
from .._folder import RunFolder, case_changes
from . import solvers, wording
from .canvas import length_label
from .case import Case

# A table shows this much of a long list or a long value. The run's files have the rest.
MAX_ROWS, MAX_ITEMS = 200, 8
# A cell of up to this many characters, such as a number with its unit, is never broken over lines.
WHOLE_CELL = 32
# A free number within this share of its range from an end is marked, since a wider range might serve better.
AT_BOUND = 1e-3
# A key of `lens` that is not listed is shown under its own name.
LENS_LENGTHS = {
    "peak_x": "Brightest point, x",
    "peak_y": "Brightest point, y",
    "peak_z": "Brightest point, z",
    "spot_width": "Spot width (FWHM)",
    "ideal_spot_width": "Perfect lens's spot width",
    "depth_of_focus": "Depth of focus",
}
# The keys of `lens` that describe one plane.
PLANE_KEYS = ("peak_x", "peak_intensity", "spot_width", "side_lobe", "focusing_efficiency")
# Beside the geometry's channels, these keys of `power` are shares of the incident power.
SHARES = {"transmission": "Transmission", "reflection": "Reflection", "total": "Sum of the channels"}
SETTINGS = ("geometry", "polarization", "source", "objective", "combine", "symmetry", "optimizer", "solver")
STATUS_NOTES = {
    "running": "The run is in progress, or was killed. Fields are drawn once it has finished.",
    "interrupted": "The run was interrupted. `colonnade resume` goes on with it.",
    "failed": "The run failed.",
    "not run": "This is the job's starting design. Nothing has been solved.",
}


def text(value: object) -> str:
    return html.escape(printable(value))


def notes(sentences: Iterable[str | None]) -> str:
    return "".join(f'<p class="note">{text(note)}</p>' for note in sentences if note)


def table(rows: Sequence[Sequence[object]], header: Iterable[str] = ()) -> str:
    lines = ["".join(f"<th>{text(cell)}</th>" for cell in header)]
    kind = "rows" if lines[0] else "rows pairs"
    lines += ["".join(map(_cell, row)) for row in rows[:MAX_ROWS]]
    left_out = len(rows) - MAX_ROWS
    rest = f"<p>{left_out:,} more rows are in the run's files.</p>" if left_out > 0 else ""
    body = "".join(f"<tr>{line}</tr>" for line in lines if line)
    return f'<div class="{kind}"><table>{body}</table></div>{rest}'


def lead(run: RunFolder) -> str:
    """The figure that can be trusted most, what it was found on, and everything that casts doubt on it."""
    result, headline = run.result, ""
    figure = run.verified.get("objective", result.get("objective"))
    if figure is not None:
        level = f" <b>({wording.decibels(figure)})</b>" if wording.are_couplers(run.cases) else ""
        label = wording.label_of(run.cases)
        if len(run.cases) > 1:
            label += f", the {run.job.get('combine', 'mean')} of the cases"
        detail = text(wording.provenance(run))
        if (start := result.get("start_objective")) is not None:
            detail += text(f"; the start had {wording.figure_text(start, run.cases)}")
        headline = f'<p class="lead"><b>{figure:#.4g}</b>{level} {text(label)}<br>{detail}</p>'
    status = STATUS_NOTES.get(result["status"])
    return headline + notes([status, *run.edits, result.get("error"), *result.get("warnings", [])])


def settings(run: RunFolder) -> str:
    job, result, unit = run.job, run.result, run.unit
    rows: list[tuple[str, object]] = [("Status", result["status"]), ("Lengths", unit)]
    rows.append(("Wavelength", f"{job.get('wavelength', 'by case, in')} {unit}"))
    rows += run.geometry.settings(unit)
    rows += [(key.capitalize(), job[key]) for key in SETTINGS if job.get(key)]
    rows += [(f"Material {name}", material) for name, material in job.get("materials", {}).items()]
    if job.get("background"):
        rows.append(("Background", job["background"]))
    for region in run.regions:
        rows.append((f"Region {region.number}", region.keys))
        if summary := region.summary(unit):
            rows.append(("", summary))
    if result.get("history"):
        ending = f", stopped by {result['stopped_by']}" if result.get("stopped_by") else ""
        rows.append(("Iterations", f"{len(result['history'])} of {result.get('iterations')}{ending}"))
    if result.get("seconds", {}).get("total"):
        memory = result.get("peak_memory_bytes", 0) / 1e9
        rows.append(("Cost", f"{result['seconds']['total']:,.1f} s, {memory:.2f} GB"))
    return table(rows)


def free_table(run: RunFolder) -> str:
    rows = []
    for path, value in run.free.items():
        low, high = run.job["free"][path]
        pinned = min(value - low, high - value) <= AT_BOUND * (high - low)
        rows.append((path, value, [low, high], "at its bound" if pinned else ""))
    return "<h3>Free numbers</h3>" + table(rows, ("Path", "Value", "Range", "")) if rows else ""


def constraint_table(cases: Sequence[Case]) -> str:
    rows = []
    for case in cases:
        values = case.run.constraint_values(case.number) if case.outcome else []
        for rule, value in zip(case.settings.get("constraints", []), values, strict=False):
            excess = max(value - rule.get("at_most", np.inf), rule.get("at_least", -np.inf) - value)
            limits = [f"at {end} {rule['at_' + end]:g}" for end in ("least", "most") if f"at_{end}" in rule]
            verdict = "kept" if excess <= 0 else f"broken by {excess:.2g}"
            rows.append((case.number, rule["objective"], ", ".join(limits), f"{value:#.4g}", verdict))
    return "<h3>Constraints</h3>" + table(rows, ("Case", "Figure", "Limit", "Value", "")) if rows else ""


def case_table(cases: Sequence[Case]) -> str:
    """A row for each case. Columns that are empty throughout are left out."""
    changes = case_changes(cases[0].run.job)
    mixed = solvers.working_words(cases[0].run) is solvers.MIXED

    def figure(case: Case, value: float | None) -> str | None:
        return None if value is None else wording.figure_text(value, [case.settings])

    def other_settings(case: Case) -> Json | None:
        # These are in the column of the light, or are the default.
        shown = ("wavelength", "polarization", "edge_bias") + ("weight",) * (case.settings.get("weight") == 1)
        return {key: value for key, value in changes[case.number].items() if key not in shown} or None

    columns: dict[str, list[object]] = {
        "Case": [case.number for case in cases],
        "Light": [case.light for case in cases],
        "Settings": [other_settings(case) for case in cases],
        "Solver": [solvers.name_of(case.outcome) if mixed else None for case in cases],
        "Objective": [figure(case, case.outcome.get("objective")) for case in cases],
        "Verified": [figure(case, case.verified) for case in cases],
    }
    for key in ("transmission", "reflection"):
        columns[key.capitalize()] = [_share(case.outcome.get("power", {}).get(key)) for case in cases]
    shown = {name: cells for name, cells in columns.items() if any(cell is not None for cell in cells)}
    return table(list(zip(*shown.values(), strict=True)), shown)


def case_heading(case: Case) -> str:
    heading = f"<h2>Case {case.number}: {text(case.light)}</h2>"
    if case.figure is None:
        return heading
    figure, label = wording.figure_text(case.figure, [case.settings]), wording.label_of([case.settings])
    checked = "" if case.verified is None else ", verified"
    return f'{heading}<p class="lead"><strong>{text(figure)}</strong> {text(label)}{checked}</p>'


def order_table(case: Case) -> str:
    rows = [_order_cells(order) for order in case.outcome.get("orders", [])]
    if not rows:
        return ""
    return "<h3>Orders</h3>" + table([list(row.values()) for row in rows], rows[0]) + _jones_table(case)


def _phase(amplitude: Sequence[float]) -> str:
    return wording.fixed(float(np.angle(complex(*amplitude), deg=True)), 1)


def _order_cells(order: Json) -> Json:
    cells = {"Leaves": order["side"], "Order": order["order"]}
    cells["Angle (degrees)"] = wording.fixed(order["angle"], 2)
    if "azimuth" in order:
        cells["Azimuth (degrees)"] = wording.fixed(order["azimuth"], 2)
    cells["Efficiency"] = f"{order['efficiency']:#.4g}"
    if "jones" not in order:
        cells["|Amplitude|"] = f"{abs(complex(*order['amplitude'])):#.4g}"
        cells["Phase (degrees)"] = _phase(order["amplitude"])
    for key in (key for key in ("same", "crossed") if key in order):
        efficiency = round(order[key]["efficiency"], 4)
        phase = f" at {_phase(order[key]['amplitude'])}°" if efficiency else ""
        cells[f"{key.capitalize()} polarization"] = f"{efficiency:.4f}{phase}"
    return cells


def _jones_table(case: Case) -> str:
    def entry(pair: Sequence[float]) -> str:
        size = round(abs(complex(*pair)), 4)
        return f"{size:.4f} at {_phase(pair)}°" if size else "0"

    rows = [
        (order["side"], order["order"], *(entry(pair) for row in order["jones"] for pair in row))
        for order in case.outcome["orders"]
        if "jones" in order
    ]
    header = ("Leaves", "Order", "x from x", "x from y", "y from x", "y from y")
    return "<h3>Jones matrices</h3>" + table(rows, header) if rows else ""


def measured(case: Case) -> str:
    """The single figures of a case and of its monitors."""
    outcome = case.outcome
    rows: list[tuple[str, object]] = list(_lens_rows(case)) if case.is_lens else []
    power, shares = outcome.get("power", {}), case.run.geometry.channels | SHARES
    rows += [(name, _share(power[key])) for key, name in shares.items() if key in power]
    names = {key: key.replace("_", " ").capitalize() for key in power} | {"incident": "Incident power"}
    rows += [(names[key], value) for key, value in power.items() if key not in shares]
    size = case.run.geometry.cross_section_unit.format(case.run.unit)
    for key, value in outcome.get("cross_sections", {}).items():
        part = f"scattering, {key}" if key in ("up", "down", "guided") else key
        rows.append((f"Cross-section: {part}", f"{value:.4g} {size}"))
    rows += [("Left out", reason) for reason in dict.fromkeys(outcome.get("omitted", {}).values())]
    if outcome.get("grid_error") is not None:
        rows.append((solvers.words_of(outcome).error, f"{100 * outcome['grid_error']:.2g}%"))
    if "solver_error" in outcome:
        rows.append(("Solver error", outcome["solver_error"]))
    point_tables = []
    for name, entry in case.outcome.get("monitors", {}).items():
        if entry.get("type") == "points":
            point_tables.append(_points(case, name, entry))
        else:
            rows.append((f"Monitor {name}", {key: value for key, value in entry.items() if key != "group"}))
    return order_table(case) + "<h3>Figures</h3>" * bool(rows) + table(rows) + "".join(point_tables)


def _lens_rows(case: Case) -> Iterator[tuple[str, object]]:
    """The real spot's figures, and then the focal plane's."""
    lens = {key: value for key, value in case.outcome.get("lens", {}).items() if value is not None}
    for curve in ("mtf", "encircled"):
        lens.pop(curve, None)
    best = lens.pop("best_plane", {})
    # Where z is up, each plane has a peak_y of its own.
    keys = [*PLANE_KEYS, *best.keys() & {"peak_y"}]
    focal = {key: lens.pop(key) for key in keys if best and key in lens}
    yield from _spot_rows(case, lens | best)
    for name, value in _spot_rows(case, focal):
        yield f"On the focal plane: {name[0].lower()}{name[1:]}", value


def _spot_rows(case: Case, lens: Json) -> Iterator[tuple[str, object]]:
    for key, name in LENS_LENGTHS.items():
        if key in lens:
            yield name, f"{wording.length_text(lens.pop(key))} {case.run.unit}"
    if "side_lobe" in lens:
        yield "Side lobe", f"{_share(lens.pop('side_lobe'))} of the peak"
    if "focusing_efficiency" in lens:
        yield "Focusing efficiency", _share(lens.pop("focusing_efficiency"))
    for key, value in lens.items():
        yield key.replace("_", " ").capitalize(), value


def _share(value: float | None) -> str | None:
    return None if value is None else wording.fixed(100 * value, 2) + "%"


def _cell(value: object) -> str:
    words = _brief(value)
    return f'<td class="{"whole" if len(words) <= WHOLE_CELL else "long"}">{text(words)}</td>'


def _points(case: Case, name: str, entry: Json) -> str:
    fields = {key: values for key, values in entry.items() if isinstance(values, list)}
    intensity = fields.pop("intensity", None)
    rows = []
    for i, point in enumerate(case.run.job["monitors"][name]["at"]):
        cells = [f"{complex(*values[i]):.4g}".replace("j", "i") for values in fields.values()]
        squares = [f"{intensity[i]:.4g}"] if intensity else []
        rows.append([*case.run.geometry.whole_point(point), *squares, *cells])
    header = [length_label(case.run, axis) for axis in case.run.geometry.coordinates]
    header += [case.intensity_label] if intensity else []
    header += [f"{key} ({case.field_unit})" for key in fields]
    return f"<h3>Monitor {text(name)}</h3>" + table(rows, header)


def _brief(value: object) -> str:
    match value:
        case None:
            return "–"
        case bool():
            return json.dumps(value)
        case float():
            return f"{value:.6g}"
        case list():
            more = f", … ({len(value):,} in all)" if len(value) > MAX_ITEMS else ""
            return "[" + ", ".join(map(_nested, value[:MAX_ITEMS])) + more + "]"
        case dict():
            keys = sorted(value, key=lambda key: key != "type")
            return ", ".join(
                _brief(value[key]) if key == "type" else f"{key} {_nested(value[key])}" for key in keys
            )
    return str(value)


def _nested(value: object) -> str:
    return f"({_brief(value)})" if isinstance(value, dict) else _brief(value)
