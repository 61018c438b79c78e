"""Half of a device under a mirror, or a share of it for each MPI rank, gives what the whole gives."""

import shutil

import pytest
from driver import (
    PROGRAM,
    colonnade,
    lens,
    load,
    mpirun,
    needs_mpi,
    region,
    relative_error,
    run,
    save,
    simulation,
)

TIGHT = {"resolution": 16, "tolerance": 1e-6, "verify": False}
WALLS = {"scheme": "walls", "verify": False}
BEAM = {"type": "gaussian_beam", "center": [0, 0], "waist": 1}
SLAB = [{"material": "air", "top": -0.2}, {"material": "nitride", "top": 0}, {"material": "air"}]
BRIEF = {"solver": TIGHT, "optimizer": {"type": "adam", "iterations": 2}}
EVEN = region(start={"type": "edges", "edges": [-1.9, -1.6, -0.83, -0.51, -0.1, 0.1, 0.51, 0.83, 1.6, 1.9]})


def fields(result):
    probe = result["cases"][0]["monitors"]["probe"]
    return [value for name in ("Ez", "Hz", "Ex", "Ey") for value in probe.get(name, [])]


@pytest.mark.parametrize(
    "changes",
    [
        {},
        {"polarization": "TM", "objective": {"type": "intensity", "at": [0.4, 1.5]}},
        {"source": {"type": "plane_wave", "angle": 20}},
        {
            "source": BEAM,
            "objective": {"type": "gaussian_overlap", "center": [1, 3], "waist": 1, "angle": 15},
        },
        {"source": BEAM, "objective": {"type": "mode_overlap"}, "background": SLAB, "shapes": None},
    ],
    ids=["strehl", "tm-off-axis", "oblique", "tilted-beam", "mode"],
)
@pytest.mark.parametrize("solver", [TIGHT, WALLS], ids=["grid", "walls"])
def test_a_mirror_changes_no_answer(changes, solver, tmp_path):
    job = simulation(design=[EVEN], solver=solver, **changes)
    whole, half = run(tmp_path, job), run(tmp_path, {**job, "symmetry": "mirror"}, name="half")
    assert half["objective"] == pytest.approx(whole["objective"], rel=1e-4)
    assert relative_error(fields(half), fields(whole)) < 1e-4
    colonnade("check-gradient", tmp_path / "half.json")


def test_a_mirror_refuses_uneven_shapes(tmp_path):
    shape = {"type": "rectangle", "x": [-2, 1.5], "y": [-0.1, 0], "material": "nitride"}
    job = save(tmp_path / "job.json", lens(symmetry="mirror", shapes=[shape]))
    assert "mirror" in colonnade("check", job, code=2).stderr


@needs_mpi
@pytest.mark.parametrize(
    "ranks, changes",
    [
        (2, {}),
        (3, {"symmetry": "mirror"}),
        (3, {"polarization": "TM"}),
        (3, {"polarization": "TM", "design": [region(slant=20, topology="free")]}),
    ],
    ids=["te", "mirror", "tm", "tm-slanted"],
)
def test_ranks_give_one_process_s_iterations(ranks, changes, tmp_path):
    job = simulation(solver=TIGHT, optimizer={"type": "adam", "iterations": 5}, **changes)
    alone = run(tmp_path, job)
    mpirun(ranks, "run", tmp_path / "run.json", "-o", tmp_path / "shared")
    shared = load(tmp_path / "shared/result.json")
    assert shared["ranks"] == ranks
    assert shared["history"] == pytest.approx(alone["history"], abs=1e-5)
    assert relative_error(fields(shared), fields(alone)) < 1e-4


@needs_mpi
@pytest.mark.parametrize(
    "ranks, changes",
    [
        (2, {"symmetry": "mirror"}),
        (3, {"polarization": "TM", "design": [region(topology="free")]}),
        (
            4,
            {
                "source": {"type": "dipole", "at": [0.3, 0.2]},
                "objective": {"type": "intensity", "at": [-1, 0.6]},
            },
        ),
        (
            5,
            {
                "design": [region(x=[-0.1, 0.1], start={"type": "edges", "edges": [-0.05, 0.05]})],
                "shapes": None,
            },
        ),
    ],
    ids=["mirror", "tm", "dipole", "more-ranks-than-pieces"],
)
def test_ranks_share_walls(ranks, changes, tmp_path):
    # Adam would magnify the rounding of each edge whose gradient is small.
    job = simulation(solver=WALLS, optimizer={"type": "gradient_ascent", "iterations": 4}, **changes)
    alone = run(tmp_path, job)
    mpirun(ranks, "run", tmp_path / "run.json", "-o", tmp_path / "shared")
    shared = load(tmp_path / "shared/result.json")
    # The iterations are in single precision.
    assert shared["history"] == pytest.approx(alone["history"], rel=1e-3)
    assert relative_error(fields(shared), fields(alone)) < 1e-3
    assert shared["cases"][0]["power"] == pytest.approx(alone["cases"][0]["power"], abs=1e-3)


@needs_mpi
@pytest.mark.parametrize("scheme", ["grid", "walls"])
def test_ranks_refine_a_simulation_alike(scheme, tmp_path):
    alone = run(tmp_path, simulation(solver={"scheme": scheme}))
    mpirun(2, "run", tmp_path / "run.json", "-o", tmp_path / "shared")
    assert relative_error(fields(load(tmp_path / "shared/result.json")), fields(alone)) < 1e-3


@needs_mpi
def test_a_checkpoint_resumes_on_another_number_of_ranks(tmp_path):
    run(tmp_path, lens(solver=TIGHT, optimizer={"type": "adam", "iterations": 3}))
    shutil.copytree(tmp_path / "run", tmp_path / "shared")
    colonnade("resume", tmp_path / "run", "--iterations", 6)
    mpirun(3, "resume", tmp_path / "shared", "--iterations", 6)
    alone, shared = (load(tmp_path / name / "result.json")["history"] for name in ("run", "shared"))
    assert len(shared) == 6
    assert shared == pytest.approx(alone, abs=1e-5)


@needs_mpi
def test_an_error_on_one_rank_ends_all_with_one_message(tmp_path):
    bad = save(tmp_path / "bad.json", lens(wavelength=-1))
    everywhere = mpirun(3, "run", bad, "-o", tmp_path / "a", code=2)
    assert everywhere.stderr.count("bad.json") == 1
    wide = save(tmp_path / "wide.json", lens(design=[region(x=[-2000, 2000])], shapes=None))
    words = ["run", wide, "-o", tmp_path / "b"]
    on_one = mpirun(1, *words, ":", "-n", 1, "prlimit", f"--data={1 << 28}", PROGRAM, *words, code=3)
    assert on_one.stderr.count("error:") == 1


@needs_mpi
def test_two_jobs_under_one_launcher_stay_apart(tmp_path):
    jobs = [save(tmp_path / f"{length}.json", lens(**BRIEF, wavelength=length)) for length in (0.5, 0.6)]
    first, second = (["run", job, "-o", tmp_path / job.stem] for job in jobs)
    mpirun(2, *first, ":", "-n", 1, PROGRAM, *second)
    for job, ranks in zip(jobs, (2, 1), strict=True):
        found, alone = load(tmp_path / job.stem / "result.json"), run(tmp_path, load(job), "--overwrite")
        assert found["ranks"] == ranks
        assert found["objective"] == pytest.approx(alone["objective"], rel=1e-3)


@needs_mpi
def test_two_sweeps_under_one_launcher_are_both_solved(tmp_path):
    job = save(tmp_path / "job.json", lens(**BRIEF))
    first, second = (["sweep", job, "-o", tmp_path / name, "--vary", "source.angle=0,5"] for name in "ab")
    mpirun(1, *first, ":", "-n", 1, PROGRAM, *second)
    assert [load(tmp_path / name / "sweep.json")["status"] for name in "ab"] == ["finished"] * 2


@needs_mpi
def test_a_check_leaves_mpi_to_the_run_that_follows_it(tmp_path):
    script = '"$0" check "$1" && "$0" run "$1" -o "$2"'
    mpirun(
        2, "-c", script, PROGRAM, save(tmp_path / "job.json", lens(**BRIEF)), tmp_path / "run", program="sh"
    )
    assert load(tmp_path / "run/result.json")["ranks"] == 2
