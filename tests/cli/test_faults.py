"""Small jobs whose figures are easily wrong without a word, and others of their kinds."""

import cmath
import math
import sys

import pytest
from driver import ROOT, block, colonnade, layers, load, relative_error, run, save

sys.path.insert(0, str(ROOT / "tests/reference"))
import cylinders  # noqa: E402

FAULTS = ROOT / "tests/cases/faults"
NAMES = sorted(file.name.split(".")[0] for file in FAULTS.glob("*.expected.json"))
# The words of the one warning that a job must give. Every other job must give none.
WARNINGS = {
    "dipole_in_lossy_shape": "loses an infinite power",
    "lossy_source_medium": "its shares are not defined",
    "short_k_table": "is taken to have no loss",
    "small_lens": "is no efficiency",
    "silver_strips": "not accurate to 1%",
}
CRYSTAL = {"xx": [4.9, 0.05], "yy": [3.5, 0.2], "zz": [4.2, 0]}
MATERIALS = {
    "gold": {"index": [0.13, 3.9]},
    "glass": {"index": 1.5},
    "silicon": {"index": 3.48},
    "dull": {"permittivity": CRYSTAL},
    "clear": {"permittivity": {"xx": 4.9, "yy": 3.5, "zz": 4.2}},
}
PROBE = {"probe": {"type": "points", "at": [[0.3, 0.5], [0.02, 0.03], [-0.4, -0.1], [1, 3]]}}


def fault(name, **changes):
    return {**load(FAULTS / f"{name}.json"), **changes}


def job(**changes):
    source = {"type": "plane_wave", "angle": 20}
    keys = {"wavelength": 0.65, "polarization": "TM", "materials": MATERIALS, "source": source}
    return {"version": 1, "unit": "um", **keys, **changes}


def wire(wavelength, index, radius, **changes):
    shape = {"type": "ellipse", "center": [0, 0], "radii": [radius, radius], "material": "wire"}
    materials = {"wire": {"index": [index.real, index.imag]}}
    return job(wavelength=wavelength, materials=materials, shapes=[shape], **changes)


def quiet_case(folder, keys, name="run"):
    result = run(folder, keys, name=name)
    assert result["warnings"] == []
    return result["cases"][0]


def assert_alike(found, truth, within):
    for key, value in truth["power"].items():
        assert found["power"][key] == pytest.approx(value, rel=within, abs=within / 10), key
    for key in truth["monitors"]["probe"].keys() - {"type"}:
        assert relative_error(found["monitors"]["probe"][key], truth["monitors"]["probe"][key]) < within


def pairs(value):
    return [pair for item in value for pair in pairs(item)] if isinstance(value, list) else [[value, 0]]


@pytest.mark.parametrize("name", NAMES)
def test_fault_is_right(name, tmp_path):
    colonnade("run", FAULTS / f"{name}.json", "-o", tmp_path / "run")
    result, expected = load(tmp_path / "run/result.json"), load(FAULTS / f"{name}.expected.json")
    for path, truth in expected["values"].items():
        found = result
        for key in path.split("."):
            found = found[int(key) if isinstance(found, list) else key]
        assert relative_error(pairs(found), pairs(truth)) < expected["within"], path
    assert [WARNINGS.get(name, "") in text for text in result["warnings"]] == [True] * (name in WARNINGS)


@pytest.mark.parametrize(
    "name, words",
    [
        ("dipole_in_lossy_shape", WARNINGS["dipole_in_lossy_shape"]),
        ("lossy_source_medium", WARNINGS["lossy_source_medium"]),
        ("dipole_quenching", "does not resolve what its near field loses"),
        ("wire_absorption", "error of power.absorption"),
    ],
)
def test_the_grid_says_what_it_cannot_do(name, words, tmp_path):
    resolution = 240 if name == "wire_absorption" else 40
    warnings = run(tmp_path, fault(name, solver={"resolution": resolution}))["warnings"]
    assert any(words in text for text in warnings)


@pytest.mark.parametrize(
    "wavelength, index, radius",
    [(0.34, 0.12 + 1.0j, 0.02), (0.52, 0.6 + 2.1j, 0.3), (1.55, 0.14 + 11.4j, 0.1)],
)
def test_a_metal_wire_matches_its_series(wavelength, index, radius, tmp_path):
    case = quiet_case(tmp_path, wire(wavelength, index, radius, source={"type": "plane_wave"}))
    assert case["scheme"] == "outlines"
    truth = cylinders.wire_absorption(wavelength, radius, index)
    assert case["cross_sections"]["absorption"] == pytest.approx(2 * radius * truth, rel=1e-4)


def test_a_focus_that_no_lens_could_reach_is_refused(tmp_path):
    keys = fault("small_lens", objective={"type": "strehl", "focus": [0, 1e5]})
    assert "That is no lens" in colonnade("check", save(tmp_path / "job.json", keys), code=2).stderr


def test_a_row_of_silver_wires_matches_its_series_at_the_plasmon(tmp_path):
    power = quiet_case(tmp_path, wire(0.37, 0.07 + 1.6j, 0.03, period=0.15))["power"]
    reflection, transmission = cylinders.row_powers(0.37, 0.03, 0.07 + 1.6j, 0.15, 20)
    found = [power[key] for key in ("reflection", "transmission", "absorption")]
    assert found == pytest.approx([reflection, transmission, 1 - reflection - transmission], rel=1e-3)


@pytest.mark.parametrize(
    "keys",
    [
        {"shapes": [block([-0.1, 0.1], [-0.03, 0.05], "gold")]},
        {"shapes": [block([-0.1, 0.1], [0, 0.1], "glass")], "period": 0.3},
        {
            "shapes": [block([-0.1, 0.1], [0, 0.1], "silicon"), block([0, 0.2], [0, 0.06], "glass")],
            "source": {"type": "dipole", "at": [0.1, 0.025], "angle": 30},
            "polarization": "TE",
        },
    ],
    ids=["sunk", "periodic", "dipole"],
)
def test_outlines_and_walls_agree_on_a_substrate(keys, tmp_path):
    both = job(background=layers("glass", 0, "air"), monitors=PROBE, **keys)
    found = quiet_case(tmp_path, {**both, "solver": {"scheme": "outlines", "accuracy": 0.1, "verify": False}})
    walls = {"scheme": "walls", "accuracy": 1e-4, "verify": False}
    assert_alike(found, quiet_case(tmp_path, {**both, "solver": walls}, "walls"), 3e-3)


@pytest.mark.parametrize("scheme", ["walls", "grid"])
@pytest.mark.parametrize("gap", [2.3, 4, 9])
def test_twin_guides_share_their_even_mode_however_far_apart(gap, scheme, tmp_path):
    stack = layers("oxide", 0, "core", 0.2202, "oxide", 0.2202 + gap, "core", 0.4404 + gap, "oxide")
    case = quiet_case(tmp_path, fault("twin_guides", background=stack, solver={"scheme": scheme}))
    truth = load(FAULTS / "twin_guides.expected.json")["values"]["cases.0.power.transmission"]
    assert case["power"]["transmission"] == pytest.approx(truth, rel=3e-3)


@pytest.mark.parametrize("scheme", ["walls", "grid"])
def test_a_leaky_modes_power_balances(scheme, tmp_path):
    keys = job(
        wavelength=1.55,
        background=layers("silicon", -0.7, "glass", 0, "silicon", 0.22, "air"),
        shapes=[block([0.9 * i, 0.9 * i + 0.4], [0.15, 0.22], "air") for i in range(4)],
        source={"type": "guided_mode", "from": "right"},
        solver={"scheme": scheme, "verify": False},
    )
    assert quiet_case(tmp_path, keys)["power"]["total"] == pytest.approx(1, abs=4e-3)


@pytest.mark.parametrize("scheme", ["walls", "grid"])
def test_purcell_factor_before_a_mirror(scheme, tmp_path):
    """A perfect conductor's image gives a TE dipole 1 - J0(2 k h)."""
    from scipy.special import j0

    keys = job(
        polarization="TE",
        materials={"mirror": {"index": [0.1, 900]}, "glass": {"index": 1.5}},
        background=layers("mirror", 0, "glass"),
        source={"type": "dipole", "at": [0, 0.15]},
        solver={"scheme": scheme},
    )
    truth = 1 - j0(2 * 1.5 * 2 * math.pi / 0.65 * 0.15)
    assert quiet_case(tmp_path, keys)["power"]["purcell"] == pytest.approx(truth, rel=5e-3)


@pytest.mark.parametrize("angle", [0, 90])
def test_the_field_straight_over_a_dipole(angle, tmp_path):
    """The block is of the background's own material, and only brings the points into the box."""
    from scipy.special import hankel1

    heights = [0.05, 0.07, 0.1, 0.15, 0.2]
    keys = job(
        wavelength=1,
        source={"type": "dipole", "at": [0, 0], "angle": angle},
        shapes=[block([0.1, 0.2], [-0.1, 0.5], "air")],
        monitors={"probe": {"type": "points", "at": [[0, y] for y in heights]}},
        solver={"scheme": "walls", "verify": False},
    )
    found = quiet_case(tmp_path, keys)["monitors"]["probe"]["Ex" if angle else "Ey"]
    for y, value in zip(heights, found, strict=True):
        along = hankel1(1, 2 * math.pi * y) / (2 * math.pi * y)
        truth = 0.25j * (hankel1(0, 2 * math.pi * y) - along if angle else along)
        assert complex(*value) == pytest.approx(truth, rel=0.015)


@pytest.mark.parametrize("period", [None, 0.5])
@pytest.mark.parametrize("polarization", ["TE", "TM"])
def test_a_crystal_film_reflects_as_airy_says(polarization, period, tmp_path):
    xx, yy, zz = (complex(*CRYSTAL[key]) for key in ("xx", "yy", "zz"))
    sine, cosine = math.sin(math.radians(50)), math.cos(math.radians(50))
    ky = cmath.sqrt(zz - sine**2 if polarization == "TE" else xx * (1 - sine**2 / yy))
    admittance = ky if polarization == "TE" else ky / xx
    face, trip = (cosine - admittance) / (cosine + admittance), cmath.exp(4j * math.pi * ky * 0.25 / 0.65)
    keys = job(polarization=polarization, source={"type": "plane_wave", "angle": 50})
    keys |= {"background": layers("air", 0, "dull", 0.25, "air")} | ({"period": period} if period else {})
    truth = abs(face * (1 - trip) / (1 - face**2 * trip)) ** 2
    assert quiet_case(tmp_path, keys)["power"]["reflection"] == pytest.approx(truth, rel=1e-3)


def test_a_crystal_block_on_walls_matches_the_grid(tmp_path):
    both = job(shapes=[block([-0.6, 0.6], [0, 0.25], "dull")], monitors=PROBE)
    found, truth = (
        quiet_case(tmp_path, {**both, "solver": {"scheme": name}}, name) for name in ("walls", "grid")
    )
    assert_alike(found, truth, 0.01)


@pytest.mark.parametrize("angle", [0, 90])
def test_a_dipole_in_a_crystal_emits_what_it_must(angle, tmp_path):
    source = {"type": "dipole", "at": [0, 0], "angle": angle}
    power = quiet_case(tmp_path, job(background=layers("clear"), source=source))["power"]
    stretch = math.sqrt(4.9 / 3.5) ** (-1 if angle else 1)
    assert power["incident"] == pytest.approx(stretch * 0.65 / (16 * math.pi), rel=3e-3)
    assert [power["purcell"], power["up"]] == pytest.approx([1, 0.5], rel=3e-3)


def test_a_beam_from_a_crystal_substrate_keeps_its_power(tmp_path):
    beam = {"type": "gaussian_beam", "center": [0, 0], "waist": 0.8, "angle": 20}
    keys = job(
        background=layers("clear", 0, "air"), shapes=[block([-0.1, 0.1], [0, 0.3], "clear")], source=beam
    )
    assert quiet_case(tmp_path, keys)["power"]["total"] == pytest.approx(1, abs=1e-3)
    refused = colonnade("check", save(tmp_path / "grid.json", {**keys, "solver": {"scheme": "grid"}}), code=2)
    assert "xx and yy differ" in refused.stderr


@pytest.mark.parametrize(
    "monitor",
    [
        {"type": "flux", "from": [-0.05, -0.6], "to": [0.05, -0.6]},
        {"type": "far_field", "angles": [170, 190]},
        {"type": "line", "from": [-0.1, 0.1], "to": [0.1, 0.1]},
    ],
    ids=lambda monitor: monitor["type"],
)
def test_the_estimate_covers_a_monitors_figures(monitor, tmp_path):
    keys = job(polarization="TE", shapes=[block([-0.3, 0.3], [0, 0.2], "silicon")], monitors={"own": monitor})
    found = run(tmp_path, {**keys, "solver": {"resolution": 24}})["cases"][0]
    truth = quiet_case(tmp_path, {**keys, "solver": {"accuracy": 1e-4}}, "truth")["monitors"]["own"]
    for key in truth.keys() & {"power", "peak_power_per_degree", "peak_intensity"}:
        assert abs(found["monitors"]["own"][key] / truth[key] - 1) < 2 * found["grid_error"]
