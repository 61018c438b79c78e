"""Solves a round lens on glass with Meep's cylindrical mode, and prints Ex along x on its focal plane.

JOB.json RESOLUTION. The job has one region with given edges, and a `points` monitor named `line`.
"""

import json
import math
import sys
from pathlib import Path
from typing import Any

import meep as mp
import numpy as np

# In wavelengths.
ABSORBER, ROOM = 1.0, 1.0
PULSE_BANDWIDTH = 0.3
# The run ends when the line's field changes by less than SETTLED in a round of this many periods.
ROUND, SETTLED = 25.0, 2e-3


def line_field(job: dict[str, Any], resolution: int, filled: bool) -> Any:
    unit, region = job["wavelength"], job["design"][0]
    places = np.array(job["monitors"]["line"]["at"]) / unit
    glass, core = (mp.Medium(index=job["materials"][name]["index"]) for name in ("glass", "titania"))
    radius = math.ceil(region["x"][1] / unit + ROOM + ABSORBER)
    bottom, top = -ROOM - ABSORBER, math.ceil(places[0, 1] + ROOM / 2 + ABSORBER)
    edges, height = np.array(region["start"]["edges"]) / unit, region["y"][1] / unit

    def block(low: float, high: float, foot: float, head: float, material: Any) -> Any:
        size, middle = (
            mp.Vector3(high - low, mp.inf, head - foot),
            mp.Vector3((low + high) / 2, 0, (foot + head) / 2),
        )
        return mp.Block(size, center=middle, material=material)

    blocks = [block(-1, 2 * radius, 2 * bottom, 0, glass)]
    if filled:
        blocks += [
            block(low or -1, high, 0, height, core) for low, high in zip(edges[::2], edges[1::2], strict=True)
        ]
    pulse = mp.GaussianSource(1, fwidth=PULSE_BANDWIDTH, is_integrated=True)
    sheet = {"center": mp.Vector3(radius / 2, 0, -ROOM / 2), "size": mp.Vector3(radius)}
    simulation = mp.Simulation(
        cell_size=mp.Vector3(radius, 0, top - bottom),
        geometry_center=mp.Vector3(0, 0, (top + bottom) / 2),
        dimensions=mp.CYLINDRICAL,
        m=1,
        resolution=resolution,
        geometry=blocks,
        boundary_layers=[mp.PML(ABSORBER)],
        sources=[mp.Source(pulse, mp.Er, **sheet), mp.Source(pulse, mp.Ep, amplitude=1j, **sheet)],
    )
    probes = [
        simulation.add_dft_fields([mp.Er], [1], center=mp.Vector3(x, 0, y), size=mp.Vector3())
        for x, y in places
    ]

    def read() -> Any:
        return np.array([np.mean(simulation.get_dft_array(probe, mp.Er, 0)) for probe in probes])

    simulation.run(until_after_sources=places[0, 1])
    before, field = 0, read()
    while np.linalg.norm(field - before) > SETTLED * np.linalg.norm(field):
        simulation.run(until=ROUND)
        before, field = field, read()
    return field


def main() -> None:
    mp.verbosity(0)
    job, resolution = json.loads(Path(sys.argv[1]).read_text()), int(sys.argv[2])
    # The run without rings gives the wave's amplitude, and takes out the phase that the grid adds on the way.
    index, height = (
        job["materials"]["glass"]["index"],
        job["monitors"]["line"]["at"][0][1] / job["wavelength"],
    )
    bare = 2 * index / (index + 1) * np.exp(2j * np.pi * height)
    field = line_field(job, resolution, True) / np.mean(line_field(job, resolution, False)) * bare
    print(json.dumps([[value.real, value.imag] for value in field]))


if __name__ == "__main__":
    main()
