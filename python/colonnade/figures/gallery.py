"""Writes a report into its folder: report.html, which holds everything, and a PNG of each figure.

Each file carries a mark, and only a marked file is replaced or deleted. job/folder/ownership.cpp knows
the marks too.
"""

import base64
import warnings
from collections.abc import Iterable, Iterator
from pathlib import Path

from .._files import is_foreign, require_own, start_of, write_whole
from ..errors import InputError
from .canvas import Plate, png_of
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
_REPORT_MARK = '<link rel="icon" href="data:,">\n<title>Colonnade'


class Gallery:
    """Saves figures and gives their HTML, and then saves the page."""

    def __init__(self, folder: Path) -> None:
        self._page, self._folder = folder / "report.html", folder / "figures"
        require_own(self._page, _is_report)
        if self._folder.is_symlink() or self._folder.is_file():
            raise InputError(f"{self._folder} is a link or a file. A report needs a folder of that name.")
        self._folder.mkdir(exist_ok=True)
        self._earlier_page = self._page.read_bytes() if self._page.exists() else b""
        self._drawn: set[Path] = set()

    @property
    def full(self) -> bool:
        return len(self._drawn) >= MAX_FIGURES

    def show(self, plates: Iterable[Plate], prefix: str = "") -> Iterator[str]:
        remaining = iter(plates)
        while not self.full and (plate := next(remaining, None)):
            file = self._folder / f"{prefix}{plate.name}.png"
            picture = png_of(plate.figure, Software=_picture_mark(file))
            self._drawn.add(file)
            if is_foreign(file, self._may_replace):
                warnings.warn(
                    f"{file} is not Colonnade's, so that figure is in report.html alone.", stacklevel=2
                )
            else:
                write_whole(file, picture, self._may_replace)
            source = "data:image/png;base64," + base64.b64encode(picture).decode()
            yield (
                f"<h3>{text(plate.title)}</h3><figure><figcaption>{text(plate.caption)}</figcaption>"
                f'<img alt="{text(plate.title)}" src="{source}"></figure>'
            )

    def finish(self, subject: str, body: str) -> Path:
        """Saves the page, whose title is "Colonnade" and then `subject`, and removes our earlier figures."""
        page = (
            f'<!DOCTYPE html>\n<html lang="en"><head><meta charset="utf-8">\n'
            f'<meta http-equiv="Content-Security-Policy" content="{POLICY}">\n'
            f'<meta name="viewport" content="width=device-width">\n{_REPORT_MARK}{text(subject)}</title>'
            f"<style>{CSS}</style></head>\n<body><h1>Colonnade{text(subject)}</h1>\n{body}\n</body></html>\n"
        )
        write_whole(self._page, page.encode(), _is_report)
        for file in set(self._folder.glob("*.png")) - self._drawn:
            if not is_foreign(file, _is_picture):
                file.unlink(missing_ok=True)
        return self._page

    def _may_replace(self, file: Path) -> bool:
        """Earlier releases did not mark their pictures, but their page holds each one."""
        return _is_picture(file) or b'base64,%s"' % base64.b64encode(file.read_bytes()) in self._earlier_page


def _is_report(file: Path) -> bool:
    return _REPORT_MARK.encode() in start_of(file)


def _picture_mark(file: Path) -> str:
    """It names the file, since a copy under another name is one that the user wants to keep."""
    return f"Colonnade, as {file.name}."


def _is_picture(file: Path) -> bool:
    return _picture_mark(file).encode(errors="replace") in start_of(file)
