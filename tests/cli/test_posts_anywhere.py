"""Finite devices of posts off any lattice, against the round solver and the answers for a lattice."""

import math

import pytest
from driver import ROOT, colonnade, layers, load, relative_error, run, save

CASES = ROOT / "tests/cases/posts"
COMMON = {
    "version": 1,
    "unit": "nm",
    "wavelength": 532,
    "materials": {"core": {"index": 2.43}, "glass": {"index": 1.46}},
    "background": layers("glass", 0, "air"),
    "source": {"type": "plane_wave"},
}


def probe(points):
    return {"probe": {"type": "points", "at": points}}


def test_one_post_scatters_as_in_the_round_solver(tmp_path):
    points = [[0, 0, 900], [350, 200, 1000], [-100, 600, -400]]
    post = {"type": "post", "at": [0, 0], "z": [0, 600], "diameter": 220, "material": "core"}
    ours = run(tmp_path, {**COMMON, "geometry": "3d", "shapes": [post], "monitors": probe(points)})
    # There y is up.
    disc = {"type": "rectangle", "x": [0, 110], "y": [0, 600], "material": "core"}
    turned = probe([[x, z, -y] for x, y, z in points])
    job = {**COMMON, "geometry": "axisymmetric", "shapes": [disc], "monitors": turned}
    theirs = run(tmp_path, job, name="round")
    found, truth = (result["cases"][0]["monitors"]["probe"] for result in (ours, theirs))
    assert relative_error(found["Ex"] + found["Ez"], truth["Ex"] + truth["Ey"]) < 0.005


def test_a_speck_between_the_sites_leaves_a_lens_as_it_was(tmp_path):
    job = load(CASES / "posts_small_lens.json")
    job["design"][0]["start"]["file"] = str(CASES / "posts_small_lens.csv")
    job["shapes"] = [{"type": "post", "at": [143, 157], "z": [0, 600], "diameter": 5, "material": "core"}]
    (found,) = run(tmp_path, job)["cases"]
    (truth,) = load(CASES / "posts_small_lens.expected.json")["cases"]
    assert found["objective"] == pytest.approx(truth["objective"], rel=0.01)
    assert found["power"]["total"] == pytest.approx(1, abs=0.003)


@pytest.mark.parametrize(
    "count, source, words",
    [
        (200_001, {"type": "plane_wave"}, "200001 posts off any lattice, and at most 200000"),
        (30_000, {"type": "dipole", "at": [0, 0, 700]}, "30000 posts, and a dipole among them"),
    ],
)
def test_too_many_posts_are_refused(count, source, words, tmp_path):
    spiral = ((200 * math.sqrt(i + 0.5), 2.399963 * i) for i in range(count))
    rows = (f"{radius * math.cos(angle):.1f},{radius * math.sin(angle):.1f},150" for radius, angle in spiral)
    (tmp_path / "posts.csv").write_text("\n".join(["x,y,diameter", *rows]))
    shapes = [{"type": "posts", "file": "posts.csv", "z": [0, 600], "material": "core"}]
    job = save(tmp_path / "job.json", {**COMMON, "geometry": "3d", "shapes": shapes, "source": source})
    assert words in colonnade("check", job, code=2).stderr
