"""A figure is right, or left out with the reason. A sound job gets no warning."""

import math
import random

import numpy as np
import pytest
from driver import ROOT, block, colonnade, layers, lens, load, region, run, save, simulation
from scipy.special import h1vp, hankel1, jv, jvp

SHARES = ("up", "down", "transmission", "reflection", "absorption", "guided", "guided_left", "guided_right")


def job(index, **changes):
    materials = {"own": {"index": [index.real, index.imag]}, "glass": {"index": 1.5}}
    keys = {"wavelength": 1, "materials": materials, "source": {"type": "plane_wave"}}
    return {"version": 1, "unit": "um", **keys, **changes}


def assert_balanced(case):
    power = case.get("power", {})
    assert all(-0.01 <= power.get(key, 0) <= 1.01 for key in SHARES), power
    assert power.get("total", 1) == pytest.approx(1, abs=0.01)
    assert "total" in power or case["omitted"]


def wire_cross_sections(index, radius, polarization):
    """Scattering and extinction at a wavelength of 1, from the cylinder's series."""
    order, x = np.arange(-12, 13), 2 * math.pi * radius
    ratio = index if polarization == "TE" else 1 / index
    inner, slope = jv(order, index * x), ratio * jvp(order, index * x)
    terms = (inner * jvp(order, x) - slope * jv(order, x)) / (
        inner * h1vp(order, x) - slope * hankel1(order, x)
    )
    return 2 / math.pi * np.sum(np.abs(terms) ** 2), 2 / math.pi * np.sum(terms.real)


@pytest.mark.parametrize(
    "index, radius, polarization", [(3.5, 0.04, "TE"), (2 + 0.3j, 0.2, "TE"), (0.1 + 1.05j, 0.05, "TM")]
)
def test_a_wire_has_the_cross_sections_of_its_series(index, radius, polarization, tmp_path):
    shape = {"type": "ellipse", "center": [0, 0], "radii": [radius, radius], "material": "own"}
    (case,) = run(tmp_path, job(index, polarization=polarization, shapes=[shape]))["cases"]
    found = [case["cross_sections"][key] for key in ("scattering", "extinction")]
    assert found == pytest.approx(wire_cross_sections(index, radius, polarization), rel=0.01)
    assert_balanced(case)


def test_a_speck_scatters_as_rayleigh_says(tmp_path):
    """With so little contrast, its shape does not matter."""
    disc = block([0, 0.01], [0, 0.02], "own")
    (case,) = run(tmp_path, job(1.01, geometry="axisymmetric", shapes=[disc]))["cases"]
    polarizability = 3 * (math.pi * 0.01**2 * 0.02) * (1.01**2 - 1) / (1.01**2 + 2)
    truth = (2 * math.pi) ** 4 * polarizability**2 / (6 * math.pi)
    assert case["cross_sections"]["scattering"] == pytest.approx(truth, rel=0.01)


def test_a_small_disc_has_no_transmission(tmp_path):
    (case,) = run(tmp_path, load(ROOT / "tests/cases/faults/round_above_wall.json"))["cases"]
    assert "transmission" not in case["power"]
    assert "cross_sections" in case["omitted"]["power.transmission"]
    assert case["cross_sections"]["scattering"] > 0


@pytest.mark.parametrize("seed", range(2, 8))
def test_strips_of_a_plasmonic_metal_balance(seed, tmp_path):
    draw = random.Random(seed).uniform
    strip = block([0, draw(0.08, 0.2)], [0, draw(0.03, 0.1)], "own")
    keys = job(complex(draw(0.03, 0.1), draw(1.8, 4)), polarization="TM", period=0.4, shapes=[strip])
    assert_balanced(run(tmp_path, keys)["cases"][0])


def test_a_run_fails_where_no_solve_converges(tmp_path):
    """The grid cannot follow the field at the corners of such a metal."""
    strip = block([0, 0.15], [0, 0.06], "own")
    keys = job(0.002 + 1.3j, polarization="TM", shapes=[strip], solver={"scheme": "grid"})
    colonnade("run", save(tmp_path / "job.json", keys), "-o", tmp_path / "run", code=3)
    result = load(tmp_path / "run/result.json")
    assert result["status"] == "failed" and "no solve has converged" in result["error"]
    assert not any("power" in case for case in result.get("cases", []))


def test_a_sweep_of_silver_strips_keeps_the_balance(tmp_path):
    strips = ROOT / "tests/cases/faults/silver_strips.json"
    colonnade("sweep", strips, "-o", tmp_path, "--vary", "source.angle=0,11", code=(0, 3))
    table = np.genfromtxt(tmp_path / "sweep.csv", delimiter=",", names=True, usecols="powerreflection")
    assert all(0 < value < 1 for value in table["powerreflection"])


def test_a_beam_from_an_absorber_has_no_shares(tmp_path):
    keys = job(1.5 + 0.1j, background=layers("own", 0, "air"), shapes=[block([0, 1], [0, 0.2], "glass")])
    (case,) = run(tmp_path, keys)["cases"]
    assert not case["power"].keys() & set(SHARES)
    assert "power.up" in case["omitted"]


@pytest.mark.parametrize(
    "keys",
    [
        job(0.92 + 0.006j, wavelength=0.0135, shapes=[block([-0.1, 0.1], [0, 0.08], "own")]),
        job(2.5 + 1.3j, polarization="TE", period=0.5, shapes=[block([0, 0.3], [0, 0.00034], "own")]),
    ],
    ids=["extreme ultraviolet", "graphene"],
)
def test_a_sound_job_is_not_warned_of_its_unit(keys, tmp_path):
    assert run(tmp_path, keys)["warnings"] == []


@pytest.mark.parametrize("bounds, word", [([0.1, 0.12], "upper"), ([0.1, 0.6], None)])
def test_a_free_number_on_its_bound_is_pointed_out(bounds, word, tmp_path):
    keys = lens(
        design=[region(y=[0, 0.11])],
        free={"design.0.y.1": bounds},
        optimizer={"type": "adam", "iterations": 40},
        solver={"verify": False},
    )
    said = [text for text in run(tmp_path, keys)["warnings"] if "bound" in text]
    assert [f"design.0.y.1 has ended on its {word} bound" in text for text in said] == [True] * bool(word)


def test_a_wavelength_past_a_table_of_loss_is_refused_in_a_run_and_a_sweep(tmp_path):
    (tmp_path / "dye.csv").write_text("wl,n\n0.4,2\n0.8,2\n\nwl,k\n0.4,0.05\n0.55,0.04\n")
    keys = simulation(materials={"nitride": {"file": "dye.csv"}})
    assert "0.55" in colonnade("check", save(tmp_path / "a.json", {**keys, "wavelength": 0.6}), code=2).stderr
    words = ["sweep", save(tmp_path / "b.json", keys), "-o", tmp_path / "out", "--vary", "wavelength=0.5,0.6"]
    assert "0.55" in colonnade(*words, code=(2, 3)).stderr
