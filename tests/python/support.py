"""Small jobs, and ways to call the program and to make a run's folder without solving."""

import json
import subprocess
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]


def program(*arguments, expect=0, **options):
    """Calls the `colonnade` that ctest has put first on the PATH."""
    done = subprocess.run(["colonnade", *map(str, arguments)], capture_output=True, text=True, **options)
    assert done.returncode == expect, done.stderr
    return done


def pillars(half_width, **changes):
    region = {"type": "pillars", "x": [-half_width, half_width], "y": [0, 0.5], "material": "nitride"}
    return region | {"min_feature": 0.02, "start": {"type": "periodic", "pitch": 0.2, "fill": 0.4}} | changes


def lens(**changes):
    return {
        "version": 1,
        "unit": "um",
        "wavelength": 0.5,
        "polarization": "TE",
        "materials": {"nitride": {"index": 2.0}},
        "design": [pillars(1.5, start={"type": "lens"})],
        "source": {"type": "plane_wave"},
        "objective": {"type": "strehl", "focus": [0, 2]},
        "solver": {"resolution": 16, "verify": 20},
    } | changes


def round_lens(**changes):
    job = {key: value for key, value in lens().items() if key != "polarization"}
    rings = pillars(0.6, x=[0, 0.6])
    return job | {"geometry": "axisymmetric", "design": [rings], "solver": {"verify": False}} | changes


def posts(**changes):
    """A cell of one post, or with a `design` a finite array."""
    post = {"type": "post", "at": [0, 0], "z": [0, 0.5], "material": "nitride", "diameter": 0.15}
    job = {key: lens()[key] for key in ("version", "unit", "wavelength", "materials", "source")}
    return (
        job
        | {"geometry": "3d"}
        | ({} if "design" in changes else {"shapes": [post], "period": [0.3, 0.3]})
        | changes
    )


def adam(iterations):
    return {"type": "adam", "iterations": iterations}


def coupler():
    return json.loads((ROOT / "tests/cases/te_guided_coupler.json").read_text()) | {
        "solver": {"resolution": 16}
    }


def write_run(folder, job, edges, **result):
    """A folder as docs/files.md describes it."""
    regions = [{"type": "pillars", "edges": list(map(float, one))} for one in edges]
    files = {
        "job": job,
        "design": {"version": 1, "unit": job["unit"], "regions": regions},
        "result": {"version": 1, "status": "finished"} | result,
    }
    folder.mkdir(exist_ok=True)
    for name, content in files.items():
        (folder / f"{name}.json").write_text(json.dumps(content))
    return folder
