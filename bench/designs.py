"""Designs devices with the default settings, has another solver check each, and prints Markdown.

bench/speed.py says what the peer needs. `centimetre` takes about half an hour.
"""

import json
import shutil
import sys
from itertools import pairwise
from pathlib import Path

import h5py
import numpy as np
from lenses import PEER, WAVELENGTH, Job, call, config, fresnel_lens, lens, mumps_seconds, run, run_parts

# Fine enough for the phase of light that a slab guides for hundreds of wavelengths.
GRID = {"resolution": 54, "verify": False}


def describe(result: Job) -> str:
    seconds = f"{result['seconds']['total']:.0f} s, {result['processor_seconds']:.0f} processor s"
    return (
        f"{result['objective']:.4f} found and {result['verified']['objective']:.4f} verified, "
        f"in {len(result['history'])} iterations, {seconds} and {result['peak_memory_bytes'] / 1e9:.2f} GB"
        + "".join(f". Warning: {text}" for text in result["warnings"])
    )


def solved_again(job: Job, folder: Path, solver: Job) -> Job:
    """The design of the folder's last run."""
    shutil.copy(folder / "run/design.json", folder / "design.json")
    regions = [region | {"start": {"type": "file", "file": "design.json"}} for region in job["design"]]
    simulation = {key: value for key, value in job.items() if key != "optimizer"}
    return run(simulation | {"design": regions, "solver": solver}, folder)


def print_zones(job: Job, folder: Path) -> None:
    """What each range of angles of the last run's lens gives the focus, over a lossless thin lens's."""
    half, height = job["design"][0]["x"][1], 4 * WAVELENGTH
    focal_length = job["objective"]["focus"][1] - height
    line = {"type": "line", "from": [0, height], "to": [half, height], "samples": int(8 * half / WAVELENGTH)}
    result = solved_again(job | {"monitors": {"out": line}}, folder, {"verify": False})
    with h5py.File(folder / "run/fields.h5") as fields:
        x, field = (fields[f"cases/0/monitors/0/{name}"][:] for name in ("x", "Ez"))
    distance = np.hypot(x, focal_length)
    arriving = field * np.exp(2j * np.pi * distance / WAVELENGTH) * np.sqrt(focal_length / distance)
    arriving = (arriving * np.exp(-1j * np.angle(arriving.sum()))).real
    angle = np.degrees(np.arctan(x / focal_length))
    zones = [
        f"{low} to {high} degrees {arriving[(angle >= low) & (angle < high)].mean() ** 2:.3f}"
        for low, high in pairwise((0, 15, 30, 45, 55, 64))
    ]
    print(f"- Reflection {result['cases'][0]['power']['reflection']:.3f}. Zones: {', '.join(zones)}")


def centimetre_lens(folder: Path, polarization: str) -> Job:
    job = config("lens_1cm") | {"polarization": polarization}
    solve = 20_000 * mumps_seconds(polarization)
    result = run(job, folder)
    print(f"- {describe(result)}: {result['processor_seconds'] / solve:.1f} solves of the peer", flush=True)
    return job


def centimetre(folder: Path) -> None:
    job = centimetre_lens(folder, "TE")
    print(f"- On the grid: {solved_again(job, folder, GRID)['objective']:.4f}")
    print_zones(job, folder)


def centimetre_tm(folder: Path) -> None:
    centimetre_lens(folder, "TM")


def centimetre_lbfgs(folder: Path) -> None:
    print(
        f"- {describe(run(config('lens_1cm') | {'optimizer': {'type': 'nlopt', 'iterations': 30}}, folder))}"
    )


def wide(folder: Path) -> None:
    job = lens(1500, 150, verify=True) | {"symmetry": "mirror"}
    found = describe(run(job, folder))
    print(f"- 1,500 wavelengths: {found}. On the grid: {solved_again(job, folder, GRID)['objective']:.4f}")


def narrow(folder: Path) -> None:
    """The independent solver checks each optimizer's lens of 60 wavelengths."""
    for optimizer in ({"type": "adam"}, {"type": "nlopt"}, {"type": "nlopt", "algorithm": "LD_MMA"}):
        result = run(lens(60, verify=True) | {"optimizer": optimizer | {"iterations": 200}}, folder)
        flags = ["--design", folder / "run/design.json", "--order", 5, "--size", 0.3]
        theirs = json.loads(call([sys.executable, PEER, folder / "job.json", *flags], 1)[0])["cases"][0]
        print(f"- {optimizer}: {describe(result)}. Independent: {theirs['objective']:.4f}")


def couplers(folder: Path) -> None:
    grids = {"coupler_soi": 140, "coupler_1mm": 60, "coupler_1mm_dipole": 60, "coupler_1mm_mirror": 60}
    for name, resolution in grids.items():
        found = describe(run(config(name), folder))
        checked = solved_again(config(name), folder, GRID | {"resolution": resolution})["objective"]
        print(f"- {name}: {found}. On the grid: {checked:.4f}", flush=True)


def fresnel(folder: Path) -> None:
    for size in (100, 2000):
        strehl = run(fresnel_lens(size), folder)["objective"]
        print(f"- Binary Fresnel lens, {size} wavelengths: Strehl {strehl:.3f}")


if __name__ == "__main__":
    run_parts(__doc__, narrow, wide, couplers, fresnel, centimetre, centimetre_tm, centimetre_lbfgs)
