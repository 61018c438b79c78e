"""No fault loses more than an iteration, and a resumed run is the unbroken run."""

import random
import resource
import shutil
import signal
import time
import zlib
from pathlib import Path

import pytest
from driver import colonnade, lens, load, outcome, region, run, save, start, wait_for_iteration

ITERATIONS = 40
OPTIMIZERS = [
    {"type": "adam"},
    {"type": "gradient_ascent"},
    *({"type": "nlopt", "algorithm": name, "round": 8} for name in ("LD_LBFGS", "LD_MMA", "LD_CCSAQ")),
]
ENDLESS = lens(optimizer={"type": "adam", "iterations": 100_000})


def sparse_lens(optimizer):
    """It starts with too few pillars, so that its topology changes."""
    sparse = region(start={"type": "periodic", "pitch": 2, "fill": 0.03})
    return lens(design=[sparse], optimizer={**optimizer, "iterations": ITERATIONS})


@pytest.fixture(scope="module")
def unbroken(tmp_path_factory):
    folder = tmp_path_factory.mktemp("unbroken")
    run(folder, sparse_lens(OPTIMIZERS[0]))
    return folder / "run"


def kill_at(iteration, *words):
    with start(*words) as process:
        wait_for_iteration(process, iteration)
        process.kill()


@pytest.fixture
def killed(unbroken, tmp_path):
    kill_at(5, "run", unbroken / "job.json", "-o", tmp_path / "killed")
    return tmp_path / "killed"


@pytest.mark.parametrize("optimizer", OPTIMIZERS, ids=lambda keys: keys.get("algorithm", keys["type"]))
def test_two_kills_change_nothing(optimizer, tmp_path):
    run(tmp_path, sparse_lens(optimizer))
    kill_at(4, "run", tmp_path / "run.json", "-o", tmp_path / "broken")
    kill_at(17, "resume", tmp_path / "broken")
    colonnade("resume", tmp_path / "broken")
    assert outcome(tmp_path / "broken") == outcome(tmp_path / "run")
    assert len(load(tmp_path / "run/design.json")["regions"][0]["edges"]) > 4, "no change of topology"


def test_fifty_kills_at_random_moments(unbroken, tmp_path):
    whole = load(unbroken / "result.json")["seconds"]["total"]
    moments = random.Random(1)
    folder = tmp_path / "run"
    for _ in range(50):
        words = (
            ["resume", folder]
            if (folder / "run.json").exists()
            else ["run", unbroken / "job.json", "-o", folder]
        )
        with start(*words) as process:
            time.sleep(moments.uniform(0, whole / 8))
            process.kill()
        assert process.returncode in (0, -signal.SIGKILL)
        if process.returncode == 0:
            assert outcome(folder) == outcome(unbroken)
            shutil.rmtree(folder)
    colonnade(
        *(["resume"] if (folder / "run.json").exists() else ["run", unbroken / "job.json", "-o"]), folder
    )
    assert outcome(folder) == outcome(unbroken)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_a_signal_stops_the_run_and_says_how_to_go_on(number, tmp_path):
    folder = tmp_path / "my run"
    with start("run", save(tmp_path / "job.json", ENDLESS), "-o", folder) as process:
        wait_for_iteration(process, 2)
        process.send_signal(number)
        assert f"colonnade resume '{folder}'" in process.stderr.read()
    assert process.returncode == 128 + number
    result = load(folder / "result.json")
    colonnade("resume", folder, "--iterations", len(result["history"]) + 2)
    assert outcome(folder)[0][: len(result["history"])] == result["history"]


def test_two_runs_cannot_share_a_folder(tmp_path):
    job = save(tmp_path / "job.json", ENDLESS)
    with start("run", job, "-o", tmp_path / "run") as process:
        try:
            wait_for_iteration(process, 1)
            assert load(tmp_path / "run/result.json")["status"] == "running"
            for words in (["resume"], ["run", job, "--overwrite", "-o"]):
                assert "in use" in colonnade(*words, tmp_path / "run", code=2).stderr
        finally:
            process.kill()


def test_a_full_disk_loses_nothing(unbroken, tmp_path):
    with start("run", unbroken / "job.json", "-o", tmp_path) as process:
        wait_for_iteration(process, 3)
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (100, 100))
        message = process.stderr.read()
    assert process.returncode == 3
    assert "colonnade resume" in message
    assert not list(tmp_path.glob("*.partial"))
    colonnade("resume", tmp_path)
    assert outcome(tmp_path) == outcome(unbroken)


@pytest.mark.parametrize(
    "damage", [lambda old: old[:-9], lambda old: b"", lambda old: old[:500] + old[:499:-1]]
)
def test_a_damaged_checkpoint_gives_way_to_the_one_before(damage, unbroken, tmp_path):
    folder = Path(shutil.copytree(unbroken, tmp_path / "copy"))
    (folder / "checkpoint.bin").write_bytes(damage((folder / "checkpoint.bin").read_bytes()))
    (folder / "result.json").write_text("{")
    assert "damaged" in colonnade("resume", folder).stderr
    assert outcome(folder) == outcome(unbroken)


def test_two_damaged_checkpoints_are_refused(killed):
    for name in ("checkpoint.bin", "checkpoint.previous.bin"):
        (killed / name).write_bytes(b"noise")
    assert "damaged" in colonnade("resume", killed, code=2).stderr


@pytest.mark.parametrize("name", ["run.json", "job.json", "result.json", "design.json", "checkpoint.bin"])
def test_a_newer_format_is_refused_by_its_version(name, unbroken, tmp_path):
    file = Path(shutil.copytree(unbroken, tmp_path / "copy")) / name
    if name.endswith(".json"):
        save(file, {**load(file), "version": 2})
    else:
        body = file.read_bytes()[:-4].replace(b"\n\1\0\0\0", b"\n\2\0\0\0", 1)
        file.write_bytes(body + zlib.crc32(body).to_bytes(4, "little"))
    assert (
        f"{name}: its format version 2" in colonnade("resume", file.parent, "--iterations", 50, code=2).stderr
    )


def test_an_edited_job_is_not_mixed_with_the_old_history(killed):
    save(killed / "job.json", {**load(killed / "job.json"), "wavelength": 0.6})
    assert "has changed" in colonnade("resume", killed, "--iterations", 50, code=2).stderr


def test_a_moved_run_is_extended_without_its_files(unbroken, tmp_path):
    home = tmp_path / "home"
    home.mkdir()
    (home / "slab.csv").write_text("1,1\n1,0.5\n")
    shutil.copy(unbroken / "design.json", home / "old.json")
    slab = {"type": "pixels", "file": "slab.csv", "x": [-2, 2], "y": [-0.1, 0], "material": "nitride"}
    first = run(
        home, lens(shapes=[slab], design=[region(start={"type": "file", "file": "../home/old.json"})])
    )
    (home / "run").rename(tmp_path / "moved")
    shutil.rmtree(home)
    assert "has finished" in colonnade("resume", tmp_path / "moved").stderr
    assert "has done 6" in colonnade("resume", tmp_path / "moved", "--iterations", 3, code=2).stderr
    colonnade("resume", tmp_path / "moved", "--iterations", 9)
    history = outcome(tmp_path / "moved")[0]
    assert len(history) == 9 and history[:6] == first["history"]


def test_a_run_is_replaced_only_when_told(killed, tmp_path):
    job = save(tmp_path / "job.json", lens())
    (killed / "notes.txt").write_text("mine")
    assert "--overwrite" in colonnade("run", job, "-o", killed, code=2).stderr
    colonnade("run", job, "-o", killed, "--overwrite")
    assert len(outcome(killed)[0]) == 6
    assert (killed / "notes.txt").read_text() == "mine"


@pytest.mark.parametrize(
    "stored", sorted((Path(__file__).parent / "stored").iterdir()), ids=lambda path: path.name
)
def test_a_run_of_each_format_version_resumes(stored, tmp_path):
    before = load(stored / "result.json")["history"]
    folder = Path(shutil.copytree(stored, tmp_path / "copy"))
    colonnade("resume", folder, "--iterations", len(before) + 4)
    history = outcome(folder)[0]
    assert history[: len(before)] == before
    assert max(history[len(before) :]) > max(before)
