"""Writes the report that suits a folder."""

from functools import partial
from pathlib import Path

from ._files import PathLike, understanding
from ._folder import read_folder
from ._sweep import Sweep, holds_sweep
from .figures import page
from .figures.canvas import styled
from .figures.gallery import Gallery
from .figures.sweep import page as sweep_page


def report(folder: PathLike) -> Path:
    """Draws a run or a sweep, whether it has finished or not, and returns the path of its report.html."""
    path = Path(folder)
    if holds_sweep(path):
        kind, sections = " sweep", partial(sweep_page.sections, Sweep(folder))
    else:
        kind, sections = "", partial(page.sections, read_folder(folder))
    gallery = Gallery(path)
    with understanding(path), styled():
        body = "\n".join(sections(gallery))
    return gallery.finish(f"{kind}: {path.resolve().name}", body)
