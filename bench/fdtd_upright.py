"""Compares walls with FDTD (Meep) at equal error, on one wide grating of upright pillars. Prints Markdown.

The error is that of Ez or Hz on a line a wavelength above the device, in the 2-norm. The truth is Colonnade's
own at an accuracy of 1e-5, and Meep's convergence towards it is the check on that. Meep would take hours to
reach our error, so its cost there is extrapolated from its finest run: its error is taken to fall as the
square of the spacing, and its time to grow as the cube. Times are processor seconds of the whole program.
"""

import argparse
import os
from pathlib import Path

from fdtd import HERE, by_colonnade, by_meep, error
from fdtd_device import random_device

TRUTH_ACCURACY = 1e-5
WANTED_ERROR = 0.01


def compare(options: argparse.Namespace, polarization: str) -> None:
    device = random_device(options.width, options.seed, True, polarization)
    truth = by_colonnade(options.program, device, accuracy=TRUTH_ACCURACY).field
    ours = by_colonnade(options.program, device)
    reached = error(ours.field, truth)

    def row(solver: str, missed: float, seconds: float) -> None:
        figures = f"{missed:.2%} | {seconds:.3g} | {seconds / ours.seconds:.3g}"
        print(f"| {polarization} | {solver} | {figures} |", flush=True)

    row("Colonnade, default", reached, ours.seconds)
    for points in options.meep:
        meep = by_meep(options.meep_python, options.width, options.seed, points, "upright", polarization)
        missed = error(meep.field, truth)
        row(f"Meep, {points} points", missed, meep.seconds)
    for wanted in (WANTED_ERROR, reached):
        finer = (missed / wanted) ** 0.5
        row(f"Meep, extrapolated to {points * finer:.0f} points", wanted, meep.seconds * finer**3)


def main() -> None:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("--program", type=Path, default=HERE.parent / "build/release/colonnade", help="Colonnade")
    add("--width", type=float, default=50, help="in wavelengths")
    add("--seed", type=int, default=0, help="of the random pillars")
    add("--polarizations", nargs="+", default=["TE", "TM"], choices=["TE", "TM"], help="to run")
    add("--meep", type=int, nargs="+", default=[20, 30], help="Meep's resolutions, rising")
    add("--meep-python", default="/usr/bin/python3", help="a Python that has Meep")
    options = parser.parse_args()
    os.environ["OMP_NUM_THREADS"] = "1"
    print("| polarization | solver | error | processor seconds | over Colonnade's |\n|---|---|---|---|---|")
    for polarization in options.polarizations:
        compare(options, polarization)


if __name__ == "__main__":
    main()
