"""How a figure is put into words: what it measures, its decibels, and what it was found on."""

import math
from collections.abc import Iterable

from .._files import Json
from .._folder import RunFolder
from .solvers import words_of, working_words

COUPLERS = ("gaussian_overlap", "mode_overlap")
EFFICIENCIES = (*COUPLERS, "diffraction_order", "far_field", "intensity_profile")
OBJECTIVE_LABELS = dict.fromkeys(EFFICIENCIES, "Efficiency (source's power = 1)") | {
    "strehl": "Strehl ratio (perfect lens = 1)",
    "purcell": "Purcell factor (uniform medium = 1)",
    "intensity": "|E|² (source's units)",
}


def listed(*words: str) -> str:
    """With commas between those that are not empty."""
    return ", ".join(filter(None, words))


def objective_type(settings: Json) -> str:
    return str(settings.get("objective", {}).get("type", ""))


def label_of(cases: Iterable[Json]) -> str:
    """The name and the unit of the objective that these cases' settings share."""
    labels = {OBJECTIVE_LABELS.get(objective_type(case)) for case in cases}
    return (labels.pop() if len(labels) == 1 else None) or "Objective (its own unit)"


def are_couplers(cases: Iterable[Json]) -> bool:
    return all(objective_type(case) in COUPLERS for case in cases)


def fixed(value: float, places: int) -> str:
    """A value that rounds to 0 has no minus sign."""
    return f"{round(value, places) + 0:.{places}f}"


def decibels(efficiency: float) -> str:
    level = fixed(10 * math.log10(efficiency), 2) if efficiency > 0 else "-∞"
    return level.replace("-", "−") + " dB"


def figure_text(value: float, cases: Iterable[Json]) -> str:
    """An objective, and for couplers its decibels."""
    return f"{value:#.4g}" + (f" ({decibels(value)})" if are_couplers(cases) else "")


def length_text(length: float) -> str:
    """Without the noise of doubles, which would show a point on the axis at 1e-16."""
    return f"{round(length, 9) + 0:.6g}"


def provenance(run: RunFolder) -> str:
    """What the run's most trusted figure was found on, and how it was checked."""
    result, words = run.result, working_words(run)
    working = words.found.format(result.get("resolution", 0))
    if "objective" in run.verified:
        checker = words_of(run.verified)
        phrase = words.verified if checker is words else checker.found
        detail = "verified " + phrase.format(run.verified["resolution"])
        objective = result.get("objective")
        return detail + ("" if objective is None else f"; {figure_text(objective, run.cases)} {working}")
    errors = [case["grid_error"] for case in result.get("cases", []) if case.get("grid_error") is not None]
    if errors:
        return f"{working}; a second {words.discretization} puts the error at about {100 * max(errors):.2g}%"
    return f"{working}; not verified{words.refined}"
