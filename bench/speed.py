"""Prints Colonnade's speed and memory beside the peer's, in Markdown. Run it on an idle machine.

The peer is tests/reference/mumps_peer.py: tuned sparse finite elements at about 1% error, on one thread.
It needs python-mumps, so COLONNADE_PEER_PYTHON may name another interpreter for it.
"""

import argparse
import functools
import json
import sys
import tempfile
from collections.abc import Callable
from pathlib import Path

from lenses import BUILD, PEER, WAVELENGTH, Job, call, fresnel_lens, lens, mumps_seconds, run, save

WIDTH = 2000
ITERATIONS = 4


def iteration(result: Job) -> float:
    return float(result["seconds"]["per_iteration"])


def describe(result: Job) -> str:
    return f"{iteration(result):.2f} s an iteration, {result['peak_memory_bytes'] / 1e9:.2f} GB"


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
    mirrored = run(lens(WIDTH, ITERATIONS) | {"symmetry": "mirror"}, folder)
    print(f"- And the mirror: {compare(mirrored, baseline(folder, 2))}")


def ranks(folder: Path) -> None:
    result = run(lens(WIDTH, ITERATIONS), folder, threads=1, ranks=2)
    print(f"- Two ranks of one thread: {compare(result, baseline(folder, 1))}")
    single = run(lens(WIDTH, 1), folder, threads=1, ranks=2)["bytes_exchanged"]
    each = (result["bytes_exchanged"] - single) / (ITERATIONS - 1)
    print(f"- They exchanged {each / 1e6:.2f} MB an iteration, and {(single - each) / 1e6:.0f} MB at the end")


def profile(folder: Path) -> None:
    print(call([BUILD / "bench_profile", save(lens(WIDTH), folder)], 2)[0])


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
    """Ten times the shapes, edges, points or cases, on one grid of 200 wavelengths."""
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
        time = many["seconds"]["total"] / few["seconds"]["total"]
        memory = many["peak_memory_bytes"] / few["peak_memory_bytes"]
        print(
            f"- From {count} {name} to ten times as many: {time:.1f} times the time, {memory:.1f} the memory"
        )


def five_cm(folder: Path) -> None:
    print(f"- With the mirror: {describe(run(lens(5e4 / WAVELENGTH) | {'symmetry': 'mirror'}, folder))}")


def accuracy(folder: Path) -> None:
    job = lens(300, 50, verify=54)
    ours = run(job, folder)["verified"]["objective"]
    flags = ["--design", folder / "run/design.json", "--order", 5, "--size", 0.3]
    theirs = json.loads(call([sys.executable, PEER, folder / "job.json", *flags], 1)[0])["cases"][0][
        "objective"
    ]
    print(f"- 300 wavelengths, 50 iterations: Strehl {ours:.4f} verified, and {theirs:.4f} by the independent solver")


def fresnel(folder: Path) -> None:
    for size in (100, WIDTH):
        strehl = run(fresnel_lens(size), folder)["objective"]
        print(f"- Binary Fresnel lens, {size} wavelengths: Strehl {strehl:.3f}")


def main() -> None:
    parts = {
        f.__name__: f
        for f in (peer, threads, ranks, profile, angles, width, monitors, scaling, accuracy, fresnel, five_cm)
    }
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("parts", nargs="*", help=f"of {', '.join(parts)}; default: all")
    chosen = parser.parse_args().parts or list(parts)
    if unknown := set(chosen) - set(parts):
        parser.error(f"unknown parts: {', '.join(sorted(unknown))}")
    with tempfile.TemporaryDirectory() as folder:
        for name in chosen:
            print(f"\n## {name}\n", flush=True)
            parts[name](Path(folder))


if __name__ == "__main__":
    main()
