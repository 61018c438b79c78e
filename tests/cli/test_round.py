"""Bodies of revolution, against the independent solver and against closed forms."""

import csv
import math
import signal
import sys

import pytest
from driver import (
    ROOT,
    SANITIZED,
    colonnade,
    load,
    mpirun,
    needs_mpi,
    outcome,
    relative_error,
    run,
    save,
    start,
    wait_for_iteration,
)

sys.path.insert(0, str(ROOT / "tests/reference"))
import dipole_stack  # noqa: E402
import solve_job  # noqa: E402

CASES = sorted(file for file in (ROOT / "tests/cases/round").glob("*.json") if ".expected" not in file.name)
GOLD = [-21.0, 1.4]
MATERIALS = {
    "glass": {"index": 1.46},
    "core": {"index": 2.3},
    "dye": {"index": [2.0, 0.3]},
    "gold": {"permittivity": GOLD},
}
ON_GLASS = [{"material": "glass", "top": 0}, {"material": "air"}]
ON_A_GUIDE = [{"material": "glass", "top": -0.12}, {"material": "core", "top": 0}, {"material": "air"}]
BEAM = {"type": "gaussian_beam", "center": [0, 0.3], "waist": 0.6}
UPRIGHT, FLAT = ({"type": "dipole", "at": [0, 0.07], "angle": angle} for angle in (0, 90))


def rings(**changes):
    edges = {"type": "edges", "edges": [0, 0.13, 0.26, 0.4, 0.55, 0.7]}
    keys = {"x": [0, 0.8], "y": [0, 0.2], "material": "core", "min_feature": 0.04, "start": edges}
    return {"type": "pillars", **keys, **changes}


def job(**changes):
    """A change to None removes a key."""
    keys = {
        "version": 1,
        "unit": "um",
        "wavelength": 0.5,
        "geometry": "axisymmetric",
        "materials": MATERIALS,
        "background": ON_GLASS,
        "design": [rings()],
        "source": {"type": "plane_wave"},
        **changes,
    }
    return {key: value for key, value in keys.items() if value is not None}


def lens(**changes):
    keys = {
        "objective": {"type": "strehl", "focus": [0, 1.5, 0]},
        "optimizer": {"type": "adam", "iterations": 8},
    }
    return job(**keys | changes)


@pytest.mark.parametrize("file", CASES, ids=lambda file: file.stem)
def test_case_is_within_one_percent(file, tmp_path):
    result, truth = run(tmp_path, load(file)), load(file.with_suffix(".expected.json"))["cases"][0]
    found = result["cases"][0]
    errors = [
        relative_error(found["monitors"]["probe"][name], values)
        for name, values in truth.get("monitors", {}).get("probe", {}).items()
    ]
    if "objective" in truth:
        errors.append(abs(found["objective"] / truth["objective"] - 1))
    if "power" in truth:
        errors.append(abs(found["power"]["purcell"] / truth["power"]["purcell"] - 1))
    assert max(errors) < 0.01
    assert found["power"]["total"] == pytest.approx(1, abs=0.005)
    assert result["warnings"] == []


@pytest.mark.parametrize("height", [0.015, 0.12])
def test_the_field_straight_above_a_wall_is_the_references(height, tmp_path):
    disc = {"type": "rectangle", "x": [0, 0.17], "y": [0, 0.2], "material": "core"}
    probe = {"type": "points", "at": [[0.17 + beside, 0.2 + height] for beside in (-0.005, 0, 0.002)]}
    result = run(tmp_path, job(design=None, shapes=[disc], monitors={"probe": probe}))
    truth = solve_job.solve_job(tmp_path / "run.json", order=5, grading=2)["cases"][0]["monitors"]["probe"]
    for name in ("Ex", "Ey"):
        assert relative_error(result["cases"][0]["monitors"]["probe"][name], truth[name]) < 0.01
    assert result["warnings"] == []


@pytest.mark.parametrize("angle", [0, 90])
@pytest.mark.parametrize(
    "layers, faces, y",
    [
        (["glass", "core", "air"], [-0.12, 0], -0.04),
        (["glass", "core", "air"], [-0.12, 0], 0.4),
        (["gold", "glass", "air"], [0, 0.1], 0.015),
        (["gold", "air"], [0], 0.001),
        (["dye", "air"], [0], 0.004),
    ],
    ids=["in a guide", "far above it", "near gold", "1 nm over gold", "over an absorber"],
)
def test_a_dipole_in_a_bare_stack_emits_sommerfelds_power(layers, faces, y, angle, tmp_path):
    background = [{"material": name, "top": top} for name, top in zip(layers, faces, strict=False)]
    source = {"type": "dipole", "at": [0, y], "angle": angle}
    result = run(tmp_path, job(design=None, background=[*background, {"material": "air"}], source=source))
    values = {"glass": 1.46**2, "core": 2.3**2, "dye": (2 + 0.3j) ** 2, "air": 1, "gold": complex(*GOLD)}
    truth = dipole_stack.purcell([values[name] for name in layers], faces, y, 0.5, angle == 0)
    power = result["cases"][0]["power"]
    assert power["purcell"] == pytest.approx(truth, rel=0.005)
    assert power["total"] == pytest.approx(1, abs=0.005)


@pytest.mark.parametrize(
    "source",
    [
        {"type": "plane_wave", "angle": -12, "from": "above"},
        BEAM,
        {"type": "dipole", "at": [0, 0.6], "angle": 0},
    ],
    ids=lambda source: source["type"],
)
def test_the_power_balances_with_guided_and_absorbed_light(source, tmp_path):
    result = run(tmp_path, job(background=ON_A_GUIDE, design=[rings(material="dye")], source=source))
    power = result["cases"][0]["power"]
    assert min(power["guided"], power["absorption"]) > 0.0005
    assert power["total"] == pytest.approx(1, abs=0.003)


def test_a_closed_surface_passes_what_the_dipole_emits(tmp_path):
    sides = {
        "top": ([0, 0.6], [0.9, 0.6]),
        "wall": ([0.9, -0.3], [0.9, 0.6]),
        "bottom": ([0, -0.3], [0.9, -0.3]),
    }
    monitors = {name: {"type": "flux", "from": ends[0], "to": ends[1]} for name, ends in sides.items()}
    found = run(tmp_path, job(source=FLAT, monitors=monitors))["cases"][0]["monitors"]
    top, wall, bottom = (found[name]["fraction"] for name in sides)
    assert top + wall - bottom == pytest.approx(1, abs=0.01)


@pytest.mark.parametrize(
    "source", [{"type": "plane_wave", "angle": 4}, BEAM, FLAT], ids=lambda source: source["type"]
)
def test_a_cone_as_wide_as_the_sky_holds_all_that_goes_up(source, tmp_path):
    found = run(tmp_path, job(source=source, objective={"type": "far_field", "angles": [-90, 90]}))["cases"][
        0
    ]
    assert found["objective"] == pytest.approx(found["power"]["up"], rel=0.003)


def test_a_beam_overlaps_itself_and_a_shifted_copy(tmp_path):
    waist, shift = 3, 40
    source = {"type": "gaussian_beam", "center": [0, 0], "waist": waist}
    cases = [
        {"objective": {"type": "gaussian_overlap", "center": [0, y], "waist": waist}} for y in (0, shift)
    ]
    result = run(tmp_path, job(background=None, design=None, source=source, cases=cases))
    rayleigh = math.pi * waist**2 / 0.5
    truth = [1, 1 / (1 + (shift / 2 / rayleigh) ** 2)]
    assert [case["objective"] for case in result["cases"]] == pytest.approx(truth, rel=0.002)
    assert result["cases"][0]["power"]["incident"] == pytest.approx(math.pi * waist**2 / 2, rel=0.002)


@pytest.mark.skipif(SANITIZED, reason="It would take half a minute")
def test_the_spot_of_a_zone_plate_follows_an_oblique_wave(tmp_path):
    focus = 6.0
    edges = [math.sqrt((focus + n * 0.25) ** 2 - focus**2) for n in range(5)] + [3.9]
    plate = rings(x=[0, 3.9], y=[-0.19, 0], start={"type": "edges", "edges": edges})
    cases = [{"source": {"type": "plane_wave", "angle": angle}} for angle in (0, 3)]
    goal = {"type": "strehl", "focus": [0, focus]}
    result = run(tmp_path, job(background=None, design=[plate], objective=goal, cases=cases))
    straight, tilted = (case["lens"] for case in result["cases"])
    assert straight["spot_width"] == pytest.approx(straight["ideal_spot_width"], rel=0.15)
    assert straight["peak_y"] == pytest.approx(focus, abs=straight["depth_of_focus"] / 4)
    assert straight["encircled"]["share"][-1] > straight["focusing_efficiency"] > 0.2
    assert tilted["peak_x"] == pytest.approx(focus * math.tan(math.radians(3)), rel=0.15)


@pytest.mark.parametrize(
    "changes",
    [
        {"objective": {"type": "intensity", "at": [0.1, 1, 0.2]}, "source": BEAM},
        {"objective": {"type": "gaussian_overlap", "center": [0, 1], "waist": 0.8}, "source": FLAT},
        {"objective": {"type": "far_field", "angles": [0, 40]}, "source": UPRIGHT},
        {"objective": {"type": "purcell"}, "source": FLAT, "free": {"design.0.y.1": [0.15, 0.3]}},
        {"objective": {"type": "strehl", "focus": [0, 1.5]}, "cases": [{"edge_bias": -0.005}]},
    ],
    ids=lambda changes: changes["objective"]["type"],
)
def test_the_gradient_passes_its_check(changes, tmp_path):
    colonnade("check-gradient", save(tmp_path / "job.json", job(**changes)))


def test_a_run_improves_resumes_exactly_and_can_be_swept(tmp_path):
    keys = lens(optimizer={"type": "adam", "iterations": 40})
    result = run(tmp_path, keys)
    assert result["verified"]["objective"] > 1.5 * result["history"][0]
    process = start("run", tmp_path / "run.json", "-o", tmp_path / "broken")
    wait_for_iteration(process, 1)
    process.send_signal(signal.SIGKILL)
    process.communicate()
    colonnade("resume", tmp_path / "broken")
    assert outcome(tmp_path / "broken") == outcome(tmp_path / "run")

    colonnade("sweep", tmp_path / "run", "-o", tmp_path / "sweep", "--vary", "wavelength=0.5,0.6")
    rows = list(csv.DictReader((tmp_path / "sweep/sweep.csv").read_text().splitlines()))
    assert float(rows[0]["objective"]) == pytest.approx(result["verified"]["objective"], rel=0.01)
    assert float(rows[1]["objective"]) != pytest.approx(float(rows[0]["objective"]), rel=0.01)


@needs_mpi
def test_three_ranks_give_what_one_process_gives(tmp_path):
    keys = lens(
        optimizer={"type": "adam", "iterations": 2},
        monitors={"in": {"type": "points", "at": [[0.6, 0.1, 0.1]]}},
    )
    alone = run(tmp_path, keys)
    mpirun(3, "run", tmp_path / "run.json", "-o", tmp_path / "shared")
    shared = load(tmp_path / "shared/result.json")
    assert shared["ranks"] == 3
    assert shared["history"] == pytest.approx(alone["history"], rel=1e-3)
    fields = [result["cases"][0]["monitors"]["in"]["Ex"] for result in (shared, alone)]
    assert relative_error(*fields) < 1e-3


def test_check_counts_an_oblique_waves_orders(tmp_path):
    oblique = job(source={"type": "plane_wave", "angle": 20})
    assert "azimuthal orders" in colonnade("check", save(tmp_path / "job.json", oblique)).stdout


DISC = {"type": "rectangle", "x": [-0.5, 0.5], "y": [-0.1, 0], "material": "core"}


@pytest.mark.parametrize(
    "changes, words",
    [
        ({"shapes": [DISC]}, ["shapes[0].x", "radius"]),
        ({"design": [rings(x=[-0.1, 0.8])]}, ["design[0].x", "radius"]),
        ({"polarization": "TE"}, ["polarization", "vector field"]),
        ({"cases": [{"polarization": "TM"}]}, ["cases[0].polarization", "vector field"]),
        ({"period": 1}, ["period", "radius"]),
        ({"symmetry": "mirror"}, ["symmetry", "even already"]),
        ({"source": FLAT | {"at": [0.1, 0.07]}}, ["source.at", "on the axis"]),
        ({"source": FLAT | {"at": [0, 0.07, 0.1]}}, ["source.at", "z = 0"]),
        ({"source": FLAT | {"angle": 45}}, ["source.angle", "across it"]),
        ({"source": BEAM | {"angle": 5}}, ["source.angle", "along the axis"]),
        ({"source": {"type": "guided_mode"}}, ["source.type", "dipole"]),
        (
            {"source": {"type": "plane_wave", "angle": 30}, "design": [rings(x=[0, 50])]},
            ["angle = 30", "limit is 200"],
        ),
        ({"monitors": {"p": {"type": "points", "at": [[0, 1e5, 1e5]]}}}, ["monitors.p.at", "far_field"]),
        ({"objective": {"type": "intensity", "at": [1e5, 1e5]}}, ["from the axis", "limit"]),
        ({"solver": {"scheme": "grid"}}, ["solver.scheme", "axisymmetric"]),
        (
            {"shapes": [{"type": "ellipse", "center": [1, 1], "radii": [0.1, 0.1], "material": "core"}]},
            ["shapes[0]", "walls"],
        ),
        (
            {"objective": {"type": "gaussian_overlap", "center": [0.2, 1], "waist": 1}, "source": BEAM},
            ["along the axis"],
        ),
        (
            {"geometry": None, "monitors": {"p": {"type": "points", "at": [[0, 1, 2]]}}},
            ["monitors.p.at", "has a z"],
        ),
    ],
    ids=lambda value: value[0] if isinstance(value, list) else "",
)
def test_what_breaks_the_symmetry_is_refused(changes, words, tmp_path):
    message = colonnade("check", save(tmp_path / "job.json", job(**changes)), code=2).stderr
    assert all(word in message for word in ["job.json", *words]), message
