"""How a figure is put into words: what it measures, its decibels, and what it was found on."""

import math
from collections.abc import Iterable
from typing import NamedTuple

from .._folder import Json, RunFolder

OBJECTIVE_LABELS = {
    "strehl": "Strehl ratio (perfect lens = 1)",
    "gaussian_overlap": "Efficiency (source's power = 1)",
    "mode_overlap": "Efficiency (source's power = 1)",
    "diffraction_order": "Efficiency (source's power = 1)",
    "far_field": "Efficiency (source's power = 1)",
    "intensity_profile": "Efficiency (source's power = 1)",
    "purcell": "Purcell factor (uniform medium = 1)",
    "intensity": "|E|² (source's units)",
}
COUPLERS = ("gaussian_overlap", "mode_overlap")


class Words(NamedTuple):
    """For a solver. Each {} takes its resolution."""

    counted: str
    one: str
    several: str
    found: str
    better: str
    verified: str


SOLVERS = {
    "walls": Words(
        "unknowns",
        "basis",
        "bases",
        "on walls, with {} unknowns per wavelength of thickness",
        " on a richer basis",
        "on a richer basis, with {} unknowns per wavelength of thickness",
    ),
    "grid": Words(
        "points",
        "grid",
        "grids",
        "on a grid of {} points per wavelength",
        " on a finer grid",
        "on a finer grid, of {} points per wavelength",
    ),
    "outlines": Words(
        "nodes",
        "solve",
        "resolutions",
        "on the shapes' outlines, with {} nodes per wavelength",
        " with more nodes",
        "with more nodes, {} per wavelength of outline",
    ),
}
MIXED = Words(
    "points or unknowns",
    "solve",
    "resolutions",
    "on one solver in some cases and on another in others",
    "",
    "",
)


def objective_type(settings: Json) -> str:
    return str(settings.get("objective", {}).get("type", ""))


def label_of(cases: Iterable[Json]) -> str:
    """The name and the unit of the objective that these cases' settings share."""
    labels = {OBJECTIVE_LABELS.get(objective_type(case)) for case in cases}
    return (labels.pop() if len(labels) == 1 else None) or "Objective (its own unit)"


def are_couplers(cases: Iterable[Json]) -> bool:
    return all(objective_type(case) in COUPLERS for case in cases)


def decibels(efficiency: float) -> str:
    level = f"{round(10 * math.log10(efficiency), 2) + 0:.2f}" if efficiency > 0 else "-∞"
    return level.replace("-", "−") + " dB"


def figure_text(value: float, cases: Iterable[Json]) -> str:
    """An objective, and for couplers its decibels."""
    return f"{value:#.4g}" + (f" ({decibels(value)})" if are_couplers(cases) else "")


def length_text(length: float) -> str:
    """Without the noise of doubles, which would show a point on the axis at 1e-16."""
    return f"{round(length, 9) + 0:.6g}"


def scheme_of(entry: Json) -> str:
    """Of a case or of `verified` in result.json. Results from the grid need not name it."""
    return str(entry.get("scheme", "grid"))


def working_scheme(run: RunFolder) -> str:
    """The solver's name, or "both" where the cases differ."""
    schemes = {scheme_of(case) for case in run.result.get("cases") or [{}]}
    return schemes.pop() if len(schemes) == 1 else "both"


def words_for(scheme: str) -> Words:
    return SOLVERS.get(scheme, MIXED)


def short_resolution(resolution: float, scheme: str) -> str:
    return f"{resolution:.4g} {words_for(scheme).counted}/λ"


def provenance(run: RunFolder) -> str:
    """What the run's most trusted figure was found on, and how it was checked."""
    result, scheme = run.result, working_scheme(run)
    words = words_for(scheme)
    working = words.found.format(f"{result.get('resolution', 0):.4g}")
    verified = result.get("verified") or {}
    if "objective" in verified:
        checker = scheme_of(verified)
        phrase = words.verified if checker == scheme else words_for(checker).found
        detail = "verified " + phrase.format(f"{verified['resolution']:.4g}")
        objective = result.get("objective")
        return detail + ("" if objective is None else f"; {figure_text(objective, run.cases)} {working}")
    errors = [case["grid_error"] for case in result.get("cases", []) if case.get("grid_error") is not None]
    if errors:
        return f"{working}; a second {words.one} puts the error at about {100 * max(errors):.2g}%"
    return f"{working}; not verified{words.better}"
