"""Puts a run's report together."""

from collections.abc import Iterator
from pathlib import Path

from .._folder import PathLike, RunFolder, read_folder, understanding
from . import tables
from .canvas import cases_of, styled
from .gallery import MAX_FIGURES, Gallery
from .plates import case_plates, run_plates


def report(folder: PathLike) -> Path:
    """Draws a run, whether it has finished or not, and returns the path of its report.html."""
    run = read_folder(folder)
    gallery = Gallery(run.path)
    with understanding(run.path), styled():
        body = "\n".join(_sections(run, gallery))
    return gallery.finish(f": {run.path.resolve().name}", body)


def _sections(run: RunFolder, gallery: Gallery) -> Iterator[str]:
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
        yield f'<p class="note">A report draws at most {MAX_FIGURES} figures. fields.h5 holds the rest.</p>'
