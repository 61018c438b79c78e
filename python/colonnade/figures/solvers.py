"""The table of the solvers' words, by the names that results hold. No other code names a solver."""

from typing import NamedTuple

from .._files import Json
from .._folder import RunFolder


class Words(NamedTuple):
    """What a report says of one solver. Each {} takes its resolution."""

    unknowns: str
    found: str
    verified: str = ""
    refined: str = ""
    discretization: str = "solve"
    discretizations: str = "resolutions"
    error: str = "Estimated error"

    def resolution(self, value: float) -> str:
        return f"{value:.4g} {self.unknowns}/λ"


SOLVERS = {
    "walls": Words(
        unknowns="unknowns",
        discretization="basis",
        discretizations="bases",
        error="Basis error",
        found="on walls, with {:.4g} unknowns per wavelength of thickness",
        refined=" on a richer basis",
        verified="on a richer basis, with {:.4g} unknowns per wavelength of thickness",
    ),
    "grid": Words(
        unknowns="points",
        discretization="grid",
        discretizations="grids",
        error="Grid error",
        found="on a grid of {:.4g} points per wavelength",
        refined=" on a finer grid",
        verified="on a finer grid, of {:.4g} points per wavelength",
    ),
    "outlines": Words(
        unknowns="nodes",
        found="on the shapes' outlines, with {:.4g} nodes per wavelength",
        refined=" with more nodes",
        verified="with more nodes, {:.4g} per wavelength of outline",
    ),
    "posts": Words(
        unknowns="unknowns",
        discretization="basis",
        discretizations="bases",
        error="Basis error",
        found="on the posts' walls, with {:.4g} unknowns per wavelength of height",
        refined=" with more modes, orders and currents",
        verified="with more modes, orders and currents, and {:.4g} unknowns per wavelength of height",
    ),
}
MIXED = Words("points or unknowns", found="on one solver in some cases and on another in others")


def name_of(entry: Json) -> str:
    """Of a case or of `verified` in result.json. The first release had only the grid, and names none."""
    return str(entry.get("scheme", "grid"))


def words_of(entry: Json) -> Words:
    return SOLVERS.get(name_of(entry), MIXED)


def working_words(run: RunFolder) -> Words:
    """Those of the solver that all the cases were solved on."""
    first, *others = {words_of(case) for case in run.result.get("cases") or [{}]}
    return MIXED if others else first
