"""What a release has stored is evidence of what users have on their disks, so it is never written again."""

import hashlib
from pathlib import Path

import pytest

# The start of each file's SHA-256. A release that changes a format adds a folder, and its sums here.
RELEASED = {
    "stored/version1": {
        "checkpoint.bin": "bbcc219eeb9b56e7",
        "checkpoint.previous.bin": "a353bbc3c38985ff",
        "design.json": "7fe8a753fb5d757c",
        "inputs/copy-0-slab.csv": "9e6dd75e158654dd",
        "job.json": "6451044120021021",
        "result.json": "4b282cbd4c72001d",
        "run.json": "0f8ed9b57b5c2d60",
    },
    "stored/version3": {
        "checkpoint.bin": "74e79b90b3fc3922",
        "checkpoint.previous.bin": "4a5c3372a41048be",
        "design.json": "4830fcb30a4d532e",
        "job.json": "94c305f81e32df5e",
        "job.used.json": "94c305f81e32df5e",
        "result.json": "b761e3603051d646",
        "run.json": "02c23e18190cdd66",
    },
    "stored_sweeps/version1": {
        "inputs/copy-0-slab.csv": "9e6dd75e158654dd",
        "job.json": "35ae64fe76e4715d",
        "job.used.json": "35ae64fe76e4715d",
        "points.jsonl": "6c1a4c1e6d8964b6",
        "sweep.csv": "bad8bd63a9a976bb",
        "sweep.json": "f9d0bae3cf306df3",
    },
}


@pytest.mark.parametrize("name", RELEASED)
def test_a_released_folder_is_as_it_was_written(name):
    folder = Path(__file__).parent / name
    files = [file for file in folder.rglob("*") if file.is_file()]
    sums = {
        str(file.relative_to(folder)): hashlib.sha256(file.read_bytes()).hexdigest()[:16] for file in files
    }
    assert sums == RELEASED[name]
