"""Single pieces of the report, for a `Result` in a notebook. Nothing is written to the run's folder."""

from itertools import chain

from matplotlib.figure import Figure

from .._files import understanding
from .._folder import RunFolder
from ..errors import InputError
from . import tables
from .canvas import Plate, styled
from .case import cases_of
from .page import case_plates, run_plates

# The figures of the whole run. All others belong to a case.
OF_THE_RUN = ("cases", "convergence", "design", "cross-section")


def summary(run: RunFolder) -> str:
    with understanding(run.path):
        cases = cases_of(run)
        heading = f"<p>Colonnade run, {tables.text(run.result['status'])}: {tables.text(run.path)}</p>"
        orders = tables.order_table(cases[0]) if len(cases) == 1 else ""
        limits = tables.free_table(run) + tables.constraint_table(cases)
        return heading + tables.lead(run) + tables.case_table(cases) + limits + orders


def figure(run: RunFolder, name: str | None, case: int) -> Figure:
    with understanding(run.path), styled():
        groups = [case_plates(cases_of(run)[case]), run_plates(run)]
        known = []
        for plate in chain(*(groups[::-1] if name and name.startswith(OF_THE_RUN) else groups)):
            names = _names(plate)
            if name is None or name in names:
                return plate.figure
            known.append(names[0])
    missing = "nothing to draw" if name is None else f"no figure {name!r}"
    listed = ", ".join(map(repr, known)) or "none"
    raise InputError(f"The run has {missing} for case {case}. It has {listed}.")


def _names(plate: Plate) -> list[str]:
    """The usual name, that of the report's file, and that with underscores, as `view` spells it."""
    usual = {"design-0": "design", "case-objectives": "cases"}.get(plate.name, plate.name)
    if plate.name.startswith("monitor-"):
        usual = plate.title.removeprefix("Monitor: ")
    return [usual, plate.name, plate.name.replace("-", "_")]
