"""Prints Colonnade's speed and memory beside the peer's, in Markdown. Run it on an idle machine.

The peer is tests/reference/mumps_peer.py: tuned sparse finite elements at about 1% error, on one thread.
It needs python-mumps, so COLONNADE_PEER_PYTHON may name another interpreter for it.
"""

import functools
import json
import time
from collections.abc import Callable
from pathlib import Path

from lenses import BUILD, ROOT, WAVELENGTH, Job, call, lens, mumps_seconds, run, run_parts, save

WIDTH = 2000
ITERATIONS = 20
MIRROR = {"symmetry": "mirror"}


def iteration(result: Job) -> float:
    return float(result["seconds"]["per_iteration"])


def describe(result: Job) -> str:
    return f"{iteration(result):.3g} s an iteration, {result['peak_memory_bytes'] / 1e9:.2f} GB"


def compare(result: Job, base: Job) -> str:
    memory = result["peak_memory_bytes"] / base["peak_memory_bytes"]
    speed = iteration(base) / iteration(result)
    return f"{describe(result)}: {speed:.2f} times the speed, {memory:.0%} of the memory"


@functools.cache
def baseline(folder: Path, threads: int) -> Job:
    return run(lens(WIDTH, ITERATIONS), folder, threads)


def peer(folder: Path) -> None:
    for polarization in ("TE", "TM"):
        theirs = mumps_seconds(polarization)
        ours = iteration(run(lens(WIDTH, ITERATIONS) | {"polarization": polarization}, folder, 1)) / WIDTH
        print(
            f"- {polarization}, for each wavelength: the peer {theirs * 1e3:.2f} ms, and an iteration on one "
            f"thread {ours * 1e3:.3f} ms, which is {theirs / ours:.1f} times the speed"
        )


def threads(folder: Path) -> None:
    print(f"- One thread: {describe(baseline(folder, 1))}")
    print(f"- Two threads: {compare(baseline(folder, 2), baseline(folder, 1))}")
    mirrored = run(lens(WIDTH, ITERATIONS) | MIRROR, folder)
    print(f"- And the mirror: {compare(mirrored, baseline(folder, 2))}")


def ranks(folder: Path) -> None:
    result = run(lens(WIDTH, ITERATIONS), folder, threads=1, ranks=2)
    print(f"- Two ranks of one thread: {compare(result, baseline(folder, 1))}")
    single = run(lens(WIDTH, 1), folder, threads=1, ranks=2)["bytes_exchanged"]
    each = (result["bytes_exchanged"] - single) / (ITERATIONS - 1)
    print(f"- They exchanged {each / 1e6:.2f} MB an iteration, and {(single - each) / 1e6:.0f} MB at the end")


def profile(folder: Path) -> None:
    print(call([BUILD / "bench_profile", save(lens(WIDTH, ITERATIONS), folder)], 2)[0])


def angles(folder: Path) -> None:
    job = lens(WIDTH / 4)
    del job["optimizer"]
    cases = [{"source": {"type": "plane_wave", "angle": i / 2}} for i in range(64)]
    one, many = (run(job | {"cases": cases[:count]}, folder)["seconds"]["total"] for count in (1, 64))
    print(
        f"- At {WIDTH // 4} wavelengths, 64 angles take {many:.1f} s: {many / one:.1f} times one angle's time"
    )


def width(folder: Path) -> None:
    wide, base = run(lens(10 * WIDTH, ITERATIONS), folder), baseline(folder, 2)
    memory = wide["peak_memory_bytes"] / base["peak_memory_bytes"]
    print(f"- {10 * WIDTH} wavelengths: {describe(wide)}")
    print(
        f"- That is {iteration(wide) / iteration(base):.1f} times the time and {memory:.1f} times the memory"
    )


def monitors(folder: Path) -> None:
    """The focal plane of the centimetre lens, and a million pixels from the lens to its focus."""
    job = lens(10 * WIDTH)
    job["symmetry"] = "mirror"
    del job["optimizer"]
    x, focus = job["design"][0]["x"], job["objective"]["focus"][1]
    wanted = {
        "plane": {"type": "line", "from": [x[0], focus], "to": [x[1], focus], "samples": 80 * WIDTH + 1},
        "map": {"type": "map", "x": x, "y": [0, focus], "samples": [1000, 1000]},
    }
    bare, full = (run(each, folder)["seconds"]["total"] for each in (job, job | {"monitors": wanted}))
    print(f"- With the mirror, a simulation takes {bare:.1f} s, and the two monitors add {full - bare:.1f} s")


def scaling(folder: Path) -> None:
    """Ten times the shapes, edges, points or cases, on a device of 200 wavelengths."""
    plain = lens(200)
    del plain["optimizer"], plain["objective"]
    region = plain.pop("design")[0]

    def spread(count: int) -> list[float]:
        return [100 * (i + 0.5) / count - 50 for i in range(count)]

    def pillar(x: float, width: float) -> Job:
        return {"type": "rectangle", "x": [x, x + width], "y": region["y"], "material": region["material"]}

    kinds: dict[str, tuple[int, Callable[[int], Job]]] = {
        "shapes": (2000, lambda n: {"shapes": [pillar(x, 50 / n) for x in spread(n)]}),
        "edges": (
            4000,
            lambda n: {
                "design": [region | {"min_feature": 1e-3, "start": {"type": "edges", "edges": spread(n)}}]
            },
        ),
        "points": (
            5000,
            lambda n: {"monitors": {"m": {"type": "points", "at": [[x, 3] for x in spread(n)]}}},
        ),
        "cases": (10, lambda n: {"cases": [{"wavelength": WAVELENGTH * (1 + i / n / 10)} for i in range(n)]}),
    }
    for name, (count, keys) in kinds.items():
        few, many = (run(plain | keys(n), folder) for n in (count, 10 * count))
        ratio = many["seconds"]["total"] / few["seconds"]["total"]
        memory = many["peak_memory_bytes"] / few["peak_memory_bytes"]
        print(
            f"- From {count} {name} to ten times as many: {ratio:.1f} times the time, {memory:.1f} the memory"
        )


def widest(folder: Path) -> None:
    print(
        f"- {100 * WIDTH} wavelengths, with the mirror: {describe(run(lens(100 * WIDTH) | MIRROR, folder))}"
    )


def small(folder: Path) -> None:
    """Whole runs, with their error estimates and views."""
    print(f"- The peer needs {40 * mumps_seconds('TE'):.3f} s for 40 wavelengths")
    for file in sorted((ROOT / "tests/cases").glob("t[em]_*.json")):
        if ".expected" not in file.name:
            seconds = min(run(json.loads(file.read_text()), folder)["processor_seconds"] for _ in range(3))
            print(f"- {file.stem}: {seconds:.3f} s")


def timed_from_outside(job: Job, folder: Path, threads: int = 2) -> tuple[float, Job]:
    """An iteration's wall time, from a run of 12 less a run of 2, and the longer run's result."""
    seconds = []
    for iterations in (2, 12):
        start = time.perf_counter()
        result = run(job | {"optimizer": job["optimizer"] | {"iterations": iterations}}, folder, threads)
        seconds.append(time.perf_counter() - start)
    return (seconds[1] - seconds[0]) / 10, result


def grid(folder: Path) -> None:
    """The other solver at its default resolutions, on one thread."""
    size = WIDTH // 4
    for slant in (0, 20):
        seconds = {}
        for polarization in ("TE", "TM"):
            job: Job = lens(size, scheme="grid") | {"polarization": polarization}
            job["design"][0]["slant"] = slant
            seconds[polarization], result = timed_from_outside(job, folder, 1)
            print(
                f"- {polarization}, slanted by {slant} degrees, at {result['resolution']:g} points: "
                f"{seconds[polarization] / size * 1e3:.2f} ms a wavelength, "
                f"{result['seconds']['setup']:.2f} s of set-up, {result['peak_memory_bytes'] / 1e9:.2f} GB"
            )
        print(f"- So TM costs {seconds['TM'] / seconds['TE']:.1f} times TE")


def grid_peer(folder: Path) -> None:
    """The grid beside the peer, at 36 points per wavelength."""
    for polarization, size in (("TE", WIDTH), ("TM", WIDTH // 4)):
        job = lens(size, resolution=36) | {"polarization": polarization}
        ours = timed_from_outside(job, folder, 1)[0] / size
        ratio = mumps_seconds(polarization) / ours
        print(f"- {polarization}: {ours * 1e3:.2f} ms a wavelength, {ratio:.2f} times the peer's speed")


def grid_width(folder: Path) -> None:
    """The grid in TE on two threads: with the mirror, and at ten times the width."""
    base = timed_from_outside(lens(WIDTH, scheme="grid"), folder)[0]
    print(f"- {WIDTH} wavelengths: {base:.3g} s an iteration")
    mirrored = timed_from_outside(lens(WIDTH, scheme="grid") | MIRROR, folder)[0]
    print(f"- With the mirror: {mirrored:.3g} s, which is {base / mirrored:.2f} times the speed")
    wide, result = timed_from_outside(lens(10 * WIDTH, scheme="grid"), folder)
    print(
        f"- {10 * WIDTH} wavelengths: {wide:.3g} s, which is {wide / base:.1f} times the time, "
        f"in {result['peak_memory_bytes'] / 1e9:.1f} GB"
    )


if __name__ == "__main__":
    run_parts(
        __doc__,
        peer,
        threads,
        ranks,
        profile,
        angles,
        width,
        widest,
        small,
        monitors,
        scaling,
        grid,
        grid_peer,
        grid_width,
    )
