#!/usr/bin/env python3
"""Designs fibre couplers from jobs that name no start and no optimizer, and prints Markdown.

    bench/couplers.py

Walls design each, and the grid, which shares no solver code with them, solves it again. It takes a minute.
"""

import json
import shutil
import tempfile
from collections.abc import Iterator
from pathlib import Path

from lenses import Job, config, run

# Points per vacuum wavelength: cells of 8 nm, for grooves of 60 nm in silicon.
GRID = {"resolution": 200, "verify": False}


def without(job: Job, *keys: str) -> Job:
    return {key: value for key, value in job.items() if key not in keys}


def jobs() -> Iterator[tuple[str, Job]]:
    yield "260 nm etched 160 nm, the fibre's place free", config("coupler_deep_etch")
    two = config("coupler_two_layer")
    yield "Two layers in 220 nm, 8 degrees", two
    yield "Two layers in 220 nm, vertical", two | {"objective": two["objective"] | {"angle": 0}}
    one: Job = config("coupler_soi") | {"optimizer": {"iterations": 100}}
    one["design"] = [without(region, "start", "topology") for region in one["design"]]
    yield "220 nm etched 70 nm", one
    yield "220 nm, the etch depth free", one | {"free": {"design.0.y.0": [-0.2, -0.03]}}


def on_the_grid(job: Job, folder: Path) -> Job:
    """The design of the folder's last run. Its free numbers come with the file."""
    shutil.copy(folder / "run/design.json", folder / "design.json")
    regions = [region | {"start": {"type": "file", "file": "design.json"}} for region in job["design"]]
    return run(without(job, "optimizer") | {"design": regions, "solver": GRID}, folder, threads=1)


def main() -> None:
    print("| coupler | start | verified | on the grid | reflection there | iterations | CPU s | free |")
    print("|---|---|---|---|---|---|---|---|")
    with tempfile.TemporaryDirectory() as name:
        for title, job in jobs():
            found = run(job, Path(name), threads=1)
            checked = on_the_grid(job, Path(name))
            free = json.dumps({path: round(value, 4) for path, value in found.get("free", {}).items()})
            print(
                f"| {title} | {found['start_objective']:.3f} | {found['verified']['objective']:.4f} "
                f"| {checked['objective']:.4f} | {checked['cases'][0]['power']['reflection']:.3%} "
                f"| {len(found['history'])} | {found['processor_seconds']:.1f} | {free} |",
                flush=True,
            )


if __name__ == "__main__":
    main()
