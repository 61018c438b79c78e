"""How a figure is put into words: what it measures, its decibels, and what it was found on."""

import math
from collections.abc import Iterable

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
    """ "walls" or "grid", or "both" where the cases differ."""
    schemes = {scheme_of(case) for case in run.result.get("cases") or [{}]}
    return schemes.pop() if len(schemes) == 1 else "both"


def short_resolution(resolution: float, scheme: str) -> str:
    counted = {"walls": "unknowns", "grid": "points"}.get(scheme, "points or unknowns")
    return f"{resolution:.4g} {counted}/λ"


def found_on(resolution: float, scheme: str) -> str:
    return {
        "walls": f"on walls, with {resolution:.4g} unknowns per wavelength of thickness",
        "grid": f"on a grid of {resolution:.4g} points per wavelength",
    }.get(scheme, "on walls in some cases and on a grid in others")


def provenance(run: RunFolder) -> str:
    """What the run's most trusted figure was found on, and how it was checked."""
    result, scheme = run.result, working_scheme(run)
    working = found_on(result.get("resolution", 0), scheme)
    verified = result.get("verified") or {}
    if "objective" in verified:
        resolution = verified["resolution"]
        detail = "verified " + {
            (
                "walls",
                "walls",
            ): f"on a richer basis, with {resolution:.4g} unknowns per wavelength of thickness",
            ("grid", "grid"): f"on a finer grid, of {resolution:.4g} points per wavelength",
        }.get((scheme, scheme_of(verified)), found_on(resolution, scheme_of(verified)))
        objective = result.get("objective")
        return detail + ("" if objective is None else f"; {figure_text(objective, run.cases)} {working}")
    errors = [case["grid_error"] for case in result.get("cases", []) if case.get("grid_error") is not None]
    if errors:
        second = {"walls": "basis", "grid": "grid"}.get(scheme, "solve")
        return f"{working}; a second {second} puts the error at about {100 * max(errors):.2g}%"
    check = {"walls": " on a richer basis", "grid": " on a finer grid"}.get(scheme, "")
    return f"{working}; not verified{check}"
