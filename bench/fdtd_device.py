"""The paper's test device: three gratings of slanted random pillars, each on a slab. The wavelength is 1."""

import math
import random
from dataclasses import dataclass
from typing import Any

INDEX = 2.0
PILLAR_HEIGHT, SLAB_HEIGHT, AIR_GAP = 1.0, 0.45, 0.2
FEATURES = (0.08, 0.4)
SLANT_DEGREES = 20.0
PERIOD = SLAB_HEIGHT + PILLAR_HEIGHT + AIR_GAP
SLAB_BOTTOMS = (0.0, PERIOD, 2 * PERIOD)
LINE_HEIGHT = 3 * PERIOD - AIR_GAP + 1.0
LINE_SAMPLES_PER_WAVELENGTH = 8


@dataclass(frozen=True)
class Row:
    """Half of a layer's pillars. Its edges hold at the foot."""

    foot: float
    slant_degrees: float
    edges: list[float]


@dataclass(frozen=True)
class Device:
    width: float
    rows: list[Row]

    @property
    def line_samples(self) -> int:
        return round(LINE_SAMPLES_PER_WAVELENGTH * self.width) + 1


def random_device(width: float, seed: int) -> Device:
    """The pillars lean away from the middle, and their tops stay over the slab."""
    generator = random.Random(seed)
    end = width / 2 - PILLAR_HEIGHT * math.tan(math.radians(SLANT_DEGREES))
    rows = []
    for bottom in SLAB_BOTTOMS:
        for side in (-1, 1):
            edges: list[float] = []
            start = generator.uniform(*FEATURES) / 2
            while (stop := start + generator.uniform(*FEATURES)) < end:
                edges += [side * start, side * stop]
                start = stop + generator.uniform(*FEATURES)
            rows.append(Row(bottom + SLAB_HEIGHT, side * SLANT_DEGREES, sorted(edges)))
    return Device(width, rows)


def as_job(device: Device, solver: dict[str, float]) -> dict[str, Any]:
    """A job that records the field on the line. With no `solver` keys, every setting is the default."""
    half = device.width / 2
    job: dict[str, Any] = {
        "version": 1,
        "unit": "um",
        "wavelength": 1,
        "polarization": "TE",
        "materials": {"core": {"index": INDEX}},
        "shapes": [
            {"type": "rectangle", "x": [-half, half], "y": [bottom, bottom + SLAB_HEIGHT], "material": "core"}
            for bottom in SLAB_BOTTOMS
        ],
        "design": [
            {
                "type": "pillars",
                "x": [row.edges[0], row.edges[-1]],
                "y": [row.foot, row.foot + PILLAR_HEIGHT],
                "material": "core",
                "min_feature": FEATURES[0] / 2,
                "slant": row.slant_degrees,
                "start": {"type": "edges", "edges": row.edges},
            }
            for row in device.rows
        ],
        "source": {"type": "plane_wave"},
        "monitors": {
            "line": {
                "type": "line",
                "from": [-half, LINE_HEIGHT],
                "to": [half, LINE_HEIGHT],
                "samples": device.line_samples,
            }
        },
    }
    if solver:
        job["solver"] = {**solver, "verify": False}
    return job
