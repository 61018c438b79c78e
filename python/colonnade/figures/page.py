"""The order of a run's report. Each figure is drawn only when its turn comes."""

from collections.abc import Iterator

from .._fields import read_views
from .._folder import RunFolder
from . import device, shares, tables
from .canvas import Plate
from .case import Case, cases_of
from .gallery import MAX_FIGURES, Gallery
from .monitors import monitor_plates
from .views import near_field


def run_plates(run: RunFolder) -> Iterator[Plate]:
    yield from shares.case_figures(cases_of(run))
    yield from device.convergence(run)
    for region in run.regions:
        yield from region.plates(run)
    yield from run.geometry.design_plates(run)
    yield from device.cross_section(run)


def case_plates(case: Case) -> Iterator[Plate]:
    # Until the end, any fields in the folder are those of an earlier design.
    if case.run.result["status"] != "finished":
        return
    views = read_views(case.run.path, case.number)
    yield from case.run.geometry.case_plates(case, views)
    yield from shares.orders(case)
    yield from shares.power(case)
    if "near_field" in views:
        yield near_field(case, views["near_field"])
    yield from monitor_plates(case)


def sections(run: RunFolder, gallery: Gallery) -> Iterator[str]:
    cases = cases_of(run)
    yield tables.lead(run)
    yield tables.free_table(run) + tables.constraint_table(cases)
    yield tables.settings(run)
    if len(cases) > 1:
        yield tables.case_table(cases)
    yield from gallery.show(run_plates(run))
    if run.result["status"] == "finished":
        for case in cases:
            yield tables.case_heading(case) if len(cases) > 1 else "<h2>Fields</h2>"
            yield from gallery.show(case_plates(case), f"case-{case.number}-")
            yield tables.measured(case)
    if gallery.full:
        yield tables.notes([f"A report draws at most {MAX_FIGURES} figures. fields.h5 holds the rest."])
