"""Solves one test device with Meep, and saves the field on its line.

WIDTH SEED slanted|upright TE|TM RESOLUTION FILE.npy
"""

import math
import sys
from typing import Any

import fdtd_device as shape
import meep as mp
import numpy as np

# In wavelengths.
ABSORBER, ROOM = 1.0, 1.0
PULSE_BANDWIDTH = 0.3
# The run ends when the line's field changes by less than SETTLED in a round of this many periods.
ROUND, SETTLED = 50.0, 1e-3

BOTTOM = -ROOM - ABSORBER


def blocks(device: shape.Device) -> list[Any]:
    core = mp.Medium(index=shape.INDEX)
    slab = mp.Vector3(device.width, shape.SLAB_HEIGHT, mp.inf)
    made = [
        mp.Block(slab, center=mp.Vector3(0, bottom + shape.SLAB_HEIGHT / 2), material=core)
        for bottom in device.slab_bottoms
    ]
    for row in device.rows:
        wall = mp.Vector3(math.tan(math.radians(row.slant_degrees)), 1) * shape.PILLAR_HEIGHT
        for left, right in zip(row.edges[::2], row.edges[1::2], strict=True):
            center = mp.Vector3((left + right) / 2, row.foot) + wall / 2
            size = mp.Vector3(right - left, wall.norm(), mp.inf)
            made.append(mp.Block(size, e2=wall, center=center, material=core))
    return made


def line_field(device: shape.Device, filled: bool, resolution: int, height: float) -> tuple[Any, Any]:
    """Positions and Ez or Hz on a line. Unless `filled`, the cell is a narrow periodic strip of air."""
    length = device.width if filled else 4 / resolution
    across = length + 2 * (ROOM + ABSORBER) if filled else length
    top = device.line_height + ROOM / 2 + ABSORBER
    component = mp.Ez if device.polarization == "TE" else mp.Hz
    pulse = mp.GaussianSource(1, fwidth=PULSE_BANDWIDTH, is_integrated=True)
    simulation = mp.Simulation(
        cell_size=mp.Vector3(across, math.ceil(top - BOTTOM)),
        geometry_center=mp.Vector3(0, BOTTOM + math.ceil(top - BOTTOM) / 2),
        resolution=resolution,
        geometry=blocks(device) if filled else [],
        boundary_layers=[mp.PML(ABSORBER, direction=mp.ALL if filled else mp.Y)],
        k_point=mp.Vector3(),
        sources=[mp.Source(pulse, component, center=mp.Vector3(0, -ROOM / 2), size=mp.Vector3(across))],
    )
    line = simulation.add_dft_fields([component], [1], center=mp.Vector3(0, height), size=mp.Vector3(length))
    simulation.run(until_after_sources=0)
    before, field = 0, simulation.get_dft_array(line, component, 0)
    while np.linalg.norm(field - before) > SETTLED * np.linalg.norm(field):
        simulation.run(until=ROUND)
        before, field = field, simulation.get_dft_array(line, component, 0)
    return np.asarray(simulation.get_array_metadata(dft_cell=line)[0]), field


def main(width: str, seed: str, kind: str, polarization: str, resolution: str, output: str) -> None:
    mp.verbosity(0)
    device = shape.random_device(float(width), int(seed), kind == "upright", polarization)
    x, field = line_field(device, True, int(resolution), device.line_height)
    incident = np.mean(line_field(device, False, int(resolution), 0.0)[1])
    samples = np.linspace(-device.width / 2, device.width / 2, device.line_samples)
    np.save(output, np.interp(samples, x, field / incident))


if __name__ == "__main__":
    main(*sys.argv[1:])
