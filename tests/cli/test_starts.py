"""Starts, and the least sizes. A start is judged by solving the whole device, which its cells never do."""

import math
import re
from itertools import pairwise

import pytest
from driver import colonnade, load, run, save

WIDTH, HEIGHT, WAVELENGTH = 8, 0.6, 0.532
FOCUS = HEIGHT + WIDTH / 2 / math.tan(math.asin(0.5))


def titania(region=(), **changes):
    keys = {"x": [-WIDTH / 2, WIDTH / 2], "y": [0, HEIGHT], "material": "titania", "min_feature": 0.06}
    keys = {"type": "pillars", **keys, **dict(region)}
    return {
        "version": 1,
        "unit": "um",
        "wavelength": WAVELENGTH,
        "polarization": "TE",
        "materials": {"titania": {"index": 2.43}, "glass": {"index": 1.46}},
        "background": [{"material": "glass", "top": 0}, {"material": "air"}],
        "design": [{key: value for key, value in keys.items() if value is not None}],
        "source": {"type": "plane_wave"},
        "objective": strehl(0, FOCUS),
        "solver": {"verify": False},
        **changes,
    }


def strehl(x, y):
    return {"type": "strehl", "focus": [x, y]}


def edges_of(folder):
    return load(folder / "run/design.json")["regions"][0]["edges"]


def least_sizes(edges):
    sizes = [right - left for left, right in pairwise(edges)]
    return min(sizes[::2]), min(sizes[1::2])


# A lens with two phases, half a turn apart, sends at most this share of the light to its focus.
BINARY_LIMIT = 4 / math.pi**2

LENSES = {
    "TE": titania(),
    "unpolarized": titania(polarization="unpolarized"),
    "tilted": titania(source={"type": "plane_wave", "angle": 12}, objective=strehl(1, FOCUS)),
    "from above": titania(source={"type": "plane_wave", "from": "above"}, objective=strehl(0, -12)),
    "lattice": titania({"type": "lattice", "pitch": 0.25}),
    "deflectors": titania({"x": [2, 10]}, objective=strehl(0, 9)),
}


@pytest.mark.parametrize("name", LENSES)
def test_a_job_without_a_start_begins_as_a_good_lens(name, tmp_path):
    result = run(tmp_path, LENSES[name])
    assert all(case["objective"] > 1.25 * BINARY_LIMIT for case in result["cases"])
    assert min(least_sizes(edges_of(tmp_path))) >= 0.06
    assert not any("start" in text for text in result["warnings"])


def test_a_start_for_two_colours_serves_the_worse_one_better(tmp_path):
    cases = [{"wavelength": 0.47}, {"wavelength": 0.633}]
    both = run(tmp_path, titania(cases=cases, combine="worst"))["objective"]
    for weights in ((1, 0), (0, 1)):
        weighted = [case | {"weight": weight} for case, weight in zip(cases, weights, strict=True)]
        alone = run(tmp_path, titania(cases=weighted), "--overwrite")
        assert both > min(case["objective"] for case in alone["cases"])


def test_rows_side_by_side_start_as_one_lens(tmp_path):
    job = titania()
    whole = run(tmp_path, job)["objective"]
    job["design"] = [job["design"][0] | {"x": x} for x in ([-4, 1], [1, 4])]
    assert run(tmp_path, job, "--overwrite")["objective"] == pytest.approx(whole, abs=0.05)


@pytest.mark.parametrize(("width", "gap"), [(0.05, 0.11), (0.12, 0.04)])
def test_a_least_width_and_a_least_gap_both_hold_and_both_bind(width, gap, tmp_path):
    keys = {"min_feature": None, "min_width": width, "min_gap": gap, "grid_snap": 0.001, "topology": "free"}
    run(tmp_path, titania(keys, optimizer={"iterations": 12}))
    narrowest, closest = least_sizes(edges_of(tmp_path))
    assert width <= narrowest < width + 0.01
    assert gap <= closest < gap + 0.01


def test_a_start_that_the_rules_change_says_so(tmp_path):
    run(tmp_path, titania({"start": {"type": "random"}, "min_feature": 0.02}), name="fine")
    start = {"type": "file", "file": "fine/design.json"}
    for name, keys, said in (
        ("same", {"start": start, "min_feature": 0.02}, None),
        ("coarser", {"start": start}, "file start of design[0] was changed"),
        ("full", {"start": {"type": "periodic", "pitch": 0.3, "fill": 0.9}}, "fill of 0.9 became 0.8"),
    ):
        shown = colonnade("check", save(tmp_path / f"{name}.json", titania(keys))).stderr
        assert said in shown if said else "start" not in shown


@pytest.mark.parametrize(
    ("keys", "said"),
    [
        ({"min_feature": None, "min_width": 0.05}, "min_feature"),
        ({"min_width": 0.05, "min_gap": 0.07}, "no effect"),
        ({"min_gap": 0.2, "start": {"type": "edges", "edges": [0, 0.1, 0.2, 0.3]}}, "min_gap = 0.2"),
        ({"min_gap": 0.2, "start": {"type": "lens", "pitch": 0.25}}, "min_width + min_gap = 0.26"),
    ],
)
def test_least_sizes_that_cannot_hold_are_refused(keys, said, tmp_path):
    assert said in colonnade("check", save(tmp_path / "job.json", titania(keys)), code=2).stderr


def round_job(**changes):
    job = titania({"x": [0, 1.3]}, geometry="axisymmetric", objective=strehl(0, 2.4), **changes)
    del job["polarization"]
    return job


def test_a_small_round_lens_starts_above_an_optimized_library(tmp_path):
    searched = run(tmp_path, round_job())["objective"]
    edges = edges_of(tmp_path)
    assert edges[0] == 0 or edges[0] >= 0.03
    library = round_job(optimizer={"iterations": 20})
    library["design"][0]["start"] = {"type": "lens", "pitch": 0.25}
    assert searched > run(tmp_path, library, "--overwrite")["objective"]


def test_a_round_dipole_starts_in_rings_at_the_pitch_of_its_guided_wave(tmp_path):
    # Grooves of the slab's own material leave its mode alone, whose index has a closed form.
    layers = [{"material": "air", "top": 0}, {"material": "titania", "top": 0.1}, {"material": "air"}]
    job = round_job(background=layers, source={"type": "dipole", "at": [0, 0.05], "angle": 90})
    job["design"][0]["y"] = [0.05, 0.1]
    del job["objective"]
    run(tmp_path, job)
    edges = edges_of(tmp_path)
    index = WAVELENGTH / (edges[4] - edges[2])
    inside, outside = math.sqrt(2.43**2 - index**2), math.sqrt(index**2 - 1)
    assert edges[0] == 0
    assert inside * math.tan(inside * math.pi * 0.1 / WAVELENGTH) == pytest.approx(outside, rel=1e-6)


def round_lens(radius, **changes):
    keys = titania({"x": [0, radius]}, geometry="axisymmetric", objective=strehl(0, 1.5 * radius), **changes)
    return {key: value for key, value in keys.items() if key != "polarization"}


def test_a_long_start_is_foreseen_shown_and_cut_short(tmp_path):
    optimizer = {"type": "adam", "iterations": 2}
    foreseen = colonnade("check", save(tmp_path / "whole.json", round_lens(4, optimizer=optimizer))).stdout
    assert float(re.search(r"([\d.]+) s for the start", foreseen)[1]) > 5
    job = save(tmp_path / "job.json", round_lens(4, optimizer={**optimizer, "max_seconds": 3}))
    assert "Making the start" in colonnade("run", job, "-o", tmp_path / "run").stderr
    # The time went to the start unless some was left for an iteration.
    assert load(tmp_path / "run/result.json")["history"]
    assert "Making the start" not in colonnade("resume", tmp_path / "run", "--iterations", 3).stderr


@pytest.mark.parametrize(
    "job", [titania(), round_job(), titania(period=9, objective={"type": "intensity", "at": [0, 5]})]
)
def test_every_geometry_says_what_a_named_start_needs(job, tmp_path):
    aimless = {key: value for key, value in job.items() if key != "objective"}
    for name, said in (("lens", "an objective with a focus"), ("coupler", "a guided mode and a Gaussian")):
        aimless["design"] = [job["design"][0] | {"start": {"type": name}}]
        assert f"needs {said}" in colonnade("check", save(tmp_path / "job.json", aimless), code=2).stderr


def test_a_periodic_job_starts_at_random_though_its_objective_has_a_focus(tmp_path):
    keys = {"period": 1, "objective": {"type": "intensity", "at": [0, 2]}}
    run(tmp_path, titania({"x": [-0.5, 0.5]}, **keys))
    unasked = edges_of(tmp_path)
    run(tmp_path, titania({"x": [-0.5, 0.5], "start": {"type": "random"}}, **keys), "--overwrite")
    assert unasked == edges_of(tmp_path)
