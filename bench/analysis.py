"""Prints the processor time of two everyday sweeps, in Markdown. Run it on an idle machine.

The peer of the library is tests/reference/periodic_fmm.py, with the fewest harmonics that are as accurate.
"""

import os

# Before NumPy loads: threads that spin would count against the peer.
os.environ["OPENBLAS_NUM_THREADS"] = os.environ["OMP_NUM_THREADS"] = "1"

import argparse
import csv
import importlib
import json
import resource
import subprocess
import sys
import tempfile
import time
from pathlib import Path

import numpy as np
from numpy.typing import NDArray

ROOT = Path(__file__).resolve().parents[1]
PROGRAM = Path(os.environ.get("COLONNADE_BUILD", ROOT / "build/release")) / "colonnade"
sys.path.append(str(ROOT / "tests/reference"))
fourier = importlib.import_module("periodic_fmm")

# Titania on glass, for green light.
WAVELENGTH, PERIOD, PILLAR, GLASS = 0.532, 0.3, 2.4, 1.46
HEIGHTS, FILLS = np.linspace(0.4, 0.76, 10), np.linspace(0.15, 0.85, 100)
CELLS = [(height, fill) for height in HEIGHTS for fill in FILLS]
# The error and the peer's time are taken on every so many cells.
# So many harmonics on either side are the truth.
STRIDE, CONVERGED = 47, 140
ACCURACIES, LOOSE_ERROR = (0.01, 0.002), 0.01

Amplitudes = NDArray[np.complex128]


def sweep(job: Path, folder: Path, vary: dict[str, str]) -> tuple[float, list[dict[str, str]]]:
    """The processor seconds of the whole command, and its table."""
    flags = [word for path, values in vary.items() for word in ("--vary", f"{path}={values}")]
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    subprocess.run([PROGRAM, "sweep", job, "-o", folder, *flags], check=True, capture_output=True)
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    with (folder / "sweep.csv").open() as table:
        rows = list(csv.DictReader(table))
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime, rows


def peer(cells: list[tuple[float, float]], polarization: str, harmonics: int) -> Amplitudes:
    """The transmitted amplitude of each cell, scaled so that its square is the efficiency."""
    found = []
    for height, fill in cells:
        pillar = (-fill * PERIOD / 2, fill * PERIOD / 2, 0, height, PILLAR**2)
        stack = ((GLASS**2, 1.0), (0.0,))
        order = fourier.solve([pillar], PERIOD, WAVELENGTH, 0, polarization == "TM", stack, harmonics)[-1]
        found.append(np.sqrt(order["efficiency"]) * np.exp(1j * np.angle(order["amplitude"])))
    return np.array(found)


def error_of(found: Amplitudes, truth: Amplitudes) -> float:
    return float(np.sqrt(np.mean(np.abs(found - truth) ** 2)))


def peer_at(error: float, polarization: str, truth: Amplitudes) -> tuple[int, float]:
    """The harmonics and seconds that the peer needs at least for this error."""
    harmonics = 1
    while True:
        start = time.process_time()
        found = peer(CELLS[::STRIDE], polarization, harmonics)
        seconds = (time.process_time() - start) * len(CELLS) / len(found)
        if error_of(found, truth) <= error or harmonics > CONVERGED / 3:
            return 2 * harmonics + 1, seconds
        harmonics += 1 + harmonics // 8


def library_job(polarization: str, accuracy: float) -> dict[str, object]:
    start = {"type": "periodic", "pitch": PERIOD, "fill": 0.5}
    region = {"type": "pillars", "x": [-PERIOD / 2, PERIOD / 2], "y": [0, 0.6], "material": "pillar"}
    return {
        "version": 1,
        "unit": "um",
        "wavelength": WAVELENGTH,
        "polarization": polarization,
        "period": PERIOD,
        "materials": {"pillar": {"index": PILLAR}, "glass": {"index": GLASS}},
        "background": [{"material": "glass", "top": 0}, {"material": "air"}],
        "design": [region | {"min_feature": 0.02, "start": start}],
        "source": {"type": "plane_wave"},
        "solver": {"accuracy": accuracy},
    }


def library(folder: Path) -> None:
    axes = {"design.0.y.1": HEIGHTS, "design.0.start.fill": FILLS}
    vary = {path: f"{values[0]}:{values[-1]}:{len(values)}" for path, values in axes.items()}
    for polarization in ("TE", "TM"):
        truth = peer(CELLS[::STRIDE], polarization, CONVERGED)
        for accuracy in ACCURACIES:
            job = folder / f"{polarization}-{accuracy}.json"
            job.write_text(json.dumps(library_job(polarization, accuracy)))
            ours, rows = sweep(job, job.with_suffix(""), vary)
            efficiency, phase = (
                np.array([float(row[f"orders.above.0.{name}"]) for row in rows[::STRIDE]])
                for name in ("efficiency", "phase")
            )
            error = error_of(np.sqrt(efficiency) * np.exp(1j * phase), truth)
            harmonics, theirs = peer_at(error, polarization, truth)
            print(
                f"- {len(rows):,} unit cells in {polarization} at an accuracy of {accuracy:g}: "
                f"{ours:.2f} s for an RMS error of {error:.1e}. The Fourier solver needs at least "
                f"{harmonics} harmonics and {theirs:.1f} s for that, {theirs / ours:.1f} times as long"
            )
        harmonics, theirs = peer_at(LOOSE_ERROR, polarization, truth)
        print(f"  - For an error of {LOOSE_ERROR:g} it needs {harmonics} harmonics and {theirs:.1f} s")


def spectrum(folder: Path) -> None:
    seconds, rows = sweep(
        ROOT / "configs/coupler_soi.json", folder / "spectrum", {"wavelength": "1.5:1.6:101"}
    )
    print(f"- {len(rows)} wavelengths of configs/coupler_soi.json: {seconds:.1f} s")


def main() -> None:
    parts = {"library": library, "spectrum": spectrum}
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", choices=parts)
    only = parser.parse_args().only
    with tempfile.TemporaryDirectory() as folder:
        for name, part in parts.items():
            if only in (None, name):
                part(Path(folder))


if __name__ == "__main__":
    main()
