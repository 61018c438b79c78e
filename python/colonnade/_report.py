"""Chooses the report that suits a folder."""

from pathlib import Path

from ._folder import PathLike
from ._sweep import holds_sweep
from .figures import page
from .figures.sweep import page as sweep_page


def report(folder: PathLike) -> Path:
    """Draws a run or a sweep, whether it has finished or not, and returns the path of its report.html."""
    return sweep_page.report(folder) if holds_sweep(folder) else page.report(folder)
