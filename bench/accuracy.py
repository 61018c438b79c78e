"""Runs jobs on one solver at its default settings, and compares each with the independent solver.

The random jobs cover both polarizations, indices up to 3.5, loss, oblique light and layered backgrounds. The
hard ones each strain the method in one way. A job's error is the largest among its field components, in the
2-norm over points above and below the device.
"""

import argparse
import hashlib
import json
import random
import sys
import tempfile
from pathlib import Path
from typing import Any

import numpy as np
from lenses import PEER, Job, call, run, save

PROMISE, SILENT_LIMIT = 0.01, 0.03


def block(left: float, right: float, bottom: float, top: float) -> Job:
    return {"type": "rectangle", "x": [left, right], "y": [bottom, top], "material": "core"}


def probed(shapes: list[Job], index: Any, **keys: Any) -> Job:
    """A job at a wavelength of 1, with a row of points above the shapes and another below."""
    half = max(1.0, *(abs(x) for shape in shapes for x in shape["x"]))
    heights = [y for shape in shapes for y in shape["y"]]
    points = [[x, y] for y in (max(heights) + 0.8, min(heights) - 0.8) for x in np.linspace(-half, half, 11)]
    return {
        "version": 1,
        "unit": "um",
        "wavelength": 1,
        "polarization": "TE",
        "shapes": shapes,
        "source": {"type": "plane_wave"},
        "monitors": {"probe": {"type": "points", "at": points}},
        **keys,
        "materials": {"core": {"index": index}, **keys.get("materials", {})},
    }


def random_job(seed: int) -> Job:
    """Pillars in vacuum, on a slab, on a substrate, or on a film on a substrate."""
    draw = random.Random(seed)
    half, height, depth = draw.uniform(0.75, 2), draw.uniform(0.15, 1), draw.uniform(0.05, 0.45)
    shapes, left = [], -half
    while (right := left + draw.uniform(0.06, 0.4)) < half:
        shapes.append(block(left, right, 0, height))
        left = right + draw.uniform(0.06, 0.4)
    stacks: list[list[Job]] = [
        [],
        [{"material": "substrate", "top": 0}],
        [{"material": "substrate", "top": -depth}, {"material": "film", "top": 0}],
    ]
    layers = draw.choice(stacks)
    if not layers and draw.random() < 0.5:
        shapes.append(block(-half, half, -depth, 0))
    return probed(
        shapes,
        [draw.uniform(1.3, 3.5), draw.choice([0, 0, draw.uniform(0, 0.2)])],
        polarization=("TE", "TM")[seed % 2],
        materials={"substrate": {"index": draw.uniform(1.3, 2)}, "film": {"index": draw.uniform(1.5, 3.5)}},
        background=[*layers, {"material": "air"}],
        source={"type": "plane_wave", "angle": draw.uniform(-40, 40)},
    )


def hard_jobs() -> dict[str, Job]:
    grating = [block(x, x + 0.25, 0, 0.5) for x in np.arange(-1.5, 1.3, 0.55)]
    glass = [{"material": "glass", "top": 0}, {"material": "air"}]
    # Between glass and air, a film of index 2 guides from a thickness of 0.0763.
    film = [{"material": "glass", "top": -0.085}, {"material": "core", "top": 0}, {"material": "air"}]
    on_glass = {"materials": {"glass": {"index": 1.45}}, "background": glass}
    mirrors = [block(-1.5, 1.5, y, y + 0.25 / 3.5) for y in (0, 0.3214, 0.8929, 1.2143)]
    jobs = {
        "a cavity between silicon mirrors": probed(mirrors, 3.5),
        "a square of silicon": probed([block(-0.45, 0.45, 0, 0.9)], 3.5),
        "a stack 10 wavelengths thick": probed(
            [block(-1, 1, y, y + 0.4) for y in np.arange(0, 9.7, 1.2)], 1.5
        ),
        "light at 89 degrees": probed(grating, 2, source={"type": "plane_wave", "angle": 89}),
        "light at the critical angle": probed(
            grating, 2, source={"type": "plane_wave", "angle": 43.6}, **on_glass
        ),
        "a mode near cut-off": probed(grating, 2, **on_glass | {"background": film}),
        "a device narrower than a cell": probed([block(0, 0.01, 0, 0.5)], 3.5),
    }
    return {
        f"{name}, {polarization}": job | {"polarization": polarization}
        for name, job in jobs.items()
        for polarization in ("TE", "TM")
    }


def reference(job: Job, folder: Path, order: int, cache: Path) -> Job:
    """The independent solver's result. It takes far longer than the run, so it is kept."""
    solver = b"".join(file.read_bytes() for file in (PEER, PEER.with_name("sem.py")))
    key = hashlib.sha256(json.dumps([job, order], sort_keys=True).encode() + solver).hexdigest()
    file = cache / f"{key}.json"
    if not file.exists():
        text = call([sys.executable, PEER, save(job, folder), "--order", order], 1)[0]
        cache.mkdir(parents=True, exist_ok=True)
        file.write_text(text)
    truth: Job = json.loads(file.read_text())
    return truth


def compare(job: Job, scheme: str, truth: Job, folder: Path) -> tuple[float, bool]:
    """The job's error, and whether its run warned."""
    result = run(job | {"solver": {"scheme": scheme}}, folder, threads=1)
    found = result["cases"][0]["monitors"]["probe"]
    errors = [
        float(np.linalg.norm(np.subtract(found[name], values)) / np.linalg.norm(values))
        for name, values in truth["cases"][0]["monitors"]["probe"].items()
    ]
    return max(errors), bool(result["warnings"])


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("kind", choices=["random", "hard"])
    parser.add_argument("--count", type=int, default=100, help="of the random jobs")
    parser.add_argument("--first-seed", type=int, default=0)
    parser.add_argument("--order", type=int, default=6, help="of the independent solver's elements")
    parser.add_argument("--scheme", choices=["walls", "grid"], default="walls", help="the solver to test")
    parser.add_argument("--cache", type=Path, help="a folder that keeps the independent solver's results")
    options = parser.parse_args()
    seeds = range(options.first_seed, options.first_seed + options.count)
    jobs = hard_jobs() if options.kind == "hard" else {f"seed {seed}": random_job(seed) for seed in seeds}
    errors, silent = [], 0
    with tempfile.TemporaryDirectory() as temporary:
        folder = Path(temporary)
        for name, job in jobs.items():
            truth = reference(job, folder, options.order, options.cache or folder)
            error, warned = compare(job, options.scheme, truth, folder)
            errors.append(error)
            silent += error > SILENT_LIMIT and not warned
            print(f"- {name}: {error:.2%}{', with a warning' * warned}", flush=True)
    print(
        f"\n{sum(error < PROMISE for error in errors)} of {len(errors)} are within {PROMISE:.0%}. The median "
        f"error is {np.median(errors):.2%} and the worst {max(errors):.2%}. "
        f"{silent} are over {SILENT_LIMIT:.0%} without a warning."
    )


if __name__ == "__main__":
    main()
