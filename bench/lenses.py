"""The paper's lens at any width, and the commands that the benchmarks time."""

import argparse
import functools
import json
import os
import re
import resource
import subprocess
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any

ROOT = Path(__file__).resolve().parents[1]
BUILD = Path(os.environ.get("COLONNADE_BUILD", ROOT / "build/release"))
PEER = ROOT / "tests/reference/solve_job.py"
WAVELENGTH = 0.5
APERTURE = 0.9

Job = dict[str, Any]


def focal_length(wavelengths: float) -> float:
    return float(wavelengths * WAVELENGTH / 2 * (1 - APERTURE**2) ** 0.5 / APERTURE)


def lens(wavelengths: float, iterations: int = 3, **solver: Any) -> Job:
    """Index 2, pillars a wavelength high on a slab of 0.45, unverified."""
    x = [-wavelengths * WAVELENGTH / 2, wavelengths * WAVELENGTH / 2]
    pillars = {"type": "pillars", "x": x, "y": [0, WAVELENGTH], "material": "nitride"}
    return {
        "version": 1,
        "unit": "um",
        "wavelength": WAVELENGTH,
        "polarization": "TE",
        "materials": {"nitride": {"index": 2.0}},
        "shapes": [{"type": "rectangle", "x": x, "y": [-0.45 * WAVELENGTH, 0], "material": "nitride"}],
        "design": [{**pillars, "min_feature": WAVELENGTH / 50, "start": {"type": "lens"}}],
        "source": {"type": "plane_wave"},
        "objective": {"type": "strehl", "focus": [0, WAVELENGTH + focal_length(wavelengths)]},
        "optimizer": {"type": "adam", "iterations": iterations},
        "solver": {"verify": False, **solver},
    }


def fresnel_lens(wavelengths: float) -> Job:
    """Binary zones on the same slab. Half a wavelength of index 2 delays the light by half a wave."""
    job = lens(wavelengths)
    focus, half_width = focal_length(wavelengths), wavelengths * WAVELENGTH / 2
    zones = int(((half_width**2 + focus**2) ** 0.5 - focus) / (WAVELENGTH / 2))
    radii = [((focus + n * WAVELENGTH / 2) ** 2 - focus**2) ** 0.5 for n in range(1, zones + 1)]
    edges = [-radius for radius in reversed(radii)] + radii
    job["design"][0] |= {"y": [0, WAVELENGTH / 2], "start": {"type": "edges", "edges": edges}}
    job["objective"]["focus"] = [0, WAVELENGTH / 2 + focus]
    del job["optimizer"]
    return job


def call(command: list[Any], threads: int) -> tuple[str, float]:
    """A command's output and its processor seconds."""
    limits = {"OMP_NUM_THREADS": str(threads), "OPENBLAS_NUM_THREADS": str(threads)}
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run(list(map(str, command)), env=os.environ | limits, capture_output=True, text=True)
    if done.returncode != 0:
        sys.exit(f"{command[0]} failed:\n{done.stderr}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return done.stdout, after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


@functools.cache
def mumps_seconds(polarization: str) -> float:
    """The peer's factorization and two solves, for each wavelength of width. The best of three."""
    case = ROOT / f"tests/cases/{polarization.lower()}_wide.json"
    python = os.environ.get("COLONNADE_PEER_PYTHON", sys.executable)
    command = [python, ROOT / "tests/reference/mumps_peer.py", case, case.with_suffix(".expected.json")]
    tries = [json.loads(call(command, 1)[0]) for _ in range(3)]
    return float(min(each["seconds"] / each["width"] for each in tries))


def config(name: str) -> Job:
    """A job of configs/, whose comments have lines of their own."""
    job: Job = json.loads(re.sub(r"(?m)^\s*//.*", "", (ROOT / f"configs/{name}.json").read_text()))
    return job


def save(job: Job, folder: Path) -> Path:
    file = folder / "job.json"
    file.write_text(json.dumps(job))
    return file


def run(job: Job, folder: Path, threads: int = 2, ranks: int = 1) -> Job:
    """Runs a job in folder/run, and returns its result."""
    launcher = (
        ["mpirun", "--allow-run-as-root", "--mca", "btl", "self,vader", "-n", ranks] if ranks > 1 else []
    )
    command = [*launcher, BUILD / "colonnade", "run", save(job, folder), "-o", folder / "run", "--overwrite"]
    seconds = call(command, threads)[1]
    result: Job = json.loads((folder / "run/result.json").read_text()) | {"processor_seconds": seconds}
    return result


def run_parts(description: str | None, *functions: Callable[[Path], None]) -> None:
    """A benchmark's command line: it runs the parts that are named, or all, in one scratch folder."""
    parts = {function.__name__: function for function in functions}
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default: all")
    parser.add_argument("--keep", type=Path, help="a folder to work in, in place of a temporary one")
    options = parser.parse_args()
    if unknown := set(options.parts) - set(parts):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as scratch:
        folder = options.keep or Path(scratch)
        folder.mkdir(parents=True, exist_ok=True)
        for name in options.parts or parts:
            print(f"\n## {name}\n", flush=True)
            parts[name](folder)
