"""Solves a lens of circular posts on glass with Meep, and prints Ex at the points of its monitor `line`.

JOB.json RESOLUTION. The job lists its posts as shapes, has two mirrors, and is lit along z with E along x.
"""

import json
import math
import sys
from pathlib import Path
from typing import Any

import meep as mp
import numpy as np

# In wavelengths.
ABSORBER, ROOM = 0.75, 0.5
PULSE_BANDWIDTH = 0.3
# The run ends when the line's field changes by less than SETTLED in a round of this many periods.
ROUND, SETTLED = 10.0, 3e-3
# In each period, which is enough for a narrow pulse. It must divide twice the resolution.
SAMPLES = 4


def line_field(job: dict[str, Any], resolution: int, filled: bool) -> Any:
    """Without the posts the field is a plane wave, so a narrow periodic column serves."""
    unit, posts = job["wavelength"], job["shapes"]
    places = np.array(job["monitors"]["line"]["at"]) / unit
    glass, core = (mp.Medium(index=job["materials"][name]["index"]) for name in ("glass", "titania"))
    reach = max(post["at"][0] + post["diameter"] / 2 for post in posts) / unit
    width = math.ceil(2 * (reach + ROOM + ABSORBER)) if filled else 4 / resolution
    bottom, top = (
        -math.ceil(2 * (ROOM + ABSORBER)) / 2,
        math.ceil(2 * (places[0, 2] + ROOM / 2 + ABSORBER)) / 2,
    )
    bodies = [mp.Block(mp.Vector3(mp.inf, mp.inf, -2 * bottom), center=mp.Vector3(z=bottom), material=glass)]
    for post in posts if filled else []:
        height = post["z"][1] / unit
        centre = mp.Vector3(*np.divide(post["at"], unit), height / 2)
        bodies.append(mp.Cylinder(post["diameter"] / unit / 2, height=height, center=centre, material=core))
    pulse = mp.GaussianSource(1, fwidth=PULSE_BANDWIDTH, is_integrated=True)
    simulation = mp.Simulation(
        cell_size=mp.Vector3(width, width, top - bottom),
        geometry_center=mp.Vector3(z=(top + bottom) / 2),
        resolution=resolution,
        geometry=bodies,
        boundary_layers=[mp.PML(ABSORBER, direction=mp.ALL if filled else mp.Z)],
        k_point=mp.Vector3(),
        ensure_periodicity=False,  # Otherwise a copy of the glass would hang from the top.
        symmetries=[mp.Mirror(mp.X, phase=-1), mp.Mirror(mp.Y)] if filled else [],
        sources=[mp.Source(pulse, mp.Ex, center=mp.Vector3(z=-ROOM / 2), size=mp.Vector3(width, width))],
    )
    probes = [mp.Vector3(filled * x, filled * y, z) for x, y, z in places]
    field = np.zeros(len(places), complex)

    def advance(periods: float) -> None:
        for _ in range(round(periods * SAMPLES)):
            for _ in range(2 * resolution // SAMPLES):
                simulation.fields.step()
            values = [simulation.get_field_point(mp.Ex, probe) for probe in probes]
            field[:] += np.array(values) * np.exp(2j * np.pi * simulation.meep_time())

    simulation.init_sim()
    advance(10 / PULSE_BANDWIDTH)
    before = 0 * field
    while np.linalg.norm(field - before) > SETTLED * np.linalg.norm(field):
        before = field.copy()
        advance(ROUND)
    return field


def main() -> None:
    mp.verbosity(0)
    job, resolution = json.loads(Path(sys.argv[1]).read_text()), int(sys.argv[2])
    # The run without posts gives the wave's amplitude, and takes out the phase that the grid adds on the way.
    index = job["materials"]["glass"]["index"]
    height = job["monitors"]["line"]["at"][0][2] / job["wavelength"]
    bare = 2 * index / (index + 1) * np.exp(2j * np.pi * height)
    field = line_field(job, resolution, True) / np.mean(line_field(job, resolution, False)) * bare
    print(json.dumps([[value.real, value.imag] for value in field]))


if __name__ == "__main__":
    main()
