"""What a user gets from jobs of posts: right answers, monitors that agree with each other, and sweeps."""

import cmath
import csv
import math

import pytest
from driver import ROOT, colonnade, layers, load, relative_error, run, save

FOLDER = ROOT / "tests/cases/posts"
CASES = sorted(file for file in FOLDER.glob("*.json") if ".expected" not in file.name)


def post(x=0, y=0, **keys):
    size = {} if "size" in keys else {"diameter": 150}
    return {"type": "post", "at": [x, y], "z": [0, 600], "material": "core", **size, **keys}


def posts(**changes):
    """Three posts of titania on glass. A change to None removes a key."""
    job = {
        "version": 1,
        "unit": "nm",
        "geometry": "3d",
        "wavelength": 532,
        "materials": {"core": {"index": 2.43}, "glass": {"index": 1.46}},
        "background": layers("glass", 0, "air"),
        "shapes": [post(), post(310, 40, diameter=190), post(-90, 330, diameter=110)],
        "source": {"type": "plane_wave"},
        **changes,
    }
    return {key: value for key, value in job.items() if value is not None}


def cell(**changes):
    return posts(**{"shapes": [post()], "period": [300, 300], **changes})


def errors(found, truth):
    if "objective" in truth:
        yield abs(found["objective"] / truth["objective"] - 1)
    for name, components in truth.get("monitors", {}).items():
        for component, values in components.items():
            yield relative_error(found["monitors"][name][component], values)
    if "orders" in truth:
        ours, theirs = ({(o["side"], *o["order"]): o for o in case["orders"]} for case in (found, truth))
        assert ours.keys() == theirs.keys()
        yield relative_error(
            *([a for key in theirs for a in one[key]["amplitude"]] for one in (ours, theirs))
        )
        yield from (abs(ours[key]["efficiency"] - theirs[key]["efficiency"]) for key in theirs)


@pytest.mark.parametrize("job", CASES, ids=lambda file: file.stem)
def test_case_has_its_right_answer_and_balances(job, tmp_path):
    colonnade("run", job, "-o", tmp_path / "run")
    result, expected = load(tmp_path / "run/result.json"), load(job.with_suffix(".expected.json"))
    (found,), (truth,) = result["cases"], expected["cases"]
    limit = 0.01 + expected["uncertainty"]
    if job.stem == "cell_silicon":
        # Its file has fmmax's answer on 512 pixels, whose raster widens a post that sits on a resonance.
        # At 600 terms on 512, 1024 and 2048 pixels, Ey is 0.9659 - 0.1462i, 0.9750 - 0.1669i and
        # 0.9793 - 0.1775i. Each step is half the last, so their limit is the truth.
        (above,) = (order for order in found["orders"] if order["side"] == "above")
        assert complex(*above["amplitude"][1]) == pytest.approx(0.9836 - 0.1881j, abs=0.005)
        limit = 0.06
    assert max(errors(found, truth)) < limit
    assert found["scheme"] == "posts" and found["grid_error"] < 0.01
    if "power.total" not in found.get("omitted", {}):
        assert found["power"]["total"] == pytest.approx(1, abs=0.003)
    # A lens of a few wavelengths has a Strehl ratio over 1, and says why.
    assert all("spots wide" in warning for warning in result["warnings"])
    if "objective" in truth:
        lens = found["lens"]
        assert math.hypot(lens["peak_x"], lens["peak_y"]) < 0.01 * lens["spot_width"]
        assert lens["spot_width"] == pytest.approx(lens["ideal_spot_width"], rel=0.2)
        assert lens["peak_z"] == pytest.approx(
            load(job)["objective"]["focus"][2], abs=lens["depth_of_focus"] / 2
        )


def test_a_jones_matrix_gives_every_polarization_and_unpolarized_light_is_their_mean(tmp_path):
    probe = {"probe": {"type": "points", "at": [[30, 70, 1000]]}}
    names = ("x", "y", "left", "unpolarized")
    job = cell(
        source={"type": "plane_wave", "angle": 25, "azimuth": 40},
        cases=[{"polarization": name} for name in names],
        monitors=probe,
    )
    cases = dict(zip(names, run(tmp_path, job)["cases"], strict=True))
    for x, y, left, mixed in zip(*(case["orders"] for case in cases.values()), strict=True):
        assert mixed["efficiency"] == pytest.approx((x["efficiency"] + y["efficiency"]) / 2)
        assert not {"amplitude", "same", "crossed"} & mixed.keys()
        (xx, xy), (yx, yy) = ([complex(*entry) for entry in row] for row in mixed["jones"])
        assert complex(*x["crossed"]["amplitude"]) == pytest.approx(yx, abs=1e-3)
        assert complex(*y["crossed"]["amplitude"]) == pytest.approx(xy, abs=1e-3)
        assert complex(*left["same"]["amplitude"]) == pytest.approx((xx + yy + 1j * (xy - yx)) / 2, abs=1e-3)
    x, y, _, mixed = (case["monitors"]["probe"] for case in cases.values())
    assert mixed["intensity"][0] == pytest.approx((x["intensity"][0] + y["intensity"][0]) / 2, rel=1e-3)
    assert "Ex" not in mixed and relative_error(mixed["Ey_from_y"], y["Ey"]) < 1e-3


def test_the_flux_through_an_absorbing_cell_is_that_of_its_orders(tmp_path):
    def flux(z):
        return {"type": "flux", "from": [-100, 0, z], "to": [200, 300, z]}

    materials = {"core": {"index": [2.43, 0.05]}, "glass": {"index": 1.46}}
    job = cell(materials=materials, monitors={"over": flux(900), "under": flux(-300)})
    (case,) = run(tmp_path, job)["cases"]
    power = case["power"]
    assert power["incident"] == pytest.approx(1.46 * 300**2) and power["absorption"] > 0.1
    assert case["monitors"]["over"]["fraction"] == pytest.approx(power["transmission"], abs=1e-3)
    assert case["monitors"]["under"]["fraction"] == pytest.approx(1 - power["reflection"], abs=1e-3)


def test_a_beam_s_flux_and_far_field_agree_with_its_shares(tmp_path):
    def disc(z):
        return {"type": "flux", "center": [0, 0, z], "radius": 8000}

    far = [4e5 * value for value in (0.3, 0.4, math.sqrt(0.75))]
    azimuth = math.degrees(math.atan2(4, 3))
    monitors = {
        "over": disc(850),
        "under": disc(-250),
        "far": {"type": "points", "at": [far]},
        "sky": {"type": "far_field", "angles": [29, 31], "samples": 1, "azimuth": azimuth},
    }
    beam = {"type": "gaussian_beam", "center": [0, 0, 0], "waist": 900}
    (case,) = run(tmp_path, posts(source=beam, monitors=monitors))["cases"]
    power, found = case["power"], case["monitors"]
    assert power["total"] == pytest.approx(1, abs=0.003)
    assert found["over"]["fraction"] == pytest.approx(power["transmission"], abs=0.005)
    assert found["under"]["fraction"] == pytest.approx(1 - power["reflection"], abs=0.005)
    assert found["sky"]["peak_power_per_steradian"] == pytest.approx(
        found["far"]["intensity"][0] * 4e5**2, rel=0.05
    )


def test_a_post_like_its_surroundings_scatters_nothing_and_leaves_a_dipole_as_it_was(tmp_path):
    dipole = {"type": "dipole", "at": [0, 0, 1000]}
    job = posts(
        materials={"core": {"index": 1.0001}},
        background=None,
        shapes=[post()],
        cases=[{}, {"source": dipole}],
    )
    wave, emitter = run(tmp_path, job)["cases"]
    assert 0 <= wave["cross_sections"]["scattering"] < 1e-5 * 150**2
    assert emitter["power"]["purcell"] == pytest.approx(1, abs=1e-3)
    assert emitter["power"]["up"] == pytest.approx(0.5, abs=1e-3)


def test_a_library_of_cells_is_one_command(tmp_path):
    job = cell(shapes=[post(diameter=100)])
    file = save(tmp_path / "cell.json", job)
    colonnade("sweep", file, "-o", tmp_path / "library", "--vary", "shapes.0.diameter=20:170:16")
    with (tmp_path / "library/sweep.csv").open() as stream:
        rows = list(csv.DictReader(stream))
    phases = [float(row["orders.above.0.0.phase"]) for row in rows]
    # The thinnest post is hardly there, and a wider one delays the light more.
    assert phases[0] == pytest.approx(0, abs=0.1)
    assert float(rows[0]["orders.above.0.0.efficiency"]) == pytest.approx(1 - (0.46 / 2.46) ** 2, abs=0.003)
    assert all(0 < (b - a) % math.tau < 2 for a, b in zip(phases, phases[1:], strict=False))
    (order,) = (order for order in run(tmp_path, job)["cases"][0]["orders"] if order["side"] == "above")
    assert phases[8] == pytest.approx(cmath.phase(complex(*order["amplitude"][0])), abs=1e-3)
    assert float(rows[8]["orders.above.0.0.jones.yy.phase"]) == pytest.approx(phases[8], abs=1e-3)


@pytest.mark.parametrize(
    "monitor, words",
    [
        ({"type": "map", "x": [0, 1], "y": [0, 1]}, "plane"),
        ({"type": "points", "at": [[0, 1]]}, "x, y, z"),
        ({"type": "plane", "from": [0, 0, 0], "to": [1, 1, 1]}, "exactly one coordinate"),
        ({"type": "plane", "from": [0, 0, 0], "to": [1, 1, 0], "samples": [20000, 20000]}, "limit"),
        ({"type": "flux", "from": [0, 0, 0], "to": [0, 1, 1]}, "level"),
        ({"type": "flux", "from": [0, 0, 0], "radius": 5}, "for a disc"),
        ({"type": "flux", "center": [0, 0, 0]}, "radius"),
        ({"type": "flux", "center": [0, 0, 0], "radius": 1e7}, "limit"),
        ({"type": "far_field", "azimuth": 0, "azimuths": [0, 90]}, "one of the two"),
        ({"type": "far_field", "samples": 100000}, "limit"),
    ],
)
def test_a_bad_monitor_is_refused_by_name(monitor, words, tmp_path):
    message = colonnade("check", save(tmp_path / "job.json", posts(monitors={"it": monitor})), code=2).stderr
    assert "monitors.it" in message and words in message
