"""Each kind of work ends as if unbroken, after kills at random moments and after a full disk."""

import random
import resource
import shutil
import signal
import subprocess
import time

import pytest
from driver import ENVIRONMENT, PROGRAM, colonnade, lens, load, outcome, region, save, simulation, start

KILLS = 8
DIM = {"objective": {"type": "intensity", "at": [1, 2.5]}, "at_most": 0.05}
SMALL = {"shapes": None, "solver": None, "design": [region(x=[-1, 1])]}
WORK = {
    "free": lens(**SMALL, free={"design.0.y.1": [0.3, 0.7]}, constraints=[DIM], optimizer={"iterations": 12}),
    "starts": lens(**SMALL, optimizer={"iterations": 18, "starts": 3}),
    "periodic": lens(
        **SMALL | {"design": [region(x=[-0.4, 0.4], start={"type": "random"})]},
        period=0.8,
        objective={"type": "diffraction_order", "order": 1},
        optimizer={"iterations": 20},
    ),
    "sweep": simulation(**SMALL),
}


class Work:
    def __init__(self, name, home):
        self.is_sweep = name == "sweep"
        self.job = save(home / "given.json", WORK[name])
        self.unbroken = home / "unbroken"
        begun = time.monotonic()
        colonnade(*self.words(self.unbroken))
        self.seconds = time.monotonic() - begun

    def words(self, folder):
        """The command that goes on, or that starts where the folder holds no work yet."""
        if (folder / "run.json").exists() or (folder / "sweep.json").exists():
            return ["resume", folder]
        if self.is_sweep:
            return ["sweep", self.job, "-o", folder, "--vary", "wavelength=0.5:0.6:8"]
        return ["run", self.job, "-o", folder]

    def outcome(self, folder):
        if self.is_sweep:
            assert load(folder / "sweep.json")["status"] == "finished"
            return (folder / "sweep.csv").read_text()
        return outcome(folder)

    def finish(self, folder):
        colonnade(*self.words(folder))
        assert self.outcome(folder) == self.outcome(self.unbroken)


@pytest.fixture(scope="module", params=WORK)
def work(request, tmp_path_factory):
    return Work(request.param, tmp_path_factory.mktemp(request.param))


def test_kills_at_random_moments_change_nothing(work, tmp_path):
    moments, folder = random.Random(2), tmp_path / "out"
    for _ in range(KILLS):
        with start(*work.words(folder)) as process:
            time.sleep(moments.uniform(0, work.seconds / 3))
            process.kill()
        assert process.returncode in (0, -signal.SIGKILL)
        if process.returncode == 0:
            work.finish(folder)
            shutil.rmtree(folder)
    work.finish(folder)


def test_a_disk_that_fills_changes_nothing(work, tmp_path):
    """A limit on the size of files stands for it, at the start and then well into the work."""
    largest = max(file.stat().st_size for file in work.unbroken.iterdir() if file.suffix != ".h5")
    for size in (100, largest * 3 // 4):
        done = subprocess.run(
            [PROGRAM, *map(str, work.words(tmp_path))],
            capture_output=True,
            text=True,
            env=ENVIRONMENT,
            preexec_fn=lambda size=size: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size)),
        )
        assert done.returncode == 3 and "write" in done.stderr, done.stderr
        assert not list(tmp_path.glob("*.partial"))
    work.finish(tmp_path)
