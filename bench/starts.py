"""Lenses from jobs with no start and no optimizer settings, beside the alternatives. Prints Markdown.

Each default design is solved again on the grid.
That is most of the time, which is some minutes for each part.
"""

import csv
import json
import math
import random
import shutil
from pathlib import Path

import numpy as np
from lenses import BUILD, Job, call, config, run, run_parts, save

ITERATIONS = 200
SEEDED_LENSES = 12
RANDOM_STARTS = 5
PITCHES, WIDTHS, OFFSETS = 5, 32, 16
GLASS = 1.46


def with_start(job: Job, start: Job) -> Job:
    return job | {"design": [job["design"][0] | {"start": start}]}


def simulation(job: Job) -> Job:
    return {key: value for key, value in job.items() if key != "optimizer"}


def last_design(job: Job, folder: Path) -> Job:
    """The simulation of the design of the folder's last run."""
    shutil.copy(folder / "run/design.json", folder / "design.json")
    return with_start(simulation(job), {"type": "file", "file": "design.json"})


def on_the_grid(job: Job, folder: Path) -> float:
    return float(run(last_design(job, folder) | {"solver": {"scheme": "grid"}}, folder, 1)["objective"])


def verified(job: Job, folder: Path) -> float:
    return float(run(job, folder, 1)["verified"]["objective"])


def seeded_lens(seed: int) -> Job:
    """40 wavelengths wide, on glass. Its pillars are high enough for 1 to 1.4 turns of phase."""
    draw = random.Random(seed).uniform
    index, aperture, feature = round(draw(1.5, 3.5), 2), draw(0.2, 0.9), round(draw(1 / 30, 1 / 6), 3)
    height = round(draw(1, 1.4) / (index - 1), 2)
    pillars = {"type": "pillars", "x": [-20, 20], "y": [0, height], "material": "pillar"}
    return {
        "version": 1,
        "unit": "um",
        "wavelength": 1,
        "polarization": ("TE", "TM")[seed % 2],
        "materials": {"pillar": {"index": index}, "glass": {"index": GLASS}},
        "background": [{"material": "glass", "top": 0}, {"material": "air"}],
        "design": [pillars | {"min_feature": feature}],
        "symmetry": "mirror",
        "source": {"type": "plane_wave"},
        "objective": {"type": "strehl", "focus": [0, height + 20 / math.tan(math.asin(aperture))]},
        "optimizer": {"iterations": ITERATIONS},
    }


def library_lens(job: Job, pitch: float, folder: Path) -> Job:
    """The textbook design at one pitch, at the offset of phase that its cells serve best."""
    region = job["design"][0]
    least = 1.0001 * region["min_feature"] / pitch
    cell = {key: value for key, value in simulation(job).items() if key not in ("objective", "symmetry")}
    cell["design"] = [
        region | {"x": [-pitch / 2, pitch / 2], "start": {"type": "periodic", "pitch": pitch, "fill": 0.5}}
    ]
    vary = ["--vary", f"design.0.start.fill={least}:{1 - least}:{WIDTHS}", "--overwrite"]
    call(
        [BUILD / "colonnade", "sweep", save(cell | {"period": pitch}, folder), "-o", folder / "cells", *vary],
        1,
    )
    with (folder / "cells/sweep.csv").open() as table:
        rows = list(csv.DictReader(table))
    fills, shares, phases = (
        np.array([float(row[name]) for row in rows])
        for name in ("design.0.start.fill", "orders.above.0.efficiency", "orders.above.0.phase")
    )
    centres = (np.arange(int(region["x"][1] / pitch)) + 0.5) * pitch
    paths = np.hypot(centres, job["objective"]["focus"][1] - region["y"][1]) / job["wavelength"]
    turns = paths[:, None] + np.arange(OFFSETS)[:, None, None] / OFFSETS
    gains = np.sqrt(shares) * np.cos(phases + 2 * np.pi * turns)
    halves = pitch / 2 * fills[gains[gains.max(axis=2).sum(axis=1).argmax()].argmax(axis=1)]
    right = np.column_stack([centres - halves, centres + halves]).ravel()
    return with_start(simulation(job), {"type": "edges", "edges": [*-right[::-1], *right]})


def seeded(folder: Path) -> None:
    print("| index | NA | feature | | start | default | on the grid | unit cells | random starts |")
    print("|---" * 9 + "|")
    for seed in range(SEEDED_LENSES):
        job = seeded_lens(seed)
        region = job["design"][0]
        result = run(job, folder, 1)
        figures = [result["history"][0], result["verified"]["objective"], on_the_grid(job, folder)]
        pitches = np.linspace(max(0.2, 2.5 * region["min_feature"]), 0.99 / GLASS, PITCHES)
        figures.append(
            max(run(library_lens(job, pitch, folder), folder, 1)["objective"] for pitch in pitches)
        )
        starts = [{"type": "random", "seed": number} for number in range(RANDOM_STARTS)]
        figures.append(max(verified(with_start(job, start), folder) for start in starts))
        aperture = math.sin(math.atan2(region["x"][1], job["objective"]["focus"][1] - region["y"][1]))
        print(
            f"| {job['materials']['pillar']['index']} | {aperture:.2f} | {region['min_feature']} λ",
            job["polarization"],
            " | ".join(f"{figure:.3f}" for figure in figures) + " |",
            sep=" | ",
            flush=True,
        )


def titania(folder: Path) -> None:
    for polarization in ("TE", "unpolarized"):
        job = config("lens_unpolarized") | {"polarization": polarization}
        result = run(job, folder, 1)
        print(
            f"- {polarization}: {result['history'][0]:.3f} at the start,",
            f"{result['verified']['objective']:.3f} verified in {result['processor_seconds']:.0f} CPU s,",
            f"{on_the_grid(job, folder):.3f} on the grid",
            flush=True,
        )


def achromat(folder: Path) -> None:
    job = config("lens_achromat")
    for cases in (job["cases"], *([case] for case in job["cases"])):
        run(job | {"cases": cases}, folder, 1)
        checked = run(last_design(job, folder) | {"solver": {"scheme": "grid"}}, folder, 1)
        colours = ", ".join(f"{case['objective']:.3f}" for case in checked["cases"])
        print(
            f"- Designed for {json.dumps([case['wavelength'] for case in cases])}, on the grid: {colours}",
            flush=True,
        )


if __name__ == "__main__":
    run_parts(__doc__, titania, achromat, seeded)
