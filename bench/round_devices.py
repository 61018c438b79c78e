"""Prints the figures of round devices, in Markdown. Run it on an idle machine.

The peer is tests/reference/round_sem.py, with edge elements of high order. The part `meep` needs Meep, so
COLONNADE_MEEP_PYTHON may name another interpreter for it.
"""

import json
import os
import sys
import time
from pathlib import Path

import numpy as np
from lenses import PEER, ROOT, Job, call, config, run, run_parts, save

sys.path.insert(0, str(ROOT / "tests/reference"))

ITERATIONS = 20
# The peer's degrees and its layers of elements at each corner, from the cheapest.
PEER_MESHES = ((2, 0), (3, 0), (4, 0), (3, 1), (5, 0), (4, 1), (5, 1))
MEEP_RESOLUTIONS = (20, 40, 80)


def lens(wavelengths: float, iterations: int | None = None) -> Job:
    """configs/round_lens.json at another radius. With `iterations`, it is not verified."""
    job = config("round_lens")
    region = job["design"][0]
    scale = wavelengths * job["wavelength"] / region["x"][1]
    region["x"][1] *= scale
    job["objective"]["focus"][1] = region["y"][1] + scale * (job["objective"]["focus"][1] - region["y"][1])
    if iterations is not None:
        job |= {"optimizer": {"iterations": iterations}, "solver": {"verify": False}}
    return job


def frozen(job: Job, folder: Path, **changes: object) -> Job:
    """A simulation of the design that the last run found."""
    edges = json.loads((folder / "run/design.json").read_text())["regions"][0]["edges"]
    design = [job["design"][0] | {"start": {"type": "edges", "edges": edges}}]
    return (
        {key: value for key, value in job.items() if key not in ("optimizer", "solver")}
        | {"design": design}
        | changes
    )


def describe(result: Job) -> str:
    return (
        f"{result['verified']['objective']:.4f} verified, from a start of {result['start_objective']:.4f}, "
        f"in {len(result['history'])} iterations, {result['seconds']['total']:.0f} s, "
        f"{result['processor_seconds']:.0f} CPU s and {result['peak_memory_bytes'] / 1e9:.2f} GB"
    )


def small(folder: Path) -> None:
    job = config("round_lens")
    print(f"- A radius of 7 wavelengths: {describe(run(job, folder))}")
    checked = json.loads(call([sys.executable, PEER, save(frozen(job, folder), folder), "--order", 5], 2)[0])
    print(f"- By the peer: {checked['cases'][0]['objective']:.4f}")


def centimetre(folder: Path) -> None:
    print(f"- A centimetre across: {describe(run(config('round_lens_1cm'), folder))}")


def bullseye(folder: Path) -> None:
    result = run(config("round_bullseye"), folder)
    print(f"- The bullseye: {describe(result)}; Purcell factor {result['cases'][0]['power']['purcell']:.1f}")


def peer(folder: Path) -> None:
    """The peer gets the cheapest mesh that gives Ex at the focus to 1%, and only its solve is timed."""
    import round_sem

    job = lens(10, ITERATIONS)
    ours = run(job, folder, 1)["seconds"]["per_iteration"]
    probe = {"focus": {"type": "points", "at": [job["objective"]["focus"]]}}
    fixed = frozen(job, folder, monitors=probe)
    fields = [
        complex(
            *run(fixed | {"solver": {"accuracy": accuracy}}, folder)["cases"][0]["monitors"]["focus"]["Ex"][0]
        )
        for accuracy in (1e-4, 1e-2)
    ]
    region, materials = fixed["design"][0], job["materials"]
    edges = region["start"]["edges"]
    rings = [
        (*pair, *region["y"], materials["titania"]["index"] ** 2)
        for pair in zip(edges[::2], edges[1::2], strict=True)
    ]
    stack = ((materials["glass"]["index"] ** 2, 1), (0,))
    print(
        f"- An iteration on one thread: {1e3 * ours:.1f} ms. "
        f"The default's error is {abs(fields[1] / fields[0] - 1):.2%}."
    )
    for order, grading in PEER_MESHES:
        begun = time.process_time()
        solution = round_sem.Solution(rings, (), job["wavelength"], stack, order=order, grading=grading)
        seconds = time.process_time() - begun
        error = abs(solution.on_axis(job["objective"]["focus"][1]) / fields[0] - 1)
        print(
            f"- The peer at degree {order}, grading {grading}: {error:.2%} in {seconds:.2f} s, "
            f"which is {seconds / ours:.0f} iterations"
        )
        if error <= 0.01:
            break


def radius(folder: Path) -> None:
    last = None
    for wavelengths in (10, 100, 1000):
        result = run(lens(wavelengths, ITERATIONS), folder, 1)
        cost = np.array([result["seconds"]["per_iteration"], result["peak_memory_bytes"] / 1e9])
        growth = "" if last is None else ": {:.1f} and {:.1f} times the last".format(*cost / last)
        print(f"- {wavelengths} λ, one thread: {cost[0]:.3g} s an iteration and {cost[1]:.2f} GB{growth}")
        last = cost


def meep(folder: Path) -> None:
    job = lens(3, ITERATIONS)
    run(job, folder)
    places = [[x * job["wavelength"], job["objective"]["focus"][1]] for x in np.linspace(0.1, 1, 7)]
    fixed = frozen(job, folder, monitors={"line": {"type": "points", "at": places}})

    def ours(accuracy: float) -> tuple[np.ndarray, float]:
        result = run(fixed | {"solver": {"accuracy": accuracy}}, folder, 1)
        return np.array(result["cases"][0]["monitors"]["line"]["Ex"]), result["processor_seconds"]

    truth = ours(1e-4)[0]

    def line(name: str, field: np.ndarray, seconds: float) -> None:
        print(
            f"- {name}: {np.linalg.norm(field - truth) / np.linalg.norm(truth):.2%} in {seconds:.2f} CPU s",
            flush=True,
        )

    line("Colonnade, with its figures and views", *ours(1e-2))
    python = os.environ.get("COLONNADE_MEEP_PYTHON", sys.executable)
    for resolution in MEEP_RESOLUTIONS:
        output, seconds = call([python, ROOT / "bench/round_meep.py", save(fixed, folder), resolution], 1)
        values = next(text for text in output.splitlines() if text.startswith("[["))
        line(f"Meep at {resolution} points", np.array(json.loads(values)), seconds)


if __name__ == "__main__":
    run_parts(__doc__, small, peer, radius, meep, bullseye, centimetre)
