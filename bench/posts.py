"""Prints the figures of posts in three dimensions, in Markdown. Run it on an idle machine.

The peer is fmmax, through tests/reference/crossed_fmm.py, so COLONNADE_FMMAX_PYTHON may name an interpreter
that has it. The part `meep` needs Meep, and COLONNADE_MEEP_PYTHON may name another for that.
"""

import csv
import functools
import json
import math
import os
import shutil
import sys
from pathlib import Path
from typing import Any

import numpy as np
from lenses import BUILD, ROOT, Job, call, run, run_parts, save

WAVELENGTH, HEIGHT, APERTURE = 532, 600, 0.6
TITANIA: Job = {
    "version": 1,
    "unit": "nm",
    "geometry": "3d",
    "wavelength": WAVELENGTH,
    "materials": {"titania": {"index": 2.43}, "glass": {"index": 1.46}},
    "background": [{"material": "glass", "top": 0}, {"material": "air"}],
    "source": {"type": "plane_wave"},
}
POST = {"z": [0, HEIGHT], "material": "titania"}
MEEP_RESOLUTIONS = (16, 32, 44)


def lens(wavelengths: float, aperture: float = APERTURE) -> Job:
    """The titania lens, as its unit cells draw it."""
    radius = wavelengths * WAVELENGTH / 2
    region = {
        "type": "posts",
        "lattice": "square",
        "pitch": 300,
        "aperture": {"radius": radius},
        "min_feature": 60,
    }
    focus = [0, 0, HEIGHT + radius * math.sqrt(1 - aperture**2) / aperture]
    return TITANIA | {"design": [region | POST], "objective": {"type": "strehl", "focus": focus}}


def fmmax(cells: list[Job], folder: Path, terms: int = 121, pixels: int = 256) -> Job:
    python = os.environ.get("COLONNADE_FMMAX_PYTHON", sys.executable)
    (folder / "cells.json").write_text(json.dumps(cells))
    found: Job = json.loads(
        call([python, ROOT / "bench/posts_fmmax.py", folder / "cells.json", terms, pixels], 1)[0]
    )
    return found


def cell(**post: Any) -> Job:
    pitch = 300 if "diameter" in post else 325
    return TITANIA | {"period": [pitch, pitch], "shapes": [{"type": "post", "at": [0, 0]} | POST | post]}


@functools.cache
def fmmax_cell(folder: Path) -> float:
    """The processor seconds of one solve at 121 terms and 256 pixels, compiled and warm."""
    return float(fmmax([cell(diameter=size) for size in range(100, 200, 10)], folder)["seconds"])


def library(name: str, job: Job, vary: dict[str, str], folder: Path) -> None:
    """Every 23rd cell is compared with fmmax, at the timed settings and at richer ones."""
    shutil.rmtree(folder / "sweep", ignore_errors=True)
    flags = [word for path, values in vary.items() for word in ("--vary", f"{path}={values}")]
    seconds = call([BUILD / "colonnade", "sweep", save(job, folder), "-o", folder / "sweep", *flags], 1)[1]
    with (folder / "sweep/sweep.csv").open() as table:
        rows = list(csv.DictReader(table))
    theirs = fmmax_cell(folder)
    print(f"- {len(rows)} {name}: {seconds:.2f} s, and fmmax {theirs:.3f} s for each")
    print(f"- That is {len(rows) * theirs / seconds:.0f} times as fast")
    cells, ours = [], []
    for row in rows[::23]:
        sizes = [float(row[path]) for path in vary]
        cells.append(cell(diameter=sizes[0]) if len(sizes) == 1 else cell(shape="rectangle", size=sizes))
        order = next(
            each for each in run(cells[-1], folder, 1)["cases"][0]["orders"] if each["side"] == "above"
        )
        ours.append(complex(*order["amplitude"][0]))
    truth, timed = (
        np.array(fmmax(cells, folder, *settings)["amplitudes"]) @ [1, 1j] for settings in ((441, 1024), ())
    )
    errors = [np.median(abs(np.array(found) / truth - 1)) for found in (ours, timed)]
    print(
        "- The median difference from fmmax at 441 terms: ours {:.2%}, and the timed fmmax's {:.2%}".format(
            *errors
        )
    )


def circles(folder: Path) -> None:
    library("circles", cell(diameter=150), {"shapes.0.diameter": "60:240:200"}, folder)


def fins(folder: Path) -> None:
    vary = {"shapes.0.size.0": "150:265:20", "shapes.0.size.1": "60:140:10"}
    library("fins", cell(shape="rectangle", size=[200, 100]), vary, folder)


def describe(result: Job) -> str:
    case = result["cases"][0]
    return (
        f"{result['seconds']['total']:.1f} s, {result['processor_seconds']:.1f} CPU s and "
        f"{result['peak_memory_bytes'] / 1e9:.2f} GB, with an estimated error of {case['grid_error']:.2%} "
        f"and a power of {case['power']['total']:.4f}"
    )


def lenses(folder: Path) -> None:
    small, large = (run(lens(width), folder, 1) for width in (100, 100 * math.sqrt(10)))
    cells = small["processor_seconds"] / fmmax_cell(folder)
    print(
        f"- 100 λ, one thread: Strehl {small['objective']:.4f} in {describe(small)}: {cells:.0f} fmmax cells"
    )
    growth = large["processor_seconds"] / small["processor_seconds"]
    print(f"- Ten times the posts: Strehl {large['objective']:.4f} in {describe(large)}")
    print(f"- That is {growth:.1f} times the time")
    for name, width, alone in (("100 λ", 100, small), ("ten times the posts", 100 * math.sqrt(10), large)):
        gain = alone["seconds"]["total"] / run(lens(width), folder, 2)["seconds"]["total"]
        print(f"- Two threads, {name}: {gain:.2f} times one")


def largest(folder: Path) -> None:
    result = run(lens(1000), folder)
    print(f"- 1,000 λ, two threads: Strehl {result['objective']:.4f} in {describe(result)}")


def hughes(folder: Path) -> None:
    """Hughes et al., Appl. Phys. Lett. 119, 150502: a geometric-phase lens of 153 x 153 fins."""
    wavelength, pitch, focal_length, count, square = 660, 430, 24670, 153, 2475
    x, y = (pitch * (axis.ravel() - count // 2) for axis in np.indices((count, count)))
    # Each fin delays left-handed light, as it turns it into right-handed, by twice its own angle.
    rotation = 180 * (focal_length - np.sqrt(x**2 + y**2 + focal_length**2)) / wavelength
    rows = np.c_[x, y, np.tile([410, 85], (len(x), 1)), rotation % 180]
    np.savetxt(folder / "fins.csv", rows, "%.4f", ",", header="x,y,length,width,rotation", comments="")

    def flux(z: float, side: float) -> Job:
        return {"type": "flux", "from": [-side / 2, -side / 2, z], "to": [side / 2, side / 2, z]}

    job = TITANIA | {
        "wavelength": wavelength,
        "materials": {"titania": {"index": 2.40}, "glass": {"index": 1.46}},
        "polarization": "left",
        "shapes": [{"type": "posts", "file": "fins.csv", "shape": "rectangle"} | POST],
        "monitors": {"focus": flux(HEIGHT + focal_length, square), "below": flux(-wavelength, count * pitch)},
    }
    result = run(job, folder)
    focus, below = (result["cases"][0]["monitors"][name]["power"] for name in ("focus", "below"))
    print(f"- {focus / below:.4f} of the net flux reaches the square, in {describe(result)}")


def meep(folder: Path) -> None:
    job = lens(4.3, 0.7)
    run(job, folder)
    sizes = json.loads((folder / "run/design.json").read_text())["regions"][0]["diameters"]
    pitch, radius = job["design"][0]["pitch"], job["design"][0]["aperture"]["radius"]
    steps = range(-int(radius / pitch) * pitch, int(radius) + 1, pitch)
    sites = [[x, y] for y in steps for x in steps if math.hypot(x, y) <= radius]
    posts = [
        {"type": "post", "at": at, "diameter": size} | POST for at, size in zip(sites, sizes, strict=True)
    ]
    places = [[x, 0, job["objective"]["focus"][2]] for x in np.linspace(0, WAVELENGTH, 7)]
    fixed = TITANIA | {"shapes": posts, "monitors": {"line": {"type": "points", "at": places}}}
    result = run(fixed, folder, 1)
    ours = np.array(result["cases"][0]["monitors"]["line"]["Ex"])
    print(f"- Colonnade, {len(posts)} posts, one thread: {describe(result)}", flush=True)
    python = os.environ.get("COLONNADE_MEEP_PYTHON", sys.executable)
    for resolution in MEEP_RESOLUTIONS:
        output, seconds = call([python, ROOT / "bench/posts_meep.py", save(fixed, folder), resolution], 1)
        theirs = np.array(json.loads(next(text for text in output.splitlines() if text.startswith("[["))))
        difference = np.linalg.norm(theirs - ours) / np.linalg.norm(ours)
        print(
            f"- Meep at {resolution} points: {difference:.2%} from ours, in {seconds:.0f} CPU s", flush=True
        )


if __name__ == "__main__":
    run_parts(__doc__, circles, fins, lenses, largest, hughes, meep)
