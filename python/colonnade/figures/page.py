"""Puts the report together: report.html, which holds everything, and a PNG of each figure."""

import base64
import io
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._folder import PathLike, RunFolder, read_folder, understanding, write_whole
from ..errors import InputError
from . import tables
from .canvas import Plate, cases_of, styled
from .plates import case_plates, run_plates
from .tables import text

# About two minutes of drawing, and a page that a browser still opens easily.
MAX_FIGURES = 400
# The browser itself refuses scripts, and anything from outside the page.
POLICY = "default-src 'none'; img-src data:; style-src 'unsafe-inline'"
CSS = """
body { font: 15px/1.45 system-ui, sans-serif; color: #1c2530; background: white;
       max-width: 920px; margin: 2em auto; padding: 0 1em; overflow-wrap: anywhere }
h1 { font-size: 1.3em } h2 { border-bottom: 1px solid #ccd3da; margin-top: 1.8em } h3 { margin: 1.6em 0 .2em }
.lead { background: #eef4fa; padding: .8em 1.2em; border-radius: 6px }
.lead b { font-size: 2.6em; color: #1f62a8; margin-right: .2em }
.note { background: #fdf3e4; padding: .5em 1.2em; border-left: 4px solid #d9701e }
table { border-collapse: collapse; width: 100%; margin: 1em 0; font-size: .93em }
td, th { text-align: left; vertical-align: top; padding: .2em 1em .2em 0; border-bottom: 1px solid #e8ecef }
.rows { overflow-x: auto } th, td.whole { white-space: nowrap } td.long { min-width: 16em }
td:first-child { color: #5a6570 } .pairs td:first-child { width: 13em }
figure { margin: 0 } figcaption { color: #5a6570; margin-bottom: .4em } img { width: 100% }
"""


def report(folder: PathLike) -> Path:
    """Draws a run, whether it has finished or not, and returns the path of its report.html."""
    run = read_folder(folder)
    gallery = _Gallery(run.path / "figures")
    with understanding(run.path), styled():
        body = "\n".join(_sections(run, gallery))
    title = text(f"Colonnade: {run.path.resolve().name}")
    page = (
        f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
        f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">\n'
        '<meta name="viewport" content="width=device-width">\n<link rel="icon" href="data:,">\n'
        f"<title>{title}</title><style>{CSS}</style></head>\n<body><h1>{title}</h1>\n{body}\n</body></html>\n"
    )
    file = run.path / "report.html"
    write_whole(file, page.encode())
    gallery.remove_stale()
    return file


class _Gallery:
    """Saves figures in a folder, and gives their HTML."""

    # The start of each name that a report gives a figure. Other files in the folder are the user's.
    OURS = ("convergence", "design-", "cross-section", "case-")

    def __init__(self, folder: Path) -> None:
        if folder.is_symlink():
            raise InputError(f"{folder} is a link. A report writes only inside the run's folder.")
        folder.mkdir(exist_ok=True)
        self._folder = folder
        self._saved: set[Path] = set()

    @property
    def full(self) -> bool:
        return len(self._saved) >= MAX_FIGURES

    def show(self, plates: Iterable[Plate], prefix: str = "") -> Iterator[str]:
        remaining = iter(plates)
        while not self.full and (plate := next(remaining, None)):
            picture = io.BytesIO()
            plate.figure.savefig(picture, format="png", metadata={"Software": None})
            file = self._folder / f"{prefix}{plate.name}.png"
            write_whole(file, picture.getvalue())
            self._saved.add(file)
            source = "data:image/png;base64," + base64.b64encode(picture.getvalue()).decode()
            yield (
                f"<h3>{text(plate.title)}</h3><figure><figcaption>{text(plate.caption)}</figcaption>"
                f'<img alt="{text(plate.title)}" src="{source}"></figure>'
            )

    def remove_stale(self) -> None:
        for file in set(self._folder.glob("*.png")) - self._saved:
            if file.name.startswith(self.OURS):
                file.unlink()


def _sections(run: RunFolder, gallery: _Gallery) -> Iterator[str]:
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
