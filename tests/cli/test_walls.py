"""The wall solver as a user meets it: when it runs, its gradients, and the routes that must agree."""

import platform
from pathlib import Path

import pytest
from driver import (
    ENVIRONMENT,
    ROOT,
    colonnade,
    lens,
    load,
    outcome,
    region,
    relative_error,
    run,
    save,
    simulation,
    start,
    wait_for_iteration,
)

WALLS = {"scheme": "walls", "verify": False}
GUIDE = [{"material": "air", "top": -0.15}, {"material": "nitride", "top": 0}, {"material": "air"}]
MATERIALS = {
    "nitride": {"index": 2.0},
    "crystal": {"permittivity": {"xx": 2, "yy": 3, "zz": 4, "xy": 0.5}},
    "gold": {"index": [0.5055, 10.58]},
}
both_polarizations = pytest.mark.parametrize("polarization", ["TE", "TM"])


def block(x, y, material="nitride"):
    return {"type": "rectangle", "x": x, "y": y, "material": material}


def fields(result):
    probe = result["cases"][0]["monitors"]["probe"]
    return [value for name in ("Ez", "Hx", "Hy", "Hz", "Ex", "Ey") for value in probe.get(name, [])]


def chosen(folder, job):
    lines = colonnade("check", save(folder / "job.json", job)).stdout.splitlines()
    return next(line for line in lines if line.startswith("Solver: ")).split()[1].rstrip(",")


@pytest.mark.parametrize(
    "changes, words",
    [
        (
            {"shapes": [{"type": "ellipse", "center": [0, -1], "radii": [0.2, 0.2], "material": "nitride"}]},
            "shapes[0] is an ellipse",
        ),
        (
            {
                "shapes": [block([-1, 0], [-0.1, 0]), block([0, 1], [-0.1, 0], "crystal")],
                "polarization": "TM",
            },
            "shapes[1] is a rectangle of a tensor",
        ),
        ({"design": [region(slant=10)]}, "design[0] has a slant of 10 degrees"),
        (
            {"shapes": [block([i / 100, (i + 1) / 100], [-0.1 - i / 2000, 0]) for i in range(250)]},
            "different heights",
        ),
        ({"shapes": [block([-1, 1], [-400, -399.9])]}, "basis"),
    ],
    ids=["ellipse", "tensor", "slant", "heights", "basis"],
)
def test_what_walls_cannot_serve_goes_to_the_grid_or_is_refused(changes, words, tmp_path):
    job = simulation(materials=MATERIALS, solver=None, **changes)
    assert chosen(tmp_path, job) == "grid"
    file = save(tmp_path / "walls.json", {**job, "solver": WALLS})
    message = colonnade("run", file, "-o", tmp_path / "run", code=2, memory=2**30).stderr
    assert all(part in message for part in ("walls.json", "solver.scheme", words))


def test_too_many_cross_sections_are_refused(tmp_path):
    # Each of the 12 layers is there or not by one bit of the place along x.
    shapes = [
        block([place / 1000, (place + 2**bit) / 1000], [-0.02 * (bit + 1), -0.02 * bit])
        for bit in range(12)
        for place in range(0, 4096, 2 ** (bit + 1))
    ]
    file = save(tmp_path / "job.json", simulation(shapes=shapes, solver=WALLS))
    assert "cross-sections" in colonnade("run", file, "-o", tmp_path / "run", code=2, memory=2**30).stderr


@pytest.mark.parametrize(
    "changes, key",
    [
        ({"solver": {"resolution": 20}}, "solver.resolution"),
        ({"solver": {"method": "direct"}}, "solver.method"),
        ({"solver": {"quadrature_order": 6}}, "solver.quadrature_order"),
        ({"solver": {}, "optimizer": {"type": "adam", "coarse": {"resolution": 12}}}, "optimizer.coarse"),
    ],
)
def test_a_key_of_the_grid_keeps_a_job_there(changes, key, tmp_path):
    job = lens(**changes)
    assert chosen(tmp_path, job) == "grid"
    job["solver"] = {**job["solver"], "scheme": "walls"}
    assert key in colonnade("check", save(tmp_path / "job.json", job), code=2).stderr


def test_a_folder_that_names_no_scheme_began_on_the_grid(tmp_path):
    job = lens(solver={"scheme": "grid", "verify": False})
    run(tmp_path, job)
    # Make it a folder from before there was a choice.
    record, resolved = load(tmp_path / "run/run.json"), load(tmp_path / "run/job.json")
    assert record.pop("scheme") == "grid"
    del resolved["solver"]["scheme"], resolved["optimizer"]
    save(tmp_path / "run/run.json", record)
    save(tmp_path / "run/job.json", resolved)
    for name in ("result.json", "checkpoint.bin", "checkpoint.previous.bin"):
        (tmp_path / "run" / name).unlink()
    assert chosen(tmp_path, resolved) == "walls"
    colonnade("resume", tmp_path / "run")
    assert load(tmp_path / "run/result.json")["cases"][0]["scheme"] == "grid"


def test_a_number_in_verify_checks_walls_on_the_grid(tmp_path):
    result = run(tmp_path, lens(solver={"verify": 40}))
    verified = result["verified"]
    assert load(tmp_path / "run/run.json")["scheme"] == "walls"
    assert (verified["scheme"], verified["resolution"], verified["converged"]) == ("grid", 40, True)
    assert verified["objective"] == pytest.approx(result["objective"], rel=0.01)


@pytest.mark.parametrize("scheme", ["walls", "grid"])
def test_either_solver_meets_a_tighter_accuracy(scheme, tmp_path):
    case = ROOT / "tests/cases/te_pillars.json"
    result = run(tmp_path, {**load(case), "solver": {"scheme": scheme, "accuracy": 0.001}})["cases"][0]
    truth = load(case.with_suffix(".expected.json"))["cases"][0]
    assert relative_error(result["monitors"]["probe"]["Ez"], truth["monitors"]["probe"]["Ez"]) < 0.001
    assert result["grid_error"] < 0.001


@both_polarizations
@pytest.mark.parametrize(
    "changes",
    [
        {"background": GUIDE, "shapes": None},
        {
            "background": GUIDE,
            "shapes": None,
            "design": [region(y=[-0.05, 0], material="air", start={"type": "periodic", "pitch": 0.33})],
            "source": {"type": "guided_mode"},
            "objective": {"type": "gaussian_overlap", "center": [0, 1], "waist": 1},
        },
        {"symmetry": "mirror"},
        {"cases": [{"edge_bias": 0.033}, {"edge_bias": -0.033}]},
    ],
    ids=["stack", "coupler", "mirror", "bias"],
)
def test_the_gradient_check_passes(changes, polarization, tmp_path):
    job = lens(solver=WALLS, polarization=polarization, **changes)
    assert "agrees" in colonnade("check-gradient", save(tmp_path / "job.json", job)).stdout


@pytest.mark.parametrize("name", ["te_two_rows", "tm_two_rows"])
def test_the_gradient_check_passes_where_edges_coincide(name, tmp_path):
    job = load(ROOT / f"tests/cases/{name}.json")
    job |= {"objective": {"type": "intensity", "at": [0.1, 1.5]}, "solver": WALLS}
    assert "agrees" in colonnade("check-gradient", save(tmp_path / "job.json", job)).stdout


def test_a_strip_of_infrared_metal_is_right(tmp_path):
    # The grid refuses this permittivity. The truth is from tests/reference/sem.py.
    truth = [
        [-0.9579301, -0.1995936],
        [0.0384543, 0.5385454],
        [0.9913268, -0.2615872],
        [-0.3439465, -0.1416776],
    ]
    points = [[0.1192, 0.588], [0.5001, 0.3315], [0.588, -0.1192], [0.3315, -0.5001]]
    job = simulation(
        wavelength=1.536,
        polarization="TM",
        materials=MATERIALS,
        shapes=[block([-0.2947, 0.2947], [0, 0.05903], "gold")],
        monitors={"probe": {"type": "points", "at": points}},
        design=None,
        objective=None,
        solver=None,
    )
    result = run(tmp_path, job)
    assert relative_error(result["cases"][0]["monitors"]["probe"]["Hz"], truth) < 0.003
    assert result["warnings"] == []


@pytest.mark.parametrize(
    "permittivity, changes, words",
    [
        ([-2, 0.05], {}, "traps a plasmon"),
        ([4, 0.1], {"source": {"type": "dipole", "at": [0, 0.02]}}, "lies in or on a material that absorbs"),
        ([-40, 3], {"source": {"type": "dipole", "at": [0, 0.05]}}, "lies in or on a material that absorbs"),
    ],
    ids=["corner", "dipole-inside", "dipole-on-face"],
)
def test_what_has_no_limit_in_tm_warns(permittivity, changes, words, tmp_path):
    job = simulation(
        materials={"odd": {"permittivity": permittivity}},
        shapes=[block([-0.1, 0.1], [0, 0.05], "odd")],
        design=None,
        objective=None,
        solver=WALLS,
        **changes,
    )
    assert any(words in text for text in run(tmp_path, {**job, "polarization": "TM"})["warnings"])
    assert run(tmp_path, job, name="te")["warnings"] == []


@both_polarizations
def test_the_unit_changes_nothing(polarization, tmp_path):
    def job(unit, scale):
        def scaled(*lengths):
            return [scale * length for length in lengths]

        return simulation(
            unit=unit,
            wavelength=0.5 * scale,
            polarization=polarization,
            background=[{"material": "nitride", "top": -0.1 * scale}, {"material": "air"}],
            shapes=[block(scaled(-0.3, 0.2), scaled(-0.2, 0.3), "gold")],
            materials={**MATERIALS, "gold": {"index": [1.5, 0.5]}},
            design=None,
            source={"type": "dipole", "at": scaled(0.3, 0.1)},
            objective={"type": "intensity", "at": scaled(-0.4, 0.2)},
            monitors={"probe": {"type": "points", "at": [scaled(0, 0.1), scaled(1, 2), scaled(-9, 0)]}},
            solver=WALLS,
        )

    first, second = run(tmp_path, job("um", 1)), run(tmp_path, job("nm", 1000), name="nm")
    assert second["objective"] == pytest.approx(first["objective"], rel=1e-4)
    assert relative_error(fields(second), fields(first)) < 1e-4
    power = first["cases"][0]["power"]
    assert second["cases"][0]["power"] == pytest.approx(
        power | {"incident": 1000 * power["incident"]}, rel=1e-4
    )


def vector_paths():
    flags = Path("/proc/cpuinfo").read_text().split() if platform.machine() == "x86_64" else []
    return [path for path, flag in (("avx2", "avx2"), ("avx512", "avx512f")) if flag in flags]


@pytest.mark.parametrize("path", vector_paths())
def test_each_vector_path_gives_the_portable_one_s_run(path, tmp_path):
    job = simulation(polarization="TM", solver=WALLS, optimizer={"type": "adam", "iterations": 3})
    file = save(tmp_path / "job.json", job)
    for name in ("portable", path):
        colonnade("run", file, "-o", tmp_path / name, env={**ENVIRONMENT, "COLONNADE_SIMD": name})
    found, truth = (load(tmp_path / name / "result.json") for name in (path, "portable"))
    assert found["history"] == pytest.approx(truth["history"], abs=2e-4)
    assert relative_error(fields(found), fields(truth)) < 2e-3


@both_polarizations
def test_a_killed_run_resumes_exactly_on_other_threads(polarization, tmp_path):
    sparse = region(start={"type": "periodic", "pitch": 2, "fill": 0.03})
    optimizer = {"type": "adam", "iterations": 30}
    run(tmp_path, lens(design=[sparse], optimizer=optimizer, polarization=polarization, solver={}))
    with start("run", tmp_path / "run.json", "-o", tmp_path / "broken") as process:
        wait_for_iteration(process, 3)
        process.kill()
    colonnade("resume", tmp_path / "broken", "--threads", 2)
    assert load(tmp_path / "broken/run.json")["scheme"] == "walls"
    assert outcome(tmp_path / "broken") == outcome(tmp_path / "run")
    assert len(load(tmp_path / "run/design.json")["regions"][0]["edges"]) > 4, "no change of topology"
