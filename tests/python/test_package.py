"""Running, loading and resuming from Python."""

import gc
import json
import os
import signal
import threading

import numpy as np
import pytest

import colonnade
from support import ROOT, adam, lens, program, round_lens


def test_a_job_file_agrees_with_the_independent_solver():
    result = colonnade.run(ROOT / "tests/cases/te_lens_strehl.json")
    expected = json.loads((ROOT / "tests/cases/te_lens_strehl.expected.json").read_text())
    assert result.objective == pytest.approx(expected["cases"][0]["objective"], rel=0.01)


def test_the_program_and_the_package_find_the_same_design(lens_run, tmp_path):
    program("run", lens_run.folder / "job.json", "-o", tmp_path)
    again = colonnade.load(tmp_path)
    assert again.history.tolist() == lens_run.history.tolist()
    assert again.design[0].tolist() == lens_run.design[0].tolist()


def test_monitors_give_arrays_that_agree_where_they_meet(lens_run):
    probe, plane, view = (lens_run.monitor(name) for name in ("probe", "plane", "view"))
    assert view["Ez"].shape == (len(view["y"]), len(view["x"])) == (11, 21)
    assert plane["Ez"][[20, 30]] == pytest.approx(probe["Ez"], rel=1e-3)
    assert view["Ez"][5, [10, 15]] == pytest.approx(probe["Ez"], rel=1e-3)
    assert probe["x"].tolist() == [0, 0.5]
    assert 0 < lens_run.monitor("spot")["fraction"] < 1
    assert lens_run.view("focal_plane").attributes["focus_y"] == 2
    with pytest.raises(colonnade.InputError, match="'plane'"):
        lens_run.monitor("plain")


def test_the_points_of_a_round_job_have_three_coordinates():
    probe = {"type": "points", "at": [[0, 2], [0.1, 3, 0.4]]}
    found = colonnade.run(round_lens(monitors={"probe": probe})).monitor("probe")
    assert [found[name].tolist() for name in "xyz"] == [[0, 0.1], [2, 3], [0, 0.4]]


def test_of_many_cases_eight_have_views_and_the_others_say_so():
    cases = [{"source": {"type": "plane_wave", "angle": angle}} for angle in range(10)]
    result = colonnade.run(lens(cases=cases))
    viewed = []
    for case in range(10):
        try:
            viewed.append(result.view("near_field", case))
        except colonnade.InputError as error:
            assert "eight" in str(error)
    assert len(viewed) == 8


def test_a_dict_may_hold_numpy_values_and_its_temporary_folder_goes_with_the_result():
    result = colonnade.run(
        lens(
            materials={"nitride": {"index": 2 + 0.01j}},
            objective={"type": "strehl", "focus": np.array([0, 2])},
        )
    )
    assert result.job["materials"]["nitride"]["index"] == [2, 0.01]
    folder = result.folder
    del result
    gc.collect()
    assert not folder.exists()


def test_errors_are_exceptions_that_name_the_cause(lens_run):
    with pytest.raises(colonnade.InputError, match="wavelenght"):
        colonnade.run(lens(wavelenght=1))
    with pytest.raises(colonnade.InputError, match="JSON"):
        colonnade.run(lens(wavelength={0.5}))
    with pytest.raises(colonnade.InputError, match="missing"):
        colonnade.run(os.fsdecode(b"missing\xff.json"))
    with pytest.raises(colonnade.InputError):
        colonnade.run(lens(), lens_run.folder)


def test_an_interrupted_run_resumes_to_the_unbroken_result(lens_run, tmp_path):
    def stop_at_two(progress):
        if progress.iteration == 2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        colonnade.run(lens(optimizer=adam(4)), tmp_path, on_progress=stop_at_two)
    assert colonnade.load(tmp_path).status == "interrupted"
    assert colonnade.resume(tmp_path).history.tolist() == lens_run.history.tolist()


def test_ctrl_c_from_another_thread_stops_a_run_that_is_inside_the_library(tmp_path):
    """The run calls no Python, so that thread gets to act only if the GIL is released."""

    def interrupt():
        while not finished.wait(0.01):
            if (tmp_path / "checkpoint.bin").exists():
                return os.kill(os.getpid(), signal.SIGINT)

    finished = threading.Event()
    thread = threading.Thread(target=interrupt)
    previous = signal.signal(signal.SIGINT, signal.default_int_handler)
    thread.start()
    try:
        with pytest.raises(KeyboardInterrupt):
            colonnade.run(lens(optimizer=adam(2000)), tmp_path)
    finally:
        finished.set()
        thread.join()
        signal.signal(signal.SIGINT, previous)
    assert colonnade.load(tmp_path).status == "interrupted"
