"""The report's words and tables, as HTML. Every value from a file passes through `text`."""

import html
import json
from collections.abc import Iterable, Sequence

import numpy as np

from .._folder import Json, RunFolder, printable
from .canvas import Case, length_label, objective_label, unit_name

# A table shows this much of a long list or a long value. The run's files have the rest.
MAX_ROWS, MAX_ITEMS = 200, 8
STATUS_NOTES = {
    "running": "The run is in progress, or was killed. Fields are drawn once it has finished.",
    "interrupted": "The run was interrupted. `colonnade resume` goes on with it.",
    "failed": "The run failed.",
    "not run": "This is the job's starting design. Nothing has been solved.",
}


def text(value: object) -> str:
    return html.escape(printable(value))


def table(rows: Sequence[Sequence[object]], header: Iterable[str] = ()) -> str:
    lines = ["".join(f"<th>{text(cell)}</th>" for cell in header)]
    lines += ["".join(f"<td>{text(_brief(cell))}</td>" for cell in row) for row in rows[:MAX_ROWS]]
    rest = (
        f"<p>{len(rows) - MAX_ROWS:,} more rows are in the run's files.</p>" if len(rows) > MAX_ROWS else ""
    )
    return "<table>" + "".join(f"<tr>{line}</tr>" for line in lines if line) + "</table>" + rest


def lead(run: RunFolder) -> str:
    """The figure that can be trusted most, what it was found on, and everything that casts doubt on it."""
    result, parts = run.result, []
    verified, objective = result.get("verified"), result.get("objective")
    if verified and "objective" in verified:
        figure = verified["objective"]
        detail = f"verified at {verified['resolution']:.4g} points per wavelength"
        if objective is not None:
            detail += f"; {objective:#.4g} on the working grid of {result['resolution']:.4g}"
    else:
        figure = objective
        detail = f"at {result.get('resolution', 0):.4g} points per wavelength"
        errors = [
            case["grid_error"] for case in result.get("cases", []) if case.get("grid_error") is not None
        ]
        if errors:
            detail += f"; a second grid puts the error at about {100 * max(errors):.2g}%"
        else:
            detail += ", not verified on a finer grid"
    if figure is not None:
        parts.append(
            f'<p class="lead"><b>{figure:#.4g}</b> {text(objective_label(run))}<br>{text(detail)}</p>'
        )
    notes = [STATUS_NOTES.get(result["status"]), result.get("error"), *result.get("warnings", [])]
    parts += [f'<p class="note">{text(note)}</p>' for note in notes if note]
    return "".join(parts)


def settings(run: RunFolder) -> str:
    job, result, unit = run.job, run.result, unit_name(run)
    rows: list[tuple[str, object]] = [("Status", result["status"]), ("Lengths", unit)]
    rows.append(("Wavelength", f"{job.get('wavelength', 'by case, in')} {unit}"))
    for key in (
        "polarization",
        "source",
        "objective",
        "combine",
        "symmetry",
        "optimizer",
        "solver",
    ):
        if job.get(key):
            rows.append((key.capitalize(), job[key]))
    rows += [(f"Material {name}", material) for name, material in job.get("materials", {}).items()]
    if job.get("background"):
        rows.append(("Background", job["background"]))
    for number, (region, edges) in enumerate(zip(run.regions, run.edges, strict=True)):
        rows.append((f"Region {number}", region))
        if edges:
            rows.append(
                ("", f"{len(edges) // 2:,} pillars; least width or gap {np.diff(edges).min():.4g} {unit}")
            )
    if result.get("history"):
        ending = f", stopped by {result['stopped_by']}" if result.get("stopped_by") else ""
        rows.append(("Iterations", f"{len(result['history'])} of {result.get('iterations')}{ending}"))
    if result.get("seconds", {}).get("total"):
        memory = result.get("peak_memory_bytes", 0) / 1e9
        rows.append(("Cost", f"{result['seconds']['total']:,.1f} s, {memory:.2f} GB"))
    return table(rows)


def case_table(cases: Sequence[Case]) -> str:
    run = cases[0].run
    verified = dict(enumerate((run.result.get("verified") or {}).get("cases", [])))
    changes = run.job.get("cases") or [{}]
    rows = [
        (case.number, changes[case.number], case.outcome.get("objective"), verified.get(case.number))
        for case in cases
    ]
    return table(rows, ("Case", "Settings", "Objective", "Verified"))


def measured(case: Case) -> str:
    """The single figures of a case and of its monitors."""
    rows: list[tuple[str, object]] = [
        (key.replace("_", " ").capitalize(), case.outcome[key])
        for key in ("lens", "power", "grid_error", "solver_error")
        if key in case.outcome
    ]
    point_tables = []
    for name, entry in case.outcome.get("monitors", {}).items():
        if entry.get("type") == "points":
            point_tables.append(_points(case, name, entry))
        else:
            rows.append((f"Monitor {name}", {key: value for key, value in entry.items() if key != "group"}))
    return table(rows) + "".join(point_tables)


def _points(case: Case, name: str, entry: Json) -> str:
    fields = {key: values for key, values in entry.items() if isinstance(values, list)}
    rows = [
        [*point, *(f"{complex(*values[i]):.4g}".replace("j", "i") for values in fields.values())]
        for i, point in enumerate(case.run.job["monitors"][name]["at"])
    ]
    header = [length_label(case.run, axis) for axis in "xy"] + [
        f"{key} ({case.field_unit})" for key in fields
    ]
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
            return _entries(value)
    return str(value)


def _nested(value: object) -> str:
    return f"({_brief(value)})" if isinstance(value, dict) else _brief(value)


def _entries(entries: Json) -> str:
    keys = sorted(entries, key=lambda key: key != "type")
    return ", ".join(
        _brief(entries[key]) if key == "type" else f"{key} {_nested(entries[key])}" for key in keys
    )
