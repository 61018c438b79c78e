"""Puts a report together, or the pieces of it that a `Result` shows in a notebook, which write no file.

Each figure is drawn only when its turn comes.
"""

from collections.abc import Iterator
from functools import partial
from itertools import chain
from pathlib import Path

from matplotlib.figure import Figure

from .._fields import read_views
from .._files import PathLike, understanding
from .._folder import RunFolder, read_folder
from .._sweep import Sweep, holds_sweep
from ..errors import InputError
from . import device, shares, tables
from .canvas import Plate, styled
from .case import Case, cases_of
from .gallery import MAX_FIGURES, Gallery
from .sweep import page as sweep_page
from .views import monitor_plates

# The figures of the whole run. All others belong to a case.
OF_THE_RUN = ("cases", "convergence", "design", "cross-section")


def report(folder: PathLike) -> Path:
    """Draws a run or a sweep, whether it has finished or not, and returns the path of its report.html."""
    path = Path(folder)
    if holds_sweep(path):
        kind, draw = " sweep", partial(sweep_page.sections, Sweep(folder))
    else:
        kind, draw = "", partial(_sections, read_folder(folder))
    gallery = Gallery(path)
    with understanding(path), styled():
        body = "\n".join(draw(gallery))
    return gallery.finish(f"{kind}: {path.resolve().name}", body)


def _run_plates(run: RunFolder) -> Iterator[Plate]:
    yield from shares.case_figures(cases_of(run))
    yield from device.convergence(run)
    for region in run.regions:
        yield from region.plates(run)
    yield from run.geometry.design_plates(run)
    yield from run.geometry.section_plates(run)


def _case_plates(case: Case) -> Iterator[Plate]:
    # Until the end, any fields in the folder are those of an earlier design.
    if case.run.result["status"] != "finished":
        return
    views = read_views(case.run.path, case.number)
    yield from case.run.geometry.case_plates(case, views)
    yield from shares.orders(case)
    yield from shares.power(case)
    if "near_field" in views:
        yield case.run.geometry.near_field(case, views["near_field"])
    yield from monitor_plates(case)


def _sections(run: RunFolder, gallery: Gallery) -> Iterator[str]:
    cases = cases_of(run)
    yield tables.lead(run)
    yield tables.free_table(run) + tables.constraint_table(cases)
    yield tables.settings(run)
    if len(cases) > 1:
        yield tables.case_table(cases)
    yield from gallery.show(_run_plates(run))
    if run.result["status"] == "finished":
        for case in cases:
            yield tables.case_heading(case) if len(cases) > 1 else "<h2>Fields</h2>"
            yield from gallery.show(_case_plates(case), f"case-{case.number}-")
            yield tables.measured(case)
    if gallery.full:
        yield tables.notes([f"A report draws at most {MAX_FIGURES} figures. fields.h5 holds the rest."])


def summary(run: RunFolder) -> str:
    with understanding(run.path):
        cases = cases_of(run)
        heading = f"<p>Colonnade run, {tables.text(run.result['status'])}: {tables.text(run.path)}</p>"
        orders = tables.order_table(cases[0]) if len(cases) == 1 else ""
        limits = tables.free_table(run) + tables.constraint_table(cases)
        return heading + tables.lead(run) + tables.case_table(cases) + limits + orders


def figure(run: RunFolder, name: str | None, case: int) -> Figure:
    with understanding(run.path), styled():
        groups = [_case_plates(cases_of(run)[case]), _run_plates(run)]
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
