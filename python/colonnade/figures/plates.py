"""Every figure of a run, in the order of the report. Each is drawn only when its turn comes."""

from collections.abc import Iterator

from .._folder import RunFolder
from .._geometries.cylindrical.plates import view_plates
from .._geometries.round import plates as body
from . import device, shares
from .canvas import Case, Plate, cases_of
from .monitors import monitor_plates


def run_plates(run: RunFolder) -> Iterator[Plate]:
    yield from shares.case_figures(cases_of(run))
    yield from device.convergence(run)
    yield from device.segments(run)
    yield from body.from_above(run)
    yield from device.cross_section(run)


def case_plates(case: Case) -> Iterator[Plate]:
    # Until the end, any fields in the folder are those of an earlier design.
    if case.run.result["status"] == "finished":
        yield from view_plates(case)
        yield from monitor_plates(case)
