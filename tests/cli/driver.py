"""Starts the program, and makes the small jobs that the tests vary."""

import json
import os
import re
import resource
import shutil
import subprocess
from pathlib import Path

import pytest

ROOT = Path(__file__).resolve().parents[2]
BUILD = Path(os.environ.get("COLONNADE_BUILD", ROOT / "build/release"))
PROGRAM = BUILD / "colonnade"
ENVIRONMENT = {**os.environ, "OMP_NUM_THREADS": "1"}
# AddressSanitizer reserves terabytes of address space, so it cannot start under a cap.
SANITIZED = "COLONNADE_SANITIZE:BOOL=ON" in (BUILD / "CMakeCache.txt").read_text()
needs_mpi = pytest.mark.skipif(SANITIZED or not shutil.which("mpirun"), reason="This build has no MPI")


def colonnade(*words, code=0, memory=None, program=PROGRAM, **keywords):
    """Runs a command to its end, and checks its exit code, which may be one of several."""

    def cap():
        resource.setrlimit(resource.RLIMIT_AS, (memory, memory))

    keywords.setdefault("env", ENVIRONMENT)
    done = subprocess.run(
        [program, *map(str, words)],
        capture_output=True,
        encoding="utf-8",
        timeout=600,
        preexec_fn=cap if memory and not SANITIZED else None,
        **keywords,
    )
    assert done.returncode in (code if isinstance(code, tuple) else [code]), done.stdout + done.stderr
    return done


def mpirun(ranks, *words, code=0, program=PROGRAM):
    local = ["--mca", "pml", "ob1", "--mca", "btl", "self,vader", "--mca", "oob_tcp_if_include", "lo"]
    flags = ["--allow-run-as-root", "--oversubscribe", "--bind-to", "none", "--quiet", *local]
    command = ["mpirun", *flags, "-n", str(ranks), program, *map(str, words)]
    # These spare a second's sleep whenever ranks end with an error, and a search for devices.
    quick = {"OMPI_MCA_odls_base_sigkill_timeout": "0", "HWLOC_COMPONENTS": "-gl,-opencl,-pci,-linuxio"}
    done = subprocess.run(command, capture_output=True, text=True, timeout=300, env=ENVIRONMENT | quick)
    assert done.returncode == code, done.stderr
    return done


def start(*words):
    return subprocess.Popen(
        [PROGRAM, *map(str, words)],
        stdout=subprocess.DEVNULL,
        stderr=subprocess.PIPE,
        text=True,
        env=ENVIRONMENT,
    )


def wait_for_iteration(process, number):
    for line in process.stderr:
        if line.startswith("iteration ") and int(line.split()[1].split("/")[0]) >= number:
            return
    raise AssertionError(f"the run ended before iteration {number}")


def search_path(file):
    """The folders in which a binary has the loader look for its libraries."""
    shown = subprocess.run(["readelf", "-d", file], capture_output=True, text=True, check=True).stdout
    return [folder for path in re.findall(r"\(R(?:UN)?PATH\).*\[(.*)\]", shown) for folder in path.split(":")]


def save(file, job):
    file.write_text(json.dumps(job, indent=1, ensure_ascii=False), encoding="utf-8")
    return file


def load(file):
    return json.loads(file.read_text(encoding="utf-8"))


def run(folder, job, *flags, name="run"):
    """Runs a job in folder/name, and returns its result."""
    colonnade("run", save(folder / f"{name}.json", job), "-o", folder / name, *flags)
    return load(folder / name / "result.json")


def outcome(folder):
    """All that a resumed run must share with an unbroken one."""
    result = load(folder / "result.json")
    assert result["status"] == "finished"
    return result["history"], result["objective"], result.get("verified"), load(folder / "design.json")


def relative_error(found, expected):
    """In the L2 norm, of lists of [re, im]."""
    difference = sum(abs(complex(*a) - complex(*b)) ** 2 for a, b in zip(found, expected, strict=True))
    return (difference / sum(abs(complex(*b)) ** 2 for b in expected)) ** 0.5


def layers(*items):
    """Materials, with the tops between them."""
    tops = [{"top": top} for top in items[1::2]] + [{}]
    return [{"material": name, **top} for name, top in zip(items[::2], tops, strict=True)]


def block(x, y, material):
    return {"type": "rectangle", "x": x, "y": y, "material": material}


def region(**changes):
    start = {"type": "lens"}
    keys = {"x": [-2, 2], "y": [0, 0.5], "material": "nitride", "min_feature": 0.02, "start": start}
    return {"type": "pillars", **keys, **changes}


def lens(**changes):
    """A lens of eight wavelengths on a coarse grid. A change to None removes a key."""
    job = {
        "version": 1,
        "unit": "um",
        "wavelength": 0.5,
        "polarization": "TE",
        "materials": {"nitride": {"index": 2.0}},
        "shapes": [{"type": "rectangle", "x": [-2, 2], "y": [-0.1, 0], "material": "nitride"}],
        "design": [region()],
        "source": {"type": "plane_wave"},
        "objective": {"type": "strehl", "focus": [0, 2.5]},
        "optimizer": {"type": "adam", "iterations": 6},
        "solver": {"resolution": 20},
        **changes,
    }
    return {key: value for key, value in job.items() if value is not None}


def simulation(**changes):
    probe = {"probe": {"type": "points", "at": [[0, 2], [0.7, 1.2], [-1, -1]]}}
    return lens(
        **{"optimizer": None, "monitors": probe, "solver": {"resolution": 20, "verify": False}, **changes}
    )
