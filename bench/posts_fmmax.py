"""Solves cells of one post with fmmax, on one core, and prints its time and the transmitted Ex of each.

CELLS.json TERMS PIXELS. The cells are jobs with one period and stack, lit along z with E along x. Only the
compiled solve is timed, once it is warm: neither drawing the pixels nor compiling counts.
"""

import json
import os
import sys
import time
from pathlib import Path

# Before JAX loads: threads that spin would count against the peer.
os.sched_setaffinity(0, {min(os.sched_getaffinity(0))})
sys.path.insert(0, str(Path(__file__).resolve().parents[1] / "tests/reference"))


def main() -> None:
    import crossed_fmm
    import numpy as np

    cells, terms, pixels = json.loads(Path(sys.argv[1]).read_text()), int(sys.argv[2]), int(sys.argv[3])
    first = cells[0]
    unit, vectors = first["wavelength"], np.array(first["period"]) * [1, 1j]
    core, glass = (first["materials"][name]["index"] ** 2 for name in ("titania", "glass"))
    solve, seconds, amplitudes = None, [], []
    for post in (each["shapes"][0] for each in cells):
        size = post["size"] if "size" in post else [post["diameter"]] * 2
        drawn = [(0j, *size, 0, post.get("shape") == "rectangle", *post["z"], core)]
        grids, fields = crossed_fmm.prepare(drawn, vectors, unit, ([glass, 1], [0]), 0j, terms, pixels)[:2]
        if solve is None:
            solve = fields
            np.array(solve(grids))
        begun = time.process_time()
        sent, above, _ = np.array(solve(grids))
        seconds.append(time.process_time() - begun)
        mix = np.linalg.solve(sent[:2, 0], [1, 0])
        amplitude = above[0, 0] @ mix * np.exp(-2j * np.pi * post["z"][1] / unit)
        amplitudes.append([amplitude.real, amplitude.imag])
    print(json.dumps({"seconds": float(np.median(seconds)), "amplitudes": amplitudes}))


if __name__ == "__main__":
    main()
