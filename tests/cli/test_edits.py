"""`resume` follows an edit of what is measured, and names any other."""

import json
import shutil
from pathlib import Path

import pytest
from driver import colonnade, lens, load, outcome, relative_error, run, save, simulation

PROBE = {"added": {"type": "points", "at": [[0.2, 2], [0.7, 1.2]]}}
JOBS = {"design": lens(solver={"verify": False}), "simulation": simulation(solver={"verify": False})}


@pytest.fixture(scope="module")
def finished(tmp_path_factory):
    folder = tmp_path_factory.mktemp("finished")
    for name, job in JOBS.items():
        run(folder, job, name=name)
    return folder


@pytest.fixture(params=JOBS)
def folder(request, finished, tmp_path):
    return Path(shutil.copytree(finished / request.param, tmp_path / request.param))


def edit(folder, **changes):
    save(folder / "job.json", {**load(folder / "job.json"), **changes})


def added_field(result):
    return result["cases"][0]["monitors"]["added"]["Ez"]


@pytest.mark.parametrize("released", [False, True], ids=["new-folder", "released-folder"])
def test_a_finished_run_measures_an_added_monitor(released, folder, tmp_path):
    if released:
        (folder / "job.used.json").unlink()
    assert "has finished" in colonnade("resume", folder).stderr
    before = outcome(folder)
    edit(folder, monitors=PROBE)
    colonnade("resume", folder)
    assert outcome(folder) == before
    fresh = run(tmp_path, {**JOBS[folder.name], "monitors": PROBE})
    assert relative_error(added_field(load(folder / "result.json")), added_field(fresh)) < 1e-6
    assert "has finished" in colonnade("resume", folder).stderr


def test_a_finished_run_follows_a_moved_monitor(folder):
    edit(folder, monitors=PROBE)
    colonnade("resume", folder)
    first = added_field(load(folder / "result.json"))
    edit(folder, monitors={"added": {"type": "points", "at": PROBE["added"]["at"][::-1]}})
    colonnade("resume", folder)
    assert relative_error(added_field(load(folder / "result.json")), first[::-1]) < 1e-6


def test_a_finished_run_is_verified_when_asked(folder):
    assert "grid_error" not in load(folder / "result.json")["cases"][0]
    edit(folder, solver={**load(folder / "job.json")["solver"], "verify": True})
    colonnade("resume", folder)
    assert load(folder / "result.json")["cases"][0]["grid_error"] < 0.05


def test_a_job_without_a_solver_may_be_given_one_that_only_says_verify(tmp_path):
    assert "verified" in run(tmp_path, lens(solver=None, optimizer={"type": "adam", "iterations": 1}))
    edit(tmp_path / "run", solver={"verify": False})
    for total in (2, 3):
        colonnade("resume", tmp_path / "run", "--iterations", total)
    assert "verified" not in load(tmp_path / "run/result.json")


def test_any_other_edit_is_refused_by_its_key(folder):
    job, before = load(folder / "job.json"), (folder / "result.json").read_bytes()
    edit(folder, wavelength=0.6, design=[{**job["design"][0], "y": [0, 0.7]}], monitors=PROBE)
    message = colonnade("resume", folder, code=2).stderr
    assert "design[0].y[1] was 0.5, and is now 0.7; wavelength was 0.5, and is now 0.6." in message
    assert (folder / "result.json").read_bytes() == before
    save(folder / "job.json", job)
    assert "has finished" in colonnade("resume", folder).stderr


def test_another_spelling_is_no_edit(finished, tmp_path):
    folder = Path(shutil.copytree(finished / "design", tmp_path / "copy"))
    save(folder / "job.json", json.loads((folder / "job.json").read_text().replace("2.0", "2")))
    edit(folder, monitors=PROBE)
    for total in (7, 8):
        colonnade("resume", folder, "--iterations", total)
    assert len(outcome(folder)[0]) == 8


def test_an_edited_input_is_named(finished, tmp_path):
    start = {"type": "file", "file": str(finished / "design/design.json")}
    run(tmp_path, {**JOBS["design"], "design": [{**JOBS["design"]["design"][0], "start": start}]})
    (copy,) = (tmp_path / "run/inputs").iterdir()
    copy.write_text(copy.read_text() + "\n")
    assert (
        f'{copy.name}" was edited' in colonnade("resume", tmp_path / "run", "--iterations", 9, code=2).stderr
    )


def test_a_design_without_a_checkpoint_is_not_started_again(finished, tmp_path):
    folder = Path(
        shutil.copytree(finished / "design", tmp_path / "copy", ignore=shutil.ignore_patterns("*.bin"))
    )
    edit(folder, monitors=PROBE)
    assert "no checkpoint" in colonnade("resume", folder, code=2).stderr


def test_a_sweep_names_the_edited_key(finished, tmp_path):
    colonnade("sweep", finished / "simulation.json", "-o", tmp_path, "--vary", "source.angle=0,5")
    edit(tmp_path, wavelength=0.6)
    assert "wavelength was 0.5, and is now 0.6" in colonnade("resume", tmp_path, code=2).stderr


def test_an_edited_material_of_a_finished_run_is_named(tmp_path):
    (tmp_path / "nitride.csv").write_text("wl,n\n0.4,2\n0.6,2\n")
    run(tmp_path, {**JOBS["simulation"], "materials": {"nitride": {"file": "nitride.csv"}}})
    (copy,) = (tmp_path / "run/inputs").iterdir()
    copy.write_text("wl,n\n0.4,2.2\n0.6,2.2\n")
    assert f'{copy.name}" was edited' in colonnade("resume", tmp_path / "run", code=2).stderr
