"""Gratings of random pillars, each on a slab: the paper's three slanted ones, or one upright. λ is 1."""

import math
import random
from dataclasses import dataclass
from typing import Any

INDEX = 2.0
PILLAR_HEIGHT, SLAB_HEIGHT, AIR_GAP = 1.0, 0.45, 0.2
FEATURES = (0.08, 0.4)
SLANT_DEGREES = 20.0
PERIOD = SLAB_HEIGHT + PILLAR_HEIGHT + AIR_GAP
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
    slab_bottoms: list[float]
    polarization: str

    @property
    def line_height(self) -> float:
        return len(self.slab_bottoms) * PERIOD - AIR_GAP + 1.0

    @property
    def line_samples(self) -> int:
        return round(LINE_SAMPLES_PER_WAVELENGTH * self.width) + 1


def random_device(width: float, seed: int, upright: bool = False, polarization: str = "TE") -> Device:
    """The pillars lean away from the middle, and their tops stay over the slab."""
    generator = random.Random(seed)
    slant, bottoms = (0.0, [0.0]) if upright else (SLANT_DEGREES, [0.0, PERIOD, 2 * PERIOD])
    end = width / 2 - PILLAR_HEIGHT * math.tan(math.radians(slant))
    rows = []
    for bottom in bottoms:
        for side in (-1, 1):
            edges: list[float] = []
            start = generator.uniform(*FEATURES) / 2
            while (stop := start + generator.uniform(*FEATURES)) < end:
                edges += [side * start, side * stop]
                start = stop + generator.uniform(*FEATURES)
            rows.append(Row(bottom + SLAB_HEIGHT, side * slant, sorted(edges)))
    return Device(width, rows, bottoms, polarization)


def as_job(device: Device, solver: dict[str, float]) -> dict[str, Any]:
    """A job that records the field on the line. With no `solver` keys, every setting is the default."""
    half = device.width / 2
    job: dict[str, Any] = {
        "version": 1,
        "unit": "um",
        "wavelength": 1,
        "polarization": device.polarization,
        "materials": {"core": {"index": INDEX}},
        "shapes": [
            {"type": "rectangle", "x": [-half, half], "y": [bottom, bottom + SLAB_HEIGHT], "material": "core"}
            for bottom in device.slab_bottoms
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
                "from": [-half, device.line_height],
                "to": [half, device.line_height],
                "samples": device.line_samples,
            }
        },
    }
    if solver:
        job["solver"] = {**solver, "verify": False}
    return job
