"""Sweeps from Python, and their report."""

import csv
import json
import math
import re

import numpy as np
import pytest

import colonnade
from support import lens, pillars, program, round_lens

SMALL = lens(design=[pillars(0.5)], solver={"resolution": 12, "verify": False})


class Bright(colonnade.Objective):
    """It keeps state between its calls, as points side by side would spoil."""

    def measurements(self, context):
        self.wavelength = context.wavelength
        if context.wavelength > 0.9:
            raise ZeroDivisionError("too red")
        return [colonnade.PointField((0, 2), "Ez")]

    def score(self, context, amplitudes):
        return self.wavelength * abs(amplitudes[0]) ** 2, self.wavelength * amplitudes.conj()


def write_sweep(folder, job, axes, figures, status="finished"):
    """A folder as docs/sweeps.md describes it. `figures` holds functions of the varied values."""
    folder.mkdir(exist_ok=True)
    points = np.stack(np.meshgrid(*axes.values(), indexing="ij"), -1).reshape(-1, len(axes))
    vary = [{"path": path, "values": list(map(float, values))} for path, values in axes.items()]
    state = {"status": status, "vary": vary, "solved": len(points), "failed": 0, "seconds": 1, "warnings": []}
    (folder / "sweep.json").write_text(json.dumps({"version": 1} | state))
    (folder / "job.json").write_text(json.dumps(job))
    with (folder / "sweep.csv").open("w", newline="") as stream:
        rows = ([*point, 0, *(figure(*point) for figure in figures.values()), ""] for point in points)
        csv.writer(stream).writerows([[*axes, "case", *figures, "error"], *rows])
    return folder


def without_classes(page):
    return re.sub(r"<td class=[^>]*>", "<td>", page)


def pictures(folder):
    return {file.stem for file in (folder / "figures").iterdir()}


def test_the_arrays_are_those_of_single_runs():
    seen = []
    vary = {"wavelength": np.array([0.6, 0.5]), "source.angle": "0:10:3"}
    sweep = colonnade.sweep(SMALL, vary, on_progress=lambda *counts: seen.append(counts))
    assert sweep.status == "finished" and seen[-1] == (6, 6)
    assert sweep["source.angle"].tolist() == [0, 5, 10] * 2 and set(sweep["polarization"]) == {"TE"}
    single = colonnade.run(SMALL | {"wavelength": 0.6, "source": {"type": "plane_wave", "angle": 10}})
    assert sweep.grid("objective").shape == (2, 3)
    assert sweep.grid("objective")[0, 2] == pytest.approx(single.objective, rel=1e-6)
    reflection = single.summary["cases"][0]["power"]["reflection"]
    assert sweep["power.reflection"][2] == pytest.approx(reflection, rel=1e-5)

    again = colonnade.sweep(single, {"wavelength": [0.6]})
    assert again["objective"] == pytest.approx([single.objective], rel=1e-6)
    figure = sweep.plot("power.reflection")
    drawn = np.array(figure.axes[0].collections[0].get_array())
    assert drawn.reshape(3, 2) == pytest.approx(sweep.grid("power.reflection")[::-1].T)
    assert figure._repr_png_().startswith(b"\x89PNG")
    for wrong in (lambda: sweep.grid("power"), lambda: sweep.plot("error"), lambda: sweep.plot(case=1)):
        with pytest.raises(colonnade.InputError):
            wrong()


def test_a_python_objective_is_swept_and_its_exception_marks_one_point(tmp_path):
    job = SMALL | {"objective": Bright(), "monitors": {"spot": {"type": "points", "at": [[0, 2]]}}}
    with pytest.warns(UserWarning) as told:
        sweep = colonnade.sweep(job, {"wavelength": [0.5, 0.6, 1, 0.7]}, tmp_path)
    assert "1 of 4 points failed" in str(told[-1].message)
    intensity = sweep["monitors.spot.Ez.0.0"] ** 2 + sweep["monitors.spot.Ez.0.1"] ** 2
    assert sweep["objective"] == pytest.approx(sweep["wavelength"] * intensity, rel=1e-3, nan_ok=True)
    assert np.isnan(sweep["objective"]).tolist() == [False, False, True, False]
    assert "too red" in sweep["error"][2]
    assert "Bright" in program("resume", tmp_path, expect=2).stderr
    assert "too red" in colonnade.report(sweep).read_text()
    with pytest.raises(ZeroDivisionError):
        colonnade.sweep(job, {"wavelength": [1, 1.1]})


def test_an_interrupted_sweep_goes_on_with_the_same_call(tmp_path):
    def stop(done, points):
        raise KeyboardInterrupt

    vary = {"wavelength": "0.5:0.6:20"}
    with pytest.raises(KeyboardInterrupt):
        colonnade.sweep(SMALL | {"objective": Bright()}, vary, tmp_path, on_progress=stop)
    part = colonnade.Sweep(tmp_path)
    solved = np.isfinite(part.grid("objective"))
    assert part.status == "interrupted" and solved.any()
    with pytest.raises(colonnade.InputError, match="call `sweep` again"):
        colonnade.resume(tmp_path)
    whole = colonnade.sweep(SMALL | {"objective": Bright()}, vary, tmp_path).grid("objective")
    assert np.isfinite(whole).all() and (whole[solved] == part.grid("objective")[solved]).all()


@pytest.mark.parametrize(
    "vary",
    [
        {},
        ["wavelength"],
        {"colour": [1]},
        *({"wavelength": v} for v in (0.5, [], [math.nan], [1j], ["a"], "1:2")),
    ],
    ids=str,
)
def test_bad_values_are_an_input_error(vary):
    with pytest.raises(colonnade.InputError):
        colonnade.sweep(SMALL, vary)


def test_a_couplers_report_has_the_peak_in_decibels_and_the_widths_of_a_gaussian(tmp_path):
    job = lens(objective={"type": "gaussian_overlap"})
    axes = {"wavelength": np.linspace(1.6, 1.5, 201), "objective.center.0": np.linspace(-2, 2, 5)}

    def efficiency(wavelength, x):
        return 0.5 * math.exp(-(((wavelength - 1.54) / 0.02) ** 2) - (x / 5) ** 2)

    program("report", write_sweep(tmp_path, job, axes, {"objective": efficiency}))
    page = without_classes((tmp_path / "report.html").read_text())
    assert "(-3.01 dB)" in page and "wavelength = 1.54 µm, objective.center.0 = 0 µm" in page
    for drop in (1, 3):
        width = re.search(rf"{drop} dB width</td><td>wavelength</td><td>([\d.]+)", page)[1]
        assert float(width) == pytest.approx(2 * 0.02 * math.sqrt(drop / 10 * math.log(10)), rel=2e-3)
        assert f"{drop} dB width</td><td>objective.center.0</td><td>over 4 µm" in page
    assert pictures(tmp_path) == {"sweep-0-peak", "sweep-0-curves", "sweep-0-cuts"}


def test_a_unit_cell_has_its_unwrapped_phase_beside_its_transmission(tmp_path):
    job = {key: value for key, value in lens(period=0.3).items() if key != "objective"}
    fills = np.linspace(0.1, 0.9, 30)
    figures = {
        "orders.above.0.efficiency": lambda fill: 1 - fill / 5,
        "orders.above.0.phase": lambda fill: np.angle(np.exp(10j * fill)),
        "orders.below.0.efficiency": lambda fill: fill / 5,
    }
    sweep = colonnade.Sweep(write_sweep(tmp_path, job, {"design.0.start.fill": fills}, figures))
    transmission, phase = (axes.lines[0].get_ydata() for axes in sweep.plot().axes)
    assert transmission == pytest.approx(1 - fills / 5) and phase == pytest.approx(10 * fills)
    assert f"spans {8 / (2 * math.pi):.2f} × 2π" in colonnade.report(sweep).read_text()


def test_the_cases_of_a_round_sweep_are_drawn_together(tmp_path):
    job = round_lens(cases=[{}, {"wavelength": 0.6}])
    write_sweep(tmp_path, job, {"design.0.y.1": [0.3, 0.4]}, {})
    (tmp_path / "sweep.csv").write_text("design.0.y.1,case,objective\n0.3,0,1\n0.3,1,2\n0.4,0,3\n0.4,1,4\n")
    colonnade.report(tmp_path)
    assert "sweep-cases" in pictures(tmp_path)


def test_a_taper_and_a_coat_have_their_units(tmp_path):
    paths = {"design.0.taper": [1, 2], "design.0.coat.thickness": [0.01, 0.02]}
    sweep = colonnade.Sweep(write_sweep(tmp_path, lens(), paths, {"lens.depth_of_focus": lambda a, b: a}))
    axes = sweep.plot("lens.depth_of_focus").axes[0]
    labels = axes.get_xlabel(), axes.get_ylabel(), axes.get_title("left")
    assert [label.split()[-1] for label in labels] == ["(°)", "(µm)", "(µm)"]


def test_three_paths_are_cut_through_the_peak_and_names_are_only_text(tmp_path):
    axes = {"wavelength": [0.4, 0.5, 0.6], "monitors.<b>$_^$.to.0": [0, 1], "source.angle": np.arange(12.0)}
    figures = {"objective": lambda a, b, c: -((a - 0.5) ** 2) - b - (c - 7) ** 2}
    page = colonnade.report(write_sweep(tmp_path, lens(), axes, figures, "interrupted")).read_text()
    assert "wavelength = 0.5 µm, monitors.&lt;b&gt;$_^$.to.0 = 0 µm, source.angle = 7°" in page
    assert "dB width" not in page and "was interrupted" in page and "sweep-0-cuts" in pictures(tmp_path)

    (tmp_path / "sweep.csv").write_text("wavelength,case\n1,2,3\n")
    assert "not as Colonnade wrote it" in program("report", tmp_path, expect=2).stderr
    (tmp_path / "sweep.csv").unlink()
    assert "<img" not in colonnade.report(tmp_path).read_text() and not pictures(tmp_path)


def test_a_width_is_not_claimed_across_a_gap_or_from_one_sample(tmp_path):
    axes = {"wavelength": [1, 2, 3, 4, 5], "source.angle": [0, 1, 2]}
    spectrum = {1: 0.1, 2: math.nan, 3: 1, 4: 0.9, 5: 0.1}
    figures = {"objective": lambda wavelength, angle: spectrum[wavelength] * (angle == 1)}
    page = without_classes(colonnade.report(write_sweep(tmp_path, lens(), axes, figures)).read_text())
    assert "3 dB width</td><td>wavelength</td><td>over 1.499 µm" in page
    assert "3 dB width</td><td>source.angle</td><td>roughly 1°" in page
