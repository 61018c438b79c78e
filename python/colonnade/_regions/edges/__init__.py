"""A row of pillars, whose values are their edges: left, right, left, right, and so on.

`export` needs only the standard library, so the figures are imported when they are asked for.
"""

import math
import os
import subprocess
import warnings
from array import array
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import cycle, pairwise
from pathlib import Path
from typing import TYPE_CHECKING, TypeVar

from ..._files import Json, read_csv
from ..._gdsii import Mask
from ...errors import InputError, RunError

if TYPE_CHECKING:
    from ..._fields import Array
    from ..._folder import RunFolder
    from ...figures.canvas import Plate

Span = tuple[float, float]
_Number = TypeVar("_Number", int, float)

# In database units. It forgives the noise of doubles, which is 1e-6 at GDSII's largest coordinate.
_NOISE = 1e-5
# Radii are not coordinates of the layout, and are rounded this much more finely than those.
_RADIUS_STEPS = 64


@dataclass(frozen=True)
class Edges:
    """Entry `number` of the job's regions or shapes, with its `values` from `file`, in the job's unit."""

    keys: Json
    number: int
    file: Path
    values: list[float]

    @classmethod
    def read(cls, keys: Json, number: int, file: Path, stored: Json, scale: float) -> "Edges":
        """From its entry in design.json, whose unit is `scale` times the job's."""
        edges = [scale * edge for edge in stored["edges"]]
        if len(edges) % 2 or not all(map(math.isfinite, edges)):
            raise InputError(f"{file}: regions[{number}].edges must be pairs of finite numbers.")
        return cls(keys, number, file, edges)

    @classmethod
    def read_fixed(cls, keys: Json, number: int, file: Path) -> "Edges":
        """From the table that a run keeps of a fixed row."""
        edges = [float(cell) for row in read_csv(file)[1:] for cell in row]
        return cls(keys | {"x": (edges[0], edges[-1])}, number, file, edges)

    @staticmethod
    def stored(values: list[float]) -> Json:
        """An entry for design.json."""
        return {"type": "pillars", "edges": values}

    @cached_property
    def spans(self) -> list[Span]:
        """The ranges of x that are solid at the row's foot."""
        return _pairs(self.values)

    @property
    def profile(self) -> Json:
        """Its keys, unless it is a plugin's, whose `taper` or `coat` may mean something else."""
        return self.keys if self.keys["type"] in ("pillars", "lattice") else {}

    def summary(self, unit: str) -> str:
        if not self.values:
            return ""
        least = min(right - left for left, right in pairwise(self.values))
        return f"{len(self.spans):,} pillars; least width or gap {least:.4g} {unit}"

    def plates(self, run: "RunFolder") -> Iterator["Plate"]:
        from .plates import segments

        yield segments(run, self)

    def parts(self, run: "RunFolder", low: float, high: float) -> list[tuple[str, "Array"]]:
        """Each outline that reaches into [low, high] with its material, in the order of painting."""
        from .plates import row_parts

        return row_parts(run, self, low, high)

    def outlines(self, run: "RunFolder", low: float, high: float) -> "Array":
        """Those of the bare pillars in [low, high], with the images that the geometry gives them."""
        from .plates import pillar_outlines

        return pillar_outlines(self, run.geometry.with_images(self.spans, low, high), low, high)

    @property
    def size_keys(self) -> list[str]:
        """The keys that hold its least width and its least gap."""
        return [key if key in self.keys else "min_feature" for key in ("min_width", "min_gap")]

    def least_sizes(self, mask: Mask) -> list[int]:
        """The least width and gap, in whole database units."""
        return [max(1, math.ceil(self.keys.get(key, 0) * mask.scale - _NOISE)) for key in self.size_keys]

    def stripes(self, mask: Mask) -> list[tuple[int, int]]:
        """The nearest spans in whole database units that keep the least sizes."""
        self._require_sizes(mask, self.values)
        width, gap = self.least_sizes(mask)
        low, high = (round(end * mask.scale) for end in self.keys["x"])
        edges = _snap([edge * mask.scale for edge in self.values], width, gap, low, high)
        self._warn_of_changes(mask, edges, "a database unit that divides {}")
        return _pairs(edges)

    def rings(self, mask: Mask, margin: float) -> list[Span]:
        """The nearest spans, as radii in database units, that exceed the least sizes by `margin`."""
        # Along a whole diameter, a central disc or hole is a feature like any other.
        has_disc = self.values[:1] == [0]
        self._require_sizes(mask, [-self.values[1], *self.values[1:]] if has_disc else self.values)
        width, gap = (math.ceil(_RADIUS_STEPS * (size + margin)) for size in self.least_sizes(mask))
        high = math.ceil(_RADIUS_STEPS * self.keys["x"][1] * mask.scale)
        half = [_RADIUS_STEPS * edge * mask.scale for edge in self.values if edge > 0]
        snapped = _snap([-edge for edge in reversed(half)] + half, width, gap, -high, high)[len(half) :]
        radii = [0.0] * (len(half) % 2) + [edge / _RADIUS_STEPS for edge in snapped]
        self._warn_of_changes(mask, radii, "a finer database unit")
        return _pairs(radii)

    def _require_sizes(self, mask: Mask, edges: list[float]) -> None:
        rules = [(key, self.keys.get(key, 0)) for key in self.size_keys]
        for (left, right), (key, least) in zip(pairwise(edges), cycle(rules)):
            if (right - left - least) * mask.scale < -1:
                raise InputError(
                    f"{self.file}: regions[{self.number}] has edges at {left:.10g} and {right:.10g} "
                    f"{mask.unit}, which are closer than its {key} of {least:g}."
                )

    def _warn_of_changes(self, mask: Mask, placed: Sequence[float], advice: str) -> None:
        """Says how the layout differs from the design. The {} in `advice` takes the least sizes' keys."""
        moved = max((abs(a * mask.scale - b) for a, b in zip(self.values, placed, strict=True)), default=0)
        if moved > 1:
            names = " and ".join(dict.fromkeys(self.size_keys))
            _warn(
                f"Keeping {names} on the database grid moved an edge of region {self.number} by "
                f"{moved * mask.database_unit:.3g} nm. Choose {advice.format(names)}."
            )
        if self.keys.get("slant"):
            _warn(f"Region {self.number} is slanted. The layout shows its pillars at their feet.")
        if (taper := self.profile.get("taper", 0)) or "coat" in self.profile:
            loss = 2 * (self.keys["y"][1] - self.keys["y"][0]) * math.tan(math.radians(taper))
            top = f" Their tops are {abs(loss):.4g} {mask.unit} {'narrower' if loss > 0 else 'wider'}."
            shown = f"The layout shows the bare pillars of region {self.number}, at their feet."
            _warn(shown + top if loss else shown)


def _pairs(edges: list[_Number]) -> list[tuple[_Number, _Number]]:
    return list(zip(edges[::2], edges[1::2], strict=True))


def _warn(message: str) -> None:
    warnings.warn(message, stacklevel=3)


def _snap(edges: list[float], width: int, gap: int, low: int, high: int) -> list[int]:
    """The whole numbers nearest to `edges` that keep both least sizes, within [low, high] if they fit.

    The rule has one home, Spacing::snap in C++, and this calls it.
    """
    if not edges:
        return []
    needed = len(edges) // 2 * (width + gap) - gap
    if needed > high - low:  # No pillar may be lost to a coarse grid.
        low, high = low - needed, high + needed
    # The program names itself when it starts `export`, since it may have been built without the extension.
    if program := os.environ.get("_COLONNADE_PROGRAM"):
        request = array("d", [low, high, width, gap, *edges]).tobytes()
        done = subprocess.run([program, "--snap-edges"], input=request, capture_output=True)
        if done.returncode != 0:
            raise RunError(f"{program} could not round the edges: it ended with code {done.returncode}.")
        snapped = array("d", done.stdout).tolist()
    else:
        from ... import _core

        snapped = _core.snap(edges, width, gap, low, high)
    return [round(edge) for edge in snapped]
