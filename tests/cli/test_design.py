"""What a designer gets without choosing: starts, optimizers, free numbers and constraints."""

import csv
import math
import shutil

import pytest
from driver import colonnade, lens, load, outcome, region, run, save

REFLECTION = {"type": "mode_overlap", "towards": "left"}


def on_walls(**changes):
    return lens(**{"solver": {"scheme": "walls"}, "optimizer": {"iterations": 30}, **changes})


def grooves(y, **changes):
    return {"type": "pillars", "x": [-3, 4], "y": y, "material": "oxide", "min_feature": 0.1, **changes}


def coupler(**changes):
    """For a small fibre, so that it has ten periods."""
    job = {
        "version": 1,
        "unit": "um",
        "wavelength": 1.55,
        "materials": {"silicon": {"index": 3.476}, "oxide": {"index": 1.444}},
        "background": [
            {"material": "oxide", "top": -0.22},
            {"material": "silicon", "top": 0},
            {"material": "oxide"},
        ],
        "design": [grooves([-0.11, 0])],
        "source": {"type": "guided_mode"},
        "objective": {"type": "gaussian_overlap", "center": [0, 0.5], "waist": 2, "angle": 12},
        "solver": {"scheme": "walls"},
    }
    return job | changes


def coating(**changes):
    """A film on glass, whose best index and thickness are known."""
    job = {
        "version": 1,
        "unit": "um",
        "wavelength": 0.6,
        "period": 0.2,
        "materials": {"glass": {"index": 2.25}, "film": {"index": 1.3}},
        "background": [
            {"material": "glass", "top": 0},
            {"material": "film", "top": 0.07},
            {"material": "air"},
        ],
        "source": {"type": "plane_wave"},
        "objective": {"type": "diffraction_order", "order": 0},
        "free": {"background.1.top": [0.02, 0.2], "materials.film.index": [1.1, 2]},
        "optimizer": {"iterations": 25},
    }
    return job | changes


def test_free_numbers_find_the_quarter_wave_coating(tmp_path):
    result = run(tmp_path, coating())
    assert result["free"] == load(tmp_path / "run/design.json")["free"]
    assert result["free"] == pytest.approx({"background.1.top": 0.1, "materials.film.index": 1.5}, rel=0.005)
    assert result["verified"]["objective"] == pytest.approx(1, abs=1e-4)
    assert result["cases"][0]["permittivities"]["film"][0] == pytest.approx(2.25, rel=0.01)


def test_a_free_number_stops_at_the_end_of_its_range(tmp_path):
    result = run(tmp_path, coating(free={"background.1.top": [0.02, 0.08]}))
    assert result["free"] == {"background.1.top": pytest.approx(0.08, abs=1e-12)}


def test_worst_levels_its_cases(tmp_path):
    # A film reflects alike where its phases are equally far from a quarter wave.
    cases = [{"wavelength": 0.4}, {"wavelength": 0.8}]
    job = coating(cases=cases, combine="worst", free={"background.1.top": [0.02, 0.14]})
    result = run(tmp_path, job | {"optimizer": {"iterations": 60}})
    assert result["free"]["background.1.top"] == pytest.approx(1 / (2 * 1.3 * (1 / 0.4 + 1 / 0.8)), rel=0.003)

    colours = [{"wavelength": 0.42}, {"wavelength": 0.6}]
    job = on_walls(cases=colours, combine="worst", symmetry="mirror", optimizer={"iterations": 100})
    blue, red = run(tmp_path, job, name="lens")["verified"]["cases"]
    assert blue == pytest.approx(red, rel=0.01)


def test_a_run_with_all_of_it_resumes_exactly_and_is_swept_and_continued_as_it_ended(tmp_path):
    job = on_walls(
        design=[region(start={"type": "random"})],
        free={"design.0.y.1": [0.3, 0.7]},
        constraints=[{"objective": {"type": "intensity", "at": [1, 2]}, "at_most": 0.2}],
        optimizer={"iterations": 24, "starts": 3},
    )
    result = run(tmp_path, job)
    height = result["free"]["design.0.y.1"]
    assert height != 0.5
    assert result["objective"] > 2 * result["start_objective"]

    broken = shutil.copytree(tmp_path / "run", tmp_path / "broken")
    (broken / "checkpoint.previous.bin").replace(broken / "checkpoint.bin")
    (broken / "result.json").unlink()
    colonnade("resume", broken)
    assert outcome(broken) == outcome(tmp_path / "run")

    colonnade("sweep", tmp_path / "run", "-o", tmp_path / "sweep", "--vary", "wavelength=0.5")
    with (tmp_path / "sweep/sweep.csv").open(encoding="utf-8") as table:
        (row,) = csv.DictReader(table)
    assert float(row["objective"]) == pytest.approx(result["verified"]["objective"], rel=0.01)

    again = job | {"design": [region(start={"type": "file", "file": "run/design.json"})]}
    polished = run(tmp_path, again | {"optimizer": {"iterations": 2}}, name="again")
    assert polished["start_objective"] == pytest.approx(result["objective"], rel=0.01)
    del again["free"], again["optimizer"]
    assert f"design.0.y.1 = {height:.9g}" in " ".join(run(tmp_path, again, name="fixed")["warnings"])


@pytest.mark.parametrize("solver", [{"scheme": "walls"}, {"resolution": 16}])
def test_the_gradient_by_free_numbers_and_of_constraints_is_checked(tmp_path, solver):
    job = on_walls(
        free={"design.0.y.1": [0.3, 0.7], "objective.focus.0": [-1, 1]},
        constraints=[{"objective": {"type": "intensity", "at": [1, 2]}, "at_least": 3}],
        solver=solver,
    )
    said = colonnade("check-gradient", save(tmp_path / "job.json", job)).stdout
    assert "design.0.y.1" in said
    assert "objective.focus.0" in said


@pytest.mark.parametrize(
    ("free", "words"),
    [
        ({"design.0.y.0": [-0.1, 0.6]}, ["design.0.y.0 = 0.6", "design[0].y"]),
        (
            {"design.0.y.0": [0, 0.3], "design.0.y.1": [0.2, 0.6]},
            ["design.0.y.0 = 0.3 and design.0.y.1 = 0.2", "design[0].y"],
        ),
        ({"design.0.height": [0, 1]}, ['"design.0.height"', "no such number"]),
        ({"design.1.y.0": [0, 1]}, ['"design.1.y.0"', "length 1"]),
        ({"design.0.material": [0, 1]}, ['"nitride"', "a single number"]),
        ({"design.0.y": [0, 1]}, ["design.0.y.0"]),
        ({"design.0.min_feature": [0.01, 1]}, ["optimized already"]),
        ({"solver.accuracy": [0.01, 0.1]}, ["no part of the device"]),
        ({"design.0.y.1": [0.6, 1]}, ["0.5", "[0.6, 1]"]),
        ({"design.0.y.1": [0.7, 0.3]}, ["design.0.y.1"]),
    ],
)
def test_bad_free_numbers_are_refused_before_any_solve(tmp_path, free, words):
    job = save(tmp_path / "job.json", on_walls(free=free))
    said = colonnade("run", job, "-o", tmp_path / "run", code=2).stderr
    assert all(word in said for word in ["job.json", "free", *words]), said
    assert not (tmp_path / "run").exists()


def test_a_polished_design_is_not_knocked_down(tmp_path):
    first = run(tmp_path, on_walls(optimizer={"iterations": 80}))
    job = on_walls(design=[region(start={"type": "file", "file": "run/design.json"}, topology="frozen")])
    for name, optimizer in ("auto", {}), ("lbfgs", {"type": "lbfgs"}):
        result = run(tmp_path, job | {"optimizer": {"iterations": 20, **optimizer}}, name=name)
        assert result["start_objective"] == pytest.approx(first["objective"], rel=1e-3)
        assert min(result["history"]) > 0.99 * result["start_objective"]
        assert result["objective"] >= result["start_objective"]


def test_a_constraint_is_met_at_its_limit_or_else_reported(tmp_path):
    # With the film's index fixed, the best transmission under a limit is that limit.
    limited = coating(free={"background.1.top": [0.02, 0.11]}, optimizer={"iterations": 60})
    reflection = {"type": "diffraction_order", "order": 0, "towards": "below"}
    result = run(tmp_path, limited | {"constraints": [{"objective": reflection, "at_least": 0.1}]})
    assert 0.1 <= result["cases"][0]["constraints"][0] < 0.103
    assert result["objective"] == pytest.approx(1 - result["cases"][0]["constraints"][0])
    assert result["warnings"] == []

    limited["free"] = {"background.1.top": [0.02, 0.2]}
    result = run(
        tmp_path, limited | {"constraints": [{"objective": reflection, "at_most": 0.001}]}, name="unmet"
    )
    least = ((2.25 - 1.3**2) / (2.25 + 1.3**2)) ** 2
    assert result["verified"]["constraints"] == [[pytest.approx(least, rel=0.01)]]
    (warning,) = result["warnings"]
    assert "constraints[0]" in warning
    assert f"{result['verified']['constraints'][0][0]:.4g}" in warning


def test_the_coupler_start_obeys_the_grating_equation_from_either_side(tmp_path):
    result = run(tmp_path, coupler())
    assert result["objective"] > 0.8 * result["cases"][0]["power"]["up"]
    edges = load(tmp_path / "run/design.json")["regions"][0]["edges"]
    # The local index lies between those of the modes of 220 nm and of 110 nm.
    index = 1.55 / (edges[-2] - edges[-4]) + 1.444 * math.sin(math.radians(12))
    assert 2.26 < index < 2.85

    beam = {"type": "gaussian_beam", "center": [0, 0.5], "waist": 2, "angle": 12, "from": "above"}
    back = coupler(source=beam, objective={"type": "mode_overlap"}, design=[grooves([-0.11, 0], x=[-4, 3])])
    assert run(tmp_path, back, name="back")["objective"] == pytest.approx(result["objective"], rel=0.01)


def test_two_rows_start_staggered_and_end_without_reflection(tmp_path):
    job = coupler(
        design=[grooves([-0.11, 0]), grooves([-0.22, -0.11])],
        constraints=[{"objective": REFLECTION, "at_most": 0.002}],
        optimizer={"iterations": 40},
    )
    result = run(tmp_path, job)
    # One row in a symmetric cladding sends about as much down as up.
    assert result["start_objective"] > 0.7
    assert result["verified"]["objective"] > 0.85
    assert result["cases"][0]["power"]["reflection"] < 0.002
