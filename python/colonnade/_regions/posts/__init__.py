"""Posts on a lattice, whose values are their sizes. Needs only the standard library."""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import TYPE_CHECKING

from ..._files import Json
from ...errors import InputError

if TYPE_CHECKING:
    from ..._folder import RunFolder
    from ...figures.canvas import Plate


@dataclass(frozen=True)
class Posts:
    """Entry `number` of the job's regions, in the job's unit."""

    keys: Json
    number: int
    sizes: dict[str, list[float]]
    """For each post its diameter, or its length, its width and its rotation in degrees."""
    vectors: list[list[float]]
    rows: list[list[int]]
    """Each is j, the first i and a count. Its posts lie at i vectors[0] + j vectors[1]."""

    @classmethod
    def read(cls, keys: Json, number: int, file: Path, stored: Json, scale: float) -> "Posts":
        """From its entry in design.json, whose unit is `scale` times the job's."""
        names = ["diameter"] if "diameters" in stored else ["length", "width", "rotation"]
        factors = {name: 1.0 if name == "rotation" else scale for name in names}
        sizes = {name: [factor * value for value in stored[name + "s"]] for name, factor in factors.items()}
        sites = sum(count for _, _, count in stored["rows"])
        for name, values in sizes.items():
            if len(values) != sites or not all(map(math.isfinite, values)):
                raise InputError(f"{file}: regions[{number}].{name}s must be {sites} finite numbers.")
        return cls(
            keys, number, sizes, [[scale * x, scale * y] for x, y in stored["vectors"]], stored["rows"]
        )

    def places(self) -> Iterator[tuple[float, float]]:
        (ax, ay), (bx, by) = self.vectors
        for j, first, count in self.rows:
            yield from ((i * ax + j * bx, i * ay + j * by) for i in range(first, first + count))

    @property
    def values(self) -> list[tuple[float, ...]]:
        """A row for each post: x, y, and its sizes."""
        return [(*place, *sizes) for place, *sizes in zip(self.places(), *self.sizes.values(), strict=True)]

    def titles(self, unit: str) -> list[str]:
        """Of the columns of `values`, as a table of posts has them."""
        return [name if name == "rotation" else f"{name}_{unit}" for name in ("x", "y", *self.sizes)]

    def summary(self, unit: str) -> str:
        ranges = [
            f"{name}s from {min(values):.4g} to {max(values):.4g}{'°' if name == 'rotation' else ' ' + unit}"
            for name, values in self.sizes.items()
            if values
        ]
        return "; ".join([f"{sum(count for _, _, count in self.rows):,} posts", *ranges])

    def plates(self, run: "RunFolder") -> Iterator["Plate"]:
        """None, since its geometry draws all posts together."""
        yield from ()
