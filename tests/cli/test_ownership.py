"""No command replaces or deletes a file that Colonnade did not write, whatever its name."""

import json
import shutil
import subprocess

import pytest
from driver import ENVIRONMENT, PROGRAM, colonnade, lens, load, region, run, save

JOB = lens(optimizer={"type": "adam", "iterations": 1}, solver={"resolution": 12, "verify": False})
# Those that a run or a sweep of JOB writes.
NEEDED_NAMES = [
    *("job.json", "job.used.json", "run.json", "sweep.json", "result.json", "design.json", "fields.h5"),
    *("checkpoint.bin", "checkpoint.previous.bin", "sweep.csv", "points.jsonl"),
]
OTHER_NAMES = [
    *("lens.json", "fields.h5.partial", "result.json.partial", "report.html", "layout.gds", "layout.csv"),
    *("figures/design-sketch.png", "figures/convergence.png", "figures/case-0-power.png"),
    "inputs/copy-0-slab.csv",
]
OUR_NAMES = NEEDED_NAMES + OTHER_NAMES
VARY = ["--vary", "source.angle=0,5"]
# Each works in the user's folder. JOB and RUN stand for a job and a run that are elsewhere.
COMMANDS = {
    "run": ["run", "JOB", "-o", ".", "--overwrite"],
    "sweep": ["sweep", "JOB", "-o", ".", "--overwrite", *VARY],
    "sweep of a run": ["sweep", "RUN", "-o", ".", "--overwrite", *VARY],
    "resume": ["resume", "."],
    "report": ["report", "."],
    "preview": ["report", "JOB", "-o", "."],
    "export": ["export", "RUN", "-o", "layout.gds"],
    "export a table": ["export", "RUN", "-o", "layout.csv"],
    "init": ["init", "lens", "--overwrite"],
    "check": ["check", "JOB"],
}


@pytest.fixture(scope="module")
def elsewhere(tmp_path_factory):
    folder = tmp_path_factory.mktemp("elsewhere")
    run(folder, JOB)
    return {"JOB": folder / "run.json", "RUN": folder / "run"}


def plant(folder, names):
    """Writes the user's files, of which those in JSON are jobs, and returns their bytes."""
    planted = {}
    for name in names:
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        text = json.dumps(lens(wavelength=0.61)) if name.endswith(".json") else f"my own {name}\n"
        (folder / name).write_text(text)
        planted[name] = text.encode()
    return planted


def attempt(words, folder, elsewhere):
    words = [elsewhere.get(word, word) for word in words]
    done = subprocess.run([PROGRAM, *words], cwd=folder, capture_output=True, text=True, env=ENVIRONMENT)
    assert done.returncode in (0, 2), done.stderr
    return done.returncode


def assert_kept(folder, planted):
    assert {name: (folder / name).read_bytes() for name in planted} == planted


@pytest.mark.parametrize("command", COMMANDS)
def test_a_folder_full_of_our_names_is_unchanged(command, elsewhere, tmp_path):
    planted = plant(tmp_path, OUR_NAMES)
    assert attempt(COMMANDS[command], tmp_path, elsewhere) == (0 if command == "check" else 2)
    assert_kept(tmp_path, planted)


@pytest.mark.parametrize("command", ["run", "sweep"])
@pytest.mark.parametrize(
    "names", [*([name] for name in NEEDED_NAMES), OTHER_NAMES], ids=lambda names: names[0]
)
def test_files_of_our_names_outlast_work_and_its_replacement(names, command, elsewhere, tmp_path):
    """A needed name may stop the work, and so is planted alone. The others must stop nothing."""
    planted = plant(tmp_path, names)
    for each in (command, "resume", "sweep" if command == "run" else "run", command):
        assert attempt(COMMANDS[each], tmp_path, elsewhere) == 0 or names != OTHER_NAMES
        assert_kept(tmp_path, planted)


def test_pictures_of_the_users_outlast_reports(elsewhere, tmp_path):
    planted = plant(tmp_path, [name for name in OUR_NAMES if name.startswith("figures/")])
    for command in ("preview", "run", "report", "sweep"):
        assert attempt(COMMANDS[command], tmp_path, elsewhere) == 0
        assert_kept(tmp_path, planted)
    assert len(list((tmp_path / "figures").iterdir())) == len(planted), "our own pictures are gone"


@pytest.mark.parametrize("name", ["run.json", "sweep.json", "job.json", "design.json"])
@pytest.mark.parametrize("command", ["run", "sweep"])
def test_a_job_under_one_of_our_names_is_kept(name, command, elsewhere, tmp_path):
    job = save(tmp_path / name, JOB)
    attempt(COMMANDS[command], tmp_path, {**elsewhere, "JOB": job})
    assert load(job) == JOB


def test_a_run_is_not_replaced_by_one_that_starts_from_it(elsewhere, tmp_path):
    folder = shutil.copytree(elsewhere["RUN"], tmp_path / "run")
    job = {**JOB, "design": [region(start={"type": "file", "file": "run/design.json"})]}
    refused = colonnade("run", save(tmp_path / "next.json", job), "-o", folder, "--overwrite", code=2)
    assert "an input of this job" in refused.stderr
    assert (folder / "design.json").read_bytes() == (elsewhere["RUN"] / "design.json").read_bytes()


@pytest.mark.parametrize("name", ["layout.gds", "layout.csv"])
def test_an_export_replaces_an_export_unless_that_was_its_start(name, elsewhere, tmp_path):
    for _ in range(2):
        colonnade("export", elsewhere["RUN"], "-o", tmp_path / name)
    first = (tmp_path / name).read_bytes()
    start = region(start={"type": "file", "file": name})
    run(
        tmp_path,
        {**JOB, "design": [start], "wavelength": 0.45, "optimizer": {"type": "adam", "iterations": 8}},
    )
    assert "an input" in colonnade("export", tmp_path / "run", "-o", tmp_path / name, code=2).stderr
    assert (tmp_path / name).read_bytes() == first
    run(tmp_path, {**JOB, "wavelength": 0.55}, name="other")
    colonnade("export", tmp_path / "other", "-o", tmp_path / name)
    assert (tmp_path / name).read_bytes() != first
