"""Inside the stated limits a job costs what it needs, and past them it is refused at once."""

import math
import re

import pytest
from driver import SANITIZED, block, colonnade, layers, load, region, run, save


def job(**changes):
    keys = {"wavelength": 1, "materials": {"nitride": {"index": 2}}, "source": {"type": "plane_wave"}}
    return {"version": 1, "unit": "um", "polarization": "TM", **keys, **changes}


def scattering(result):
    return result["cases"][0]["cross_sections"]["scattering"]


def foreseen_bytes(file):
    number, unit = re.search(r"Peak memory: about (\S+) (.)B", colonnade("check", file).stdout).groups()
    return float(number) * {"M": 1e6, "G": 1e9}[unit]


def test_a_polygon_of_many_vertices_is_its_ellipse_and_costs_no_more(tmp_path):
    turns = (2 * math.pi * i / 20_000 for i in range(20_000))
    polygon = {"type": "polygon", "vertices": [[math.cos(t), math.sin(t) / 2] for t in turns]}
    ellipse = {"type": "ellipse", "center": [0, 0], "radii": [1, 0.5]}
    found, truth = (
        run(tmp_path, job(shapes=[{**shape, "material": "nitride"}]), name=shape["type"])
        for shape in (polygon, ellipse)
    )
    assert scattering(found) == pytest.approx(scattering(truth), rel=1e-3)
    assert SANITIZED or found["peak_memory_bytes"] < 2 * foreseen_bytes(tmp_path / "polygon.json")


@pytest.mark.parametrize("scheme", ["walls", "grid"])
def test_a_block_far_from_the_origin_scatters_as_one_at_it(scheme, tmp_path):
    for name, x in (("near", 0), ("far", 9e8)):
        keys = job(shapes=[block([x, x + 1], [0, 0.5], "nitride")], solver={"scheme": scheme})
        colonnade("run", save(tmp_path / "job.json", keys), "-o", tmp_path / name, memory=2 << 30)
    near, far = (scattering(load(tmp_path / name / "result.json")) for name in ("near", "far"))
    assert far == pytest.approx(near, rel=2e-3)


@pytest.mark.parametrize(
    "key, keys",
    [
        ("background", {"background": layers("air", -1e6, "nitride", 0, "air")}),
        (
            "shapes[0].y",
            {"background": layers("nitride", 0, "air"), "shapes": [block([0, 1], [1e6, 1e6 + 1], "air")]},
        ),
    ],
)
def test_too_high_a_stack_is_refused(key, keys, tmp_path):
    message = colonnade("check", save(tmp_path / "job.json", job(**keys)), code=2).stderr
    assert key in message and "1e+06 wavelengths high in all, over the limit of 20000" in message


@pytest.mark.skipif(SANITIZED, reason="The sanitizer has its own memory")
def test_check_foresees_the_memory_of_slanted_pillars(tmp_path):
    row = region(x=[-50, 50], y=[0, 1], slant=25, start={"type": "periodic", "pitch": 0.55})
    result = run(tmp_path, job(design=[row], solver={"resolution": 48}), "--threads", 1)
    assert foreseen_bytes(tmp_path / "run.json") == pytest.approx(result["peak_memory_bytes"], rel=0.25)
