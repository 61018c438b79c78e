"""Compares Colonnade with FDTD (Meep) on the paper's three-layer gratings, and prints Markdown tables.

The error is that of Ez on a line a wavelength above the device, in the 2-norm. The truth is Colonnade's own
solution at a tight tolerance, on a grid refined until its estimated error is under 0.1%. That takes about
40 MB for each wavelength of width, so wider devices give the run's own estimate instead. Times are CPU
seconds of the whole program. The paper's range is `--widths 50 100 200 400 800 1600 --samples 5`.
"""

import argparse
import json
import resource
import subprocess
import sys
import tempfile
from collections import defaultdict
from dataclasses import asdict, dataclass
from itertools import pairwise
from pathlib import Path
from typing import Any

import h5py
import numpy as np
from fdtd_device import Device, as_job, random_device

HERE = Path(__file__).resolve().parent
TRUTH_ERROR = 1e-3
TRUTH_TOLERANCE = 4e-6
# The truth's error is estimated as if it fell with the cube of the spacing. The measured power is 2.2 to 3.
ASSUMED_ORDER = 3
DEFAULT = "Colonnade, default"


@dataclass(frozen=True)
class Result:
    solver: str
    width: float
    seed: int
    error: float
    seconds: float


@dataclass(frozen=True)
class Solved:
    field: Any
    seconds: float
    estimate: float = 0


def cpu_seconds(command: list[Any]) -> float:
    before = resource.getrusage(resource.RUSAGE_CHILDREN)
    done = subprocess.run([str(word) for word in command], capture_output=True, text=True, check=False)
    if done.returncode != 0:
        sys.exit(f"{command[0]} exited with {done.returncode}:\n{done.stderr}")
    after = resource.getrusage(resource.RUSAGE_CHILDREN)
    return after.ru_utime + after.ru_stime - before.ru_utime - before.ru_stime


def by_colonnade(program: Path, device: Device, **solver: float) -> Solved:
    with tempfile.TemporaryDirectory() as folder:
        job, run = Path(folder, "job.json"), Path(folder, "run")
        job.write_text(json.dumps(as_job(device, solver)))
        seconds = cpu_seconds([program, "run", job, "-o", run])
        result = json.loads((run / "result.json").read_text())
        gigabytes = result["peak_memory_bytes"] / 1e9
        print(
            f"  Colonnade at {result['resolution']:g}: {seconds:.1f} s, {gigabytes:.1f} GB", file=sys.stderr
        )
        with h5py.File(run / "fields.h5") as fields:
            return Solved(
                fields["cases/0/monitors/0/" + ("Ez" if device.polarization == "TE" else "Hz")][:],
                seconds,
                result["cases"][0].get("grid_error", 0),
            )


def by_meep(
    python: str, width: float, seed: int, resolution: int, kind: str = "slanted", polarization: str = "TE"
) -> Solved:
    with tempfile.TemporaryDirectory() as folder:
        output = Path(folder, "field.npy")
        seconds = cpu_seconds(
            [python, HERE / "fdtd_meep.py", width, seed, kind, polarization, resolution, output]
        )
        print(f"  Meep, resolution {resolution}: {seconds:.1f} s", file=sys.stderr)
        return Solved(np.load(output), seconds)


def error(field: Any, truth: Any) -> float:
    return float(np.linalg.norm(field - truth) / np.linalg.norm(truth))


def converged(options: argparse.Namespace, width: float, seed: int) -> Solved:
    """The first grid of the ladder that is fine enough, or else the last, with its estimated error."""
    ladder = (
        by_colonnade(
            options.program, random_device(width, seed), resolution=resolution, tolerance=TRUTH_TOLERANCE
        )
        for resolution in options.truth
    )
    for (before, after), (coarse, fine) in zip(pairwise(ladder), pairwise(options.truth), strict=True):
        estimate = error(before.field, after.field) / ((fine / coarse) ** ASSUMED_ORDER - 1)
        if estimate < TRUTH_ERROR:
            break
    else:
        print(f"width {width:g}, sample {seed}: the truth is good only to {estimate:.2%}", file=sys.stderr)
    return Solved(after.field, after.seconds, estimate)


def compare(options: argparse.Namespace, width: float, seed: int) -> list[Result]:
    default = by_colonnade(options.program, random_device(width, seed))
    if width > options.truth_up_to:
        return [Result(f"{DEFAULT} (its own estimate)", width, seed, default.estimate, default.seconds)]
    truth = converged(options, width, seed)
    runs = {DEFAULT: default}
    for points in options.resolutions:
        runs[f"Colonnade, {points:g} points"] = by_colonnade(
            options.program, random_device(width, seed), resolution=points
        )
    if width <= options.meep_up_to and seed < options.meep_samples:
        for points in options.meep:
            runs[f"Meep, {points} points"] = by_meep(options.meep_python, width, seed, points)
    return [Result("the truth (estimated error)", width, seed, truth.estimate, truth.seconds)] + [
        Result(name, width, seed, error(run.field, truth.field), run.seconds) for name, run in runs.items()
    ]


def print_tables(results: list[Result]) -> None:
    groups: dict[tuple[float, str], list[Result]] = defaultdict(list)
    for result in results:
        groups[result.width, result.solver].append(result)
    print(
        "| width (λ) | solver | samples | mean error | worst error | CPU seconds |\n|---|---|---|---|---|---|"
    )
    for (width, solver), group in groups.items():
        errors, seconds = [r.error for r in group], np.mean([r.seconds for r in group])
        figures = f"{np.mean(errors):.2%} | {max(errors):.2%} | {seconds:.3g}"
        print(f"| {width:g} | {solver} | {len(group)} | {figures} |")
    own = {(r.width, r.seed): r for r in results if r.solver.startswith(DEFAULT)}
    if len({width for width, _ in own}) > 1:
        slope = np.polyfit(
            np.log([r.width for r in own.values()]), np.log([r.seconds for r in own.values()]), 1
        )[0]
        print(f"\nAt the default settings, the time grows as width^{slope:.2f}.")
    for meep in (r for r in results if r.solver.startswith("Meep")):
        alike = (r for r in results if (r.width, r.seed) == (meep.width, meep.seed) and r.error <= meep.error)
        if ours := min(
            (r for r in alike if r.solver.startswith("Colonnade")), key=lambda r: r.seconds, default=None
        ):
            print(
                f"{meep.solver}, width {meep.width:g}, sample {meep.seed}: "
                f"{meep.seconds / ours.seconds:.0f} times the time of {ours.solver}, "
                f"for {meep.error / ours.error:.1f} times its error."
            )


def parse_options() -> argparse.Namespace:
    parser = argparse.ArgumentParser(
        description=__doc__, formatter_class=argparse.ArgumentDefaultsHelpFormatter
    )
    add = parser.add_argument
    add("--program", type=Path, default=HERE.parent / "build/release/colonnade", help="Colonnade")
    add("--widths", type=float, nargs="+", default=[4, 12], help="in wavelengths, 3 or more")
    add("--samples", type=int, default=1, help="random devices of each width")
    add("--resolutions", type=float, nargs="*", default=[20, 40], help="to run beside the default")
    add("--truth", type=float, nargs="+", default=[63, 95, 142], help="the truth's ladder of resolutions")
    add("--truth-up-to", type=float, default=200, help="the greatest width that gets a truth")
    add("--meep", type=int, nargs="*", default=[20, 40], help="Meep's resolutions")
    add("--meep-up-to", type=float, default=4, help="the greatest width that Meep runs")
    add("--meep-samples", type=int, default=1, help="the samples of each width that Meep runs")
    add("--meep-python", default="/usr/bin/python3", help="a Python that has Meep")
    add("--json", type=Path, help="a file for every result, rewritten after each device")
    options = parser.parse_args()
    if len(options.truth) < 2 or min(options.widths) < 3:
        parser.error("--truth needs at least two resolutions, and every width must be 3 or more")
    return options


def main() -> None:
    options = parse_options()
    results: list[Result] = []
    for width in options.widths:
        for seed in range(options.samples):
            print(f"width {width:g}, sample {seed}", file=sys.stderr)
            results += compare(options, width, seed)
            if options.json:
                options.json.write_text(json.dumps([asdict(result) for result in results], indent=1))
    print_tables(results)


if __name__ == "__main__":
    main()
