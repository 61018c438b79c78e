"""The memory that `check` foresees for posts is what a run takes, and a limit on it holds."""

import math
import re

import pytest
from driver import SANITIZED, colonnade, layers, load, save

pytestmark = pytest.mark.skipif(SANITIZED, reason="The sanitizers take memory of their own")

TITANIA = {
    "version": 1,
    "unit": "nm",
    "geometry": "3d",
    "wavelength": 532,
    "materials": {"core": {"index": 2.43}, "glass": {"index": 1.46}},
    "background": layers("glass", 0, "air"),
    "source": {"type": "plane_wave"},
}
POST = {"z": [0, 600], "material": "core"}


def lens(radius, **changes):
    region = {"type": "posts", "lattice": "square", "pitch": 300, "aperture": {"radius": radius}}
    objective = {"type": "strehl", "focus": [0, 0, 600 + 4 * radius / 3]}
    return TITANIA | {"design": [region | POST | {"min_feature": 60}], "objective": objective} | changes


def spiral(count, **changes):
    places = [(200 * math.sqrt(i + 0.5), 2.39996 * i) for i in range(count)]
    shapes = [
        {"type": "post", "at": [r * math.cos(turn), r * math.sin(turn)], "diameter": 200 - r / 10} | POST
        for r, turn in places
    ]
    return TITANIA | {"shapes": shapes} | changes


def foreseen(folder, job):
    text = colonnade("check", save(folder / "job.json", job)).stdout
    found = re.search(r"Peak memory: about ([\d.]+) ([MG])B", text)
    assert found, text
    return float(found[1]) * {"M": 1e6, "G": 1e9}[found[2]]


def least_limit(folder, job):
    """The tightest limit that `check` accepts, to a few percent."""
    low, high = 1e8, 1e9
    while high > 1.03 * low:
        middle = math.sqrt(low * high)
        refused = colonnade(
            "check", save(folder / "job.json", job), code=(0, 3), memory=int(middle)
        ).returncode
        low, high = (middle, high) if refused else (low, middle)
    return int(high)


UNVERIFIED = {"solver": {"verify": False}}
FLUX = {"monitors": {"under": {"type": "flux", "center": [0, 0, -600], "radius": 12000}}}
JOBS = {
    "lens": lens(5000, **UNVERIFIED),
    "flux": lens(3000, **FLUX, **UNVERIFIED),
    "spiral": spiral(12, **UNVERIFIED),
}


@pytest.mark.parametrize("name", JOBS)
def test_a_job_fits_the_tightest_limit_that_accepts_it_and_takes_about_what_was_foreseen(tmp_path, name):
    limit = least_limit(tmp_path, JOBS[name])
    colonnade("run", tmp_path / "job.json", "-o", tmp_path / "run", memory=limit)
    taken = load(tmp_path / "run/result.json")["peak_memory_bytes"]
    assert 0.5 < foreseen(tmp_path, JOBS[name]) / taken < 2


def test_a_lens_that_cannot_fit_is_refused_before_it_starts(tmp_path):
    job = save(tmp_path / "job.json", lens(80000))
    message = colonnade("run", job, "-o", tmp_path / "run", code=3, memory=300_000_000).stderr
    assert all(words in message for words in ["needs about", "ulimit", "would help"]), message
    assert not (tmp_path / "run/design.json").exists()


def test_a_point_among_the_posts_is_foreseen_to_cost_a_second_solve(tmp_path):
    def with_point(z):
        return foreseen(tmp_path, lens(5000, monitors={"at": {"type": "points", "at": [[0, 0, z]]}}))

    assert with_point(700) > 1.5 * with_point(3000)


def test_a_refinement_that_does_not_fit_is_not_tried(tmp_path):
    # The field at a rim has no limit, so every level asks for another.
    post = {"type": "post", "at": [0, 0], "diameter": 200} | POST
    job = TITANIA | {"shapes": [post], "monitors": {"rim": {"type": "points", "at": [[100.5, 0, 600.5]]}}}
    limit = least_limit(tmp_path, job)
    notes = colonnade("run", tmp_path / "job.json", "-o", tmp_path / "run", memory=limit).stderr
    assert "not accurate" in notes and "Solving again" not in notes, notes
