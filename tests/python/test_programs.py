"""Whole programs as users write them: for an earlier release, or with several processes."""

import os
import runpy
import subprocess
import sys

import pytest

import colonnade
from support import ROOT, adam, lens, program

FORKING = """
import multiprocessing, os, time
import colonnade
from support import lens, pillars

def value(width):
    problem = colonnade.Problem(lens(design=[pillars(width)]))
    while time.process_time() < 0.3:  # A younger process does without threads.
        pass
    return problem.value(problem.start), len(os.listdir("/proc/self/task"))

here, threads = value(8)
with multiprocessing.get_context("fork").Pool(1) as pool:
    there, its_threads = pool.apply_async(value, [8]).get(timeout=120)
assert threads > 1 and its_threads > 1
assert there == here == value(8)[0]
"""


@pytest.mark.parametrize("file", sorted(ROOT.glob("tests/python/programs/*.py")), ids=lambda file: file.stem)
def test_a_program_for_a_release_still_runs(file, tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    runpy.run_path(str(file))
    assert colonnade.__version__ in capsys.readouterr().out


def test_a_worker_that_is_forked_after_a_threaded_solve_solves_too():
    threads = {"OMP_NUM_THREADS": "2", "OPENBLAS_NUM_THREADS": "1", "OMP_WAIT_POLICY": "passive"}
    command = [sys.executable, "-c", FORKING]
    subprocess.run(command, env=os.environ | threads, cwd=ROOT / "tests/python", check=True)


def test_resuming_asks_for_a_python_objective_in_python_s_terms(tmp_path):
    class Bright(colonnade.Objective):
        focus = (0, 2)

        def measurements(self, context):
            return [colonnade.PointField(self.focus)]

        def score(self, context, amplitudes):
            return abs(amplitudes[0]) ** 2, amplitudes.conj()

    colonnade.run(lens(objective=Bright(), optimizer=adam(1), solver={"verify": False}), tmp_path)
    with pytest.raises(colonnade.InputError, match='objectives={"Bright"'):
        colonnade.resume(tmp_path, 2)
    message = program("resume", tmp_path, expect=2).stderr
    assert "from Python" in message and "--plugin" not in message
