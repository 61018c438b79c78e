"""Tapered and coated pillars, against the same outlines written out as polygons."""

import math

import pytest
from driver import colonnade, lens, load, region, relative_error, run, save

EDGES = [-0.6, -0.4, -0.32, -0.05, 0.2, 0.25, 0.38, 0.6]
MATERIALS = {"nitride": {"index": 2.0}, "glass": {"index": 1.45}, "alumina": {"index": 1.7}}
ON_GLASS = [{"material": "glass", "top": 0}, {"material": "air"}]
FILM = [{"material": "glass", "top": -0.05}, {"material": "nitride", "top": 0.25}, {"material": "air"}]
HEIGHT, THICKNESS = 0.25, 0.03
COAT = {"material": "alumina", "thickness": THICKNESS}
PROBE = {"probe": {"type": "points", "at": [[0, 1.2], [0.7, 0.9], [-0.4, 0.7], [-1, -1]]}}
FINE_GRID = {"resolution": 64, "verify": False}
both_polarizations = pytest.mark.parametrize("polarization", ["TE", "TM"])


def row(edges=EDGES, **changes):
    return region(
        **{"x": [-0.6, 0.6], "y": [0, HEIGHT], "start": {"type": "edges", "edges": edges}, **changes}
    )


def device(**changes):
    keys = {"materials": MATERIALS, "background": ON_GLASS, "shapes": None, "optimizer": None, "solver": None}
    return lens(**{**keys, "monitors": PROBE, "objective": {"type": "intensity", "at": [0, 1.2]}, **changes})


def fields(result):
    probe = result["cases"][0]["monitors"]["probe"]
    return probe.get("Ez") or probe["Hz"]


def trapezoids(material, low, high, taper, grown=0, slant=0, edges=EDGES):
    """The pillars between two heights, with each wall `grown` further out."""
    slopes = [math.tan(math.radians(slant)) + way * math.tan(math.radians(taper)) for way in (1, -1)]
    for left, right in zip(edges[::2], edges[1::2], strict=True):
        feet = [left - grown * math.hypot(1, slopes[0]), right + grown * math.hypot(1, slopes[1])]
        tip = (feet[1] - feet[0]) / (slopes[0] - slopes[1]) if taper else math.inf
        y = [max(low, tip), high] if taper < 0 else [low, min(high, tip)]
        corners = [
            [feet[side] + slopes[side] * y[end], y[end]] for side, end in ((0, 0), (1, 0), (1, 1), (0, 1))
        ]
        if y[0] < y[1] and corners[1][0] + corners[2][0] > corners[0][0] + corners[3][0]:
            yield {"type": "polygon", "material": material, "vertices": corners}


def film(floor, reach=0.6 + THICKNESS):
    return {"type": "rectangle", "material": "alumina", "x": [-reach, reach], "y": [floor, floor + THICKNESS]}


def coated(taper, **more):
    outer = trapezoids("alumina", THICKNESS, HEIGHT + THICKNESS, taper, THICKNESS, **more)
    return [film(0), *outer, *trapezoids("nitride", 0, HEIGHT, taper, **more)]


def lined(taper):
    inner = trapezoids("air", THICKNESS, HEIGHT + THICKNESS, taper, -THICKNESS)
    return [film(HEIGHT), *trapezoids("alumina", 0, HEIGHT, taper), *inner]


KINDS = {
    "taper": (ON_GLASS, {"taper": 8}, list(trapezoids("nitride", 0, HEIGHT, 8))),
    "coat": (ON_GLASS, {"coat": COAT}, coated(0)),
    "both": (ON_GLASS, {"taper": 5, "coat": COAT}, coated(5)),
    "etched": (FILM, {"taper": -6, "coat": COAT, "material": "air"}, lined(-6)),
}


@both_polarizations
@pytest.mark.parametrize("kind", KINDS)
def test_a_region_and_a_fixed_row_on_walls_are_their_polygons(kind, polarization, tmp_path):
    background, keys, shapes = KINDS[kind]
    common = {"background": background, "polarization": polarization}
    truth = run(tmp_path, device(**common, shapes=shapes, design=None, solver=FINE_GRID), name="truth")
    found = run(tmp_path, device(**common, design=[row(**keys)], solver={"scheme": "walls"}))
    assert relative_error(fields(found), fields(truth)) < 0.01 and found["warnings"] == []
    fixed = {"type": "pillars", "file": "run/design.json", "y": [0, HEIGHT], "material": "nitride", **keys}
    job = device(**common, shapes=[fixed], design=None, solver={"scheme": "walls"})
    assert relative_error(fields(run(tmp_path, job, name="fixed")), fields(found)) < 1e-3


@both_polarizations
def test_a_slanted_row_on_the_grid_is_its_polygons(polarization, tmp_path):
    common = {"polarization": polarization, "solver": {"resolution": 48, "verify": False}}
    truth = run(tmp_path, device(**common, shapes=coated(5, slant=15), design=None), name="truth")
    found = run(tmp_path, device(**common, design=[row(taper=5, slant=15, coat=COAT)]))
    assert relative_error(fields(found), fields(truth)) < 0.005


def test_a_pillar_that_crosses_the_end_of_a_cell_has_no_wall_there(tmp_path):
    def efficiencies(edges, name):
        job = device(period=1.2, design=[row(edges, taper=7, coat=COAT)], monitors=None, objective=None)
        return [order["efficiency"] for order in run(tmp_path, job, name=name)["cases"][0]["orders"]]

    whole = efficiencies([-0.5, -0.28, -0.1, 0.2], "whole")
    assert efficiencies([-0.6, -0.58, -0.08, 0.14, 0.32, 0.6], "cut") == pytest.approx(whole, abs=1e-6)


@pytest.mark.parametrize(
    "changes",
    [
        {"solver": {"scheme": "walls"}, "polarization": "TM"},
        {"solver": {"resolution": 20}},
        {"period": 1.4},
    ],
    ids=["walls", "grid", "periodic"],
)
def test_the_gradient_is_right(changes, tmp_path):
    job = device(design=[row(taper=4, coat=COAT)], monitors=None, **changes)
    assert "agrees" in colonnade("check-gradient", save(tmp_path / "job.json", job)).stdout


@pytest.mark.parametrize("taper", [5, -5])
def test_an_optimized_design_keeps_its_rules_at_every_height(taper, tmp_path):
    design = row(taper=taper, coat=COAT, min_feature=0.05, x=[-2, 2], start={"type": "random", "pitch": 0.25})
    job = device(design=[design], optimizer={"type": "adam", "iterations": 25}, symmetry="mirror")
    result = run(tmp_path, job | {"solver": {"scheme": "walls", "accuracy": 0.05}})
    assert result["verified"]["objective"] > 2 * result["history"][0]
    edges = load(tmp_path / "run/design.json")["regions"][0]["edges"]
    loss = 2 * HEIGHT * math.tan(math.radians(taper))
    for i in range(len(edges) - 1):
        foot = edges[i + 1] - edges[i]
        assert min(foot, foot + (loss if i % 2 else -loss)) > 0.05 - 1e-12


def test_a_sweep_keeps_a_designs_coat_and_varies_its_taper(tmp_path):
    def job(taper):
        return device(design=[row(taper=taper, coat=COAT)], solver={"verify": False}, monitors=None)

    truth = [run(tmp_path, job(taper), name=str(taper))["objective"] for taper in (0, 9)]
    colonnade("sweep", tmp_path / "0", "-o", tmp_path / "sweep", "--vary", "design.0.taper=0,9")
    names, *lines = (line.split(",") for line in (tmp_path / "sweep/sweep.csv").read_text().split())
    assert [float(line[names.index("objective")]) for line in lines] == pytest.approx(truth, rel=1e-4)


@pytest.mark.parametrize(
    ("keys", "words"),
    [
        ({"taper": 90}, "design[0].taper is 90"),
        ({"coat": {"material": "alumnia", "thickness": 0.01}}, 'mean "alumina"'),
        ({"coat": {"material": "alumina", "thickness": -1}}, "design[0].coat.thickness is -1"),
        ({"coat": {"material": "alumina", "thickness": 1e5}}, "job's unit"),
    ],
)
def test_a_bad_profile_is_refused(keys, words, tmp_path):
    assert (
        words in colonnade("check", save(tmp_path / "job.json", device(design=[row(**keys)])), code=2).stderr
    )
