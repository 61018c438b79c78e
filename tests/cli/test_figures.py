"""A lens's figures against Gaussian optics and finite elements, and what the closing summary says."""

import math
from pathlib import Path
from typing import Any

import pytest
from driver import ROOT, colonnade, lens, load, run, save

JOBS = ROOT / "tests/monitors/jobs"
WAIST = 3.0


def bare_beam(center: list[float], angle: float, **changes: Any) -> dict[str, Any]:
    """A beam through a film too faint to matter, so that its waist is the spot. The wavelength is 1."""
    return {
        "version": 1,
        "unit": "um",
        "wavelength": 1,
        "polarization": "TE",
        "materials": {"film": {"index": 1.001}},
        "shapes": [{"type": "rectangle", "x": [-60, 60], "y": [-0.1, 0], "material": "film"}],
        "source": {
            "type": "gaussian_beam",
            "center": center,
            "waist": WAIST,
            "angle": angle,
            "from": "below" if center[1] > 0 else "above",
        },
        "objective": {"type": "strehl", "focus": [0, math.copysign(100, center[1])]},
        "solver": {"verify": False},
        **changes,
    }


@pytest.mark.parametrize(
    ("center", "angle", "polarization"), [([0, 100], 0, "TE"), ([75, 190], 20, "TE"), ([-25, -65], -10, "TM")]
)
def test_spot_is_the_waist_of_a_beam(
    center: list[float], angle: float, polarization: str, tmp_path: Path
) -> None:
    figures = run(tmp_path, bare_beam(center, angle, polarization=polarization))["cases"][0]["lens"]
    best, tilt = figures["best_plane"], math.radians(angle)
    # In two dimensions the peak falls as 1 / sqrt(1 + (y / rayleigh)^2).
    rayleigh = math.pi * WAIST**2 * math.cos(tilt) ** 3
    assert figures["peak_y"] == pytest.approx(center[1], abs=0.02 * rayleigh)
    assert best["peak_x"] == pytest.approx(center[0], abs=0.05 * WAIST)
    assert best["peak_intensity"] == pytest.approx(1, rel=0.002)
    assert best["spot_width"] == pytest.approx(WAIST * math.sqrt(2 * math.log(2)), rel=0.002)
    assert best.get("side_lobe", 0) < 1e-4
    assert figures["depth_of_focus"] == pytest.approx(2 * math.sqrt(3) * rayleigh, rel=0.02)

    beyond = 100 - abs(center[1])
    spread = math.hypot(1, beyond / rayleigh)
    assert figures["peak_x"] == pytest.approx(center[0] + beyond * math.tan(tilt), abs=0.1 * WAIST * spread)
    assert figures["peak_intensity"] == pytest.approx(1 / spread, rel=0.02)


def test_modulation_transfer_of_a_beam_is_a_gaussian(tmp_path: Path) -> None:
    mtf = run(tmp_path, bare_beam([0, 100], 0))["cases"][0]["lens"]["mtf"]
    cut_off = 2 * math.sin(math.atan(60 / 100))
    assert mtf["frequency"][-1] == pytest.approx(cut_off, rel=1e-6)
    gaussian = [math.exp(-((math.pi * WAIST * frequency) ** 2) / 2) for frequency in mtf["frequency"]]
    assert mtf["contrast"] == pytest.approx(gaussian, abs=0.002)
    assert mtf["ideal"] == pytest.approx([1 - f / cut_off for f in mtf["frequency"]], abs=0.015)


def test_oblique_spot_is_where_finite_elements_put_it(tmp_path: Path) -> None:
    done = colonnade("run", JOBS / "oblique_lens.json", "-o", tmp_path)
    result, expected = load(tmp_path / "result.json"), load(JOBS / "oblique_lens.expected.json")
    figures = result["cases"][0]["lens"]
    assert figures["peak_x"] == pytest.approx(expected["values"]["cases.0.lens.peak_x"], rel=0.002)
    assert not result["warnings"]
    assert "spot at (" in done.stdout

    # No pixel of a map over all that the lens lights is brighter than the spot.
    job = load(JOBS / "oblique_lens.json")
    job["monitors"] = {"all": {"type": "map", "x": [-15, 35], "y": [12, 70], "samples": [2001, 581]}}
    brightest = run(tmp_path, job)["cases"][0]["monitors"]["all"]
    assert figures["best_plane"]["peak_intensity"] == pytest.approx(brightest["peak_intensity"], rel=0.002)
    assert figures["peak_y"] == pytest.approx(brightest["peak_y"], abs=0.05 * figures["depth_of_focus"])


def test_light_from_beside_the_aperture_is_warned_of(tmp_path: Path) -> None:
    (warning,) = run(tmp_path, load(JOBS / "small_lens.json"))["warnings"]
    assert "Strehl ratio of 1.7" in warning
    assert "beside" in warning


def test_only_a_lens_has_a_lens_s_figures(tmp_path: Path) -> None:
    cases = [{}, {"objective": {"type": "intensity", "at": [0, 2.5]}}]
    first, second = run(tmp_path, lens(optimizer=None, solver=None, cases=cases))["cases"]
    assert "lens" in first
    assert "lens" not in second
    assert "objective_db" not in first


def test_coupler_is_given_in_decibels(tmp_path: Path) -> None:
    job = ROOT / "tests/cases/te_soi_coupler.json"
    done = colonnade("run", job, "-o", tmp_path)
    level = 10 * math.log10(load(job.with_suffix(".expected.json"))["cases"][0]["objective"])
    found = load(tmp_path / "result.json")["cases"][0]["objective_db"]
    assert found == pytest.approx(level, abs=0.05)
    assert f"({found:.2f} dB)" in done.stdout


def test_summary_of_many_cases_keeps_the_best_and_the_worst(tmp_path: Path) -> None:
    cases = [{"wavelength": 0.42 + 0.01 * i} for i in range(20)]
    job = lens(optimizer=None, solver={"verify": False}, cases=cases)
    done = colonnade("run", save(tmp_path / "job.json", job), "-o", tmp_path / "run")
    values = [case["objective"] for case in load(tmp_path / "run/result.json")["cases"]]
    assert done.stdout.count("cases[") <= 8
    for value in (min(values), max(values)):
        assert f"cases[{values.index(value)}]" in done.stdout
        assert f"objective {value:.5g}" in done.stdout
