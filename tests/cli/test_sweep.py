"""`colonnade sweep`: its points against transfer matrices and single runs, its folder, and bad input."""

import cmath
import csv
import math
import shutil
import signal
import time

import pytest
from driver import ROOT, colonnade, load, region, run, save, simulation, start

EDGES = [-0.4, -0.2, 0.1, 0.3]


def small(**changes):
    """A lens of two wavelengths, with a `lens` start, which depends on the light."""
    keys = {
        "shapes": None,
        "design": [region(x=[-0.5, 0.5])],
        "objective": {"type": "strehl", "focus": [0, 1.2]},
        "solver": {"resolution": 12, "verify": False},
    }
    return simulation(**keys | changes)


def given(edges, **changes):
    return [region(x=[-0.5, 0.5], start={"type": "edges", "edges": edges}, **changes)]


def film(**changes):
    """A coating on glass, with nothing on it."""
    keys = {
        "design": None,
        "objective": None,
        "materials": {"film": {"index": 2.0}, "glass": {"index": 1.5}},
        "background": [
            {"material": "glass", "top": 0},
            {"material": "film", "top": 0.3},
            {"material": "air"},
        ],
        "monitors": {"above": {"type": "points", "at": [[0, 1]]}},
    }
    return small(**keys | changes)


def table(folder):
    with (folder / "sweep.csv").open(newline="") as stream:
        return list(csv.DictReader(stream))


def flags(*varied):
    return [word for text in varied for word in ("--vary", text)]


def sweep(folder, job, *varied, more=(), code=0):
    """Sweeps a job, or a run's folder, into folder/sweep."""
    source = save(folder / "swept.json", job) if isinstance(job, dict) else job
    done = colonnade("sweep", source, "-o", folder / "sweep", *flags(*varied), *more, code=code)
    return done if code else table(folder / "sweep")


def assert_same(row, case):
    """A row holds the figures of that case of a single run."""
    assert row["error"] == "" and row["polarization"] == case["polarization"]
    assert float(row["objective"]) == pytest.approx(case["objective"], rel=1e-6)
    for name, figure in case["power"].items():
        assert float(row[f"power.{name}"]) == pytest.approx(figure, rel=1e-5, abs=1e-9)
    probe = next(values for key, values in case["monitors"]["probe"].items() if key.endswith("z"))
    column = f"monitors.probe.{'Ez' if case['polarization'] == 'TE' else 'Hz'}.1"
    assert [float(row[f"{column}.{part}"]) for part in (0, 1)] == pytest.approx(probe[1], abs=1e-6)


def airy(wavelength, degrees, index, top):
    """Ez at y = 1 over the film, for a unit TE wave from the glass."""
    k = 2 * math.pi / wavelength
    kx = 1.5 * k * math.sin(math.radians(degrees))
    glass, inside, air = (cmath.sqrt((n * k) ** 2 - kx**2) for n in (1.5, index, 1))
    cosine, sine = cmath.cos(inside * top), cmath.sin(inside * top)
    at_top = 2 * glass / ((glass + air) * cosine - 1j * (glass * air / inside + inside) * sine)
    return at_top * cmath.exp(1j * air * (1 - top))


def field_above(row):
    return complex(float(row["monitors.above.Ez.0.0"]), float(row["monitors.above.Ez.0.1"]))


def test_a_film_follows_its_transfer_matrix_with_the_first_path_slowest(tmp_path):
    varied = (
        "wavelength=0.4:0.7:4",
        "source.angle=0,-25",
        "background.1.top=0.3,0.1",
        "materials.film.index.1=0,0.1",
    )
    rows = sweep(tmp_path, film(), *varied, more=("--threads", 2))
    paths = [text.split("=")[0] for text in varied]
    header = (tmp_path / "sweep/sweep.csv").read_text().splitlines()[0].split(",")
    assert header[:5] == [*paths, "case"] and header[-1] == "error" and len(set(header)) == len(header)
    assert [[row[path] for path in paths] for row in rows] == [
        [wavelength, angle, top, loss]
        for wavelength in ("0.4", "0.5", "0.6", "0.7")
        for angle in ("0", "-25")
        for top in ("0.3", "0.1")
        for loss in ("0", "0.1")
    ]
    for row in rows:
        wavelength, angle, top, loss = (float(row[path]) for path in paths)
        assert field_above(row) == pytest.approx(airy(wavelength, angle, complex(2, loss), top), abs=1e-6)


def test_a_dispersive_material_follows_the_wavelength_and_its_file_may_go(tmp_path):
    shutil.copy(ROOT / "tests/fuzz/seeds/material.yml", tmp_path)
    job = film(materials={"film": {"file": "material.yml"}, "glass": {"index": 1.5}})
    sweep(tmp_path, job, "wavelength=0.45,0.7,5", code=3)
    for file in ("material.yml", "sweep/points.jsonl", "sweep/sweep.csv"):
        (tmp_path / file).unlink()
    colonnade("resume", (tmp_path / "sweep").rename(tmp_path / "moved"), code=3)
    *rows, outside = table(tmp_path / "moved")
    assert len(rows) == 2 and "material.yml" in outside["error"]
    for row in rows:
        wavelength = float(row["wavelength"])
        sellmeier = math.sqrt(1 + 1.1 * wavelength**2 / (wavelength**2 - 0.1**2))
        index = complex(sellmeier, 0.01 * (0.8 - wavelength) / 0.4)
        assert field_above(row) == pytest.approx(airy(wavelength, 0, index, 0.3), abs=1e-6)


@pytest.mark.parametrize("first", [{"type": "lens"}, {"type": "random", "seed": 3}], ids=["lens", "random"])
def test_a_spectrum_is_of_one_geometry(first, tmp_path):
    job = small(design=[region(x=[-0.5, 0.5], start=first)])
    rows = sweep(tmp_path, job, "wavelength=0.5,0.8")
    assert_same(rows[0], run(tmp_path, job)["cases"][0])
    edges = load(tmp_path / "run/design.json")["regions"][0]["edges"]
    assert_same(rows[1], run(tmp_path, small(wavelength=0.8, design=given(edges)), name="red")["cases"][0])


def test_a_key_of_the_start_lays_the_pillars_out_again_at_the_jobs_own_wavelength(tmp_path):
    def job(seed):
        return small(design=[region(x=[-0.5, 0.5], start={"type": "random", "seed": seed})])

    alone = sweep(tmp_path, job(1), "design.0.start.seed=2")
    assert_same(alone[0], run(tmp_path, job(2))["cases"][0])
    edges = load(tmp_path / "run/design.json")["regions"][0]["edges"]
    both = sweep(tmp_path, job(1), "wavelength=0.8", "design.0.start.seed=1,2", more=["--overwrite"])
    assert_same(both[1], run(tmp_path, small(wavelength=0.8, design=given(edges)), name="red")["cases"][0])


def test_a_runs_design_is_simulated_whatever_its_lattice_symmetry_and_least_feature(tmp_path):
    lattice = region(type="lattice", x=[-0.5, 0.5], pitch=0.25, min_feature=0.05)
    result = run(
        tmp_path, small(design=[lattice], symmetry="mirror", optimizer={"type": "adam", "iterations": 2})
    )
    edges = load(tmp_path / "run/design.json")["regions"][0]["edges"]
    near = edges[2] - 0.01
    rows = sweep(
        tmp_path, tmp_path / "run", f"design.0.start.edges.1={edges[1]},{near}", "design.0.y.1=0.5,0.4"
    )
    assert float(rows[0]["objective"]) == pytest.approx(result["objective"], rel=1e-3)
    moved = given([edges[0], near, *edges[2:]], y=[0, 0.4], min_feature=0.001)
    assert_same(rows[3], run(tmp_path, small(design=moved), name="moved")["cases"][0])

    refused = sweep(tmp_path, tmp_path / "run", "design.0.pitch=0.2,0.25", code=2)
    assert "a run's design is simulated as it is" in refused.stderr
    over = colonnade(
        "sweep", tmp_path / "run", "-o", tmp_path / "run", *flags("wavelength=1"), "--overwrite", code=2
    )
    assert "an input of this job" in over.stderr and load(tmp_path / "run/result.json") == result


def test_a_runs_free_numbers_are_part_of_its_design(tmp_path):
    run(tmp_path, small(design=given(EDGES)))
    design = tmp_path / "run/design.json"
    save(design, load(design) | {"free": {"design.0.y.1": 0.4}})
    (row,) = sweep(tmp_path, tmp_path / "run", "wavelength=0.5")
    assert_same(row, run(tmp_path, small(design=given(EDGES, y=[0, 0.4])), name="lower")["cases"][0])


def test_edge_bias_needs_no_cases_and_the_optimizer_is_dropped(tmp_path):
    rows = sweep(tmp_path, small(design=given(EDGES), optimizer={"type": "adam"}), "edge_bias=-0.02:0.02:3")
    assert [row["edge_bias"] for row in rows] == ["-0.02", "0", "0.02"]
    assert_same(rows[0], run(tmp_path, small(design=given([-0.38, -0.22, 0.12, 0.28])))["cases"][0])
    assert "does not optimize" in load(tmp_path / "sweep/sweep.json")["warnings"][0]


def test_each_case_has_a_row_and_follows_a_path_at_the_top(tmp_path):
    def job(angle, waist):
        source = {"type": "gaussian_beam", "center": [0, 0], "waist": 1, "angle": angle}
        beam = {"type": "gaussian_overlap", "center": [0, 1], "waist": 1}
        cases = [{"source": source}, {"polarization": "TM", "objective": beam | {"waist": waist}}]
        solver = {"resolution": 12}
        return small(design=given(EDGES), source=source, objective=beam, cases=cases, solver=solver)

    unvaried = job(0, 1)
    del unvaried["cases"][1]["objective"]
    rows = sweep(tmp_path, unvaried, "source.angle=10", "cases.1.objective.waist=0.7", "objective.angle=0")
    assert [row["case"] for row in rows] == ["0", "1"]
    for row, case in zip(rows, run(tmp_path, job(10, 0.7))["cases"], strict=True):
        assert_same(row, case)
        assert float(row["grid_error"]) == pytest.approx(case["grid_error"], rel=1e-4)


def test_the_summary_has_decibels_only_for_a_coupling_efficiency(tmp_path):
    source = {"type": "gaussian_beam", "center": [0, 0], "waist": 1}
    coupler = small(
        design=given(EDGES), source=source, objective=source | {"type": "gaussian_overlap", "center": [0, 1]}
    )
    for job in (coupler, small(design=given(EDGES))):
        words = [
            save(tmp_path / "job.json", job),
            "-o",
            tmp_path / "out",
            "--overwrite",
            *flags("wavelength=0.5,0.6"),
        ]
        said = colonnade("sweep", *words).stdout
        best = max(float(row["objective"]) for row in table(tmp_path / "out"))
        assert (f"({10 * math.log10(best):.2f} dB)" in said) == (job is coupler)


def test_a_point_that_fails_is_marked_and_the_others_are_kept(tmp_path):
    done = sweep(tmp_path, small(design=given(EDGES)), "design.0.start.edges.1=-0.2,0.2,-0.1", code=3)
    assert "warning: 1 of 3 points failed" in done.stderr and "Solved 2 of 3 points" in done.stdout
    first, crossed, last = table(tmp_path / "sweep")
    assert "must rise" in crossed["error"] and crossed["objective"] == ""
    assert first["error"] == last["error"] == "" and float(first["objective"]) != float(last["objective"])


@pytest.mark.parametrize("stop", [signal.SIGKILL, signal.SIGINT], ids=["kill", "interrupt"])
def test_a_stopped_sweep_goes_on_to_the_same_table(stop, tmp_path):
    job, varied = save(tmp_path / "job.json", small()), flags("wavelength=0.5:0.6:50")
    whole, broken = tmp_path / "whole", tmp_path / "broken"
    colonnade("sweep", job, "-o", whole, *varied, "--threads", 2)
    journal = broken / "points.jsonl"
    with start("sweep", job, "-o", broken, *varied) as process:
        while not journal.exists() or journal.read_bytes().count(b"\n") < 3:
            assert process.poll() is None
            time.sleep(0.001)
        process.send_signal(signal.SIGSTOP)
        try:
            assert "in use" in colonnade("resume", broken, code=2).stderr
        finally:
            process.send_signal(stop)
            process.send_signal(signal.SIGCONT)
        said = process.stderr.read()
    saved = journal.read_bytes()
    solved = saved.count(b"\n") - 1
    assert 2 <= solved < 50
    if stop == signal.SIGINT:
        assert process.returncode == 130 and f"colonnade resume {broken}" in said
        assert table(broken) == table(whole)[:solved]
        assert load(broken / "sweep.json")["status"] == "interrupted"
    journal.write_bytes(saved + b'{"cases":[{"objective":0.1')
    again = ("resume", broken) if stop == signal.SIGINT else ("sweep", job, "-o", broken, *varied)
    said = colonnade(*again).stderr
    assert f"Resuming with {solved} of 50" in said and "point 50/50" in said
    assert table(broken) == table(whole)
    assert journal.read_bytes().startswith(saved) and journal.read_bytes().count(b"\n") == 51
    assert "has finished" in colonnade(*again).stderr and table(broken) == table(whole)


@pytest.mark.parametrize(
    "stored", sorted((ROOT / "tests/cli/stored_sweeps").iterdir()), ids=lambda path: path.name
)
def test_a_released_sweep_that_was_cut_short_resumes(stored, tmp_path):
    folder = shutil.copytree(stored, tmp_path / "copy")
    journal = folder / "points.jsonl"
    lines = journal.read_bytes().splitlines(keepends=True)
    journal.write_bytes(b"".join(lines[:3]) + lines[3][:40])
    (folder / "sweep.csv").unlink()
    save(folder / "sweep.json", load(folder / "sweep.json") | {"status": "running", "solved": 0})
    assert "Resuming with 2 of 4" in colonnade("resume", folder).stderr
    assert load(folder / "sweep.json")["status"] == "finished"
    before, after = table(stored), table(folder)
    for old, new in zip(before[:2], after[:2], strict=True):
        assert {name: new.get(name, "") for name in old} == old
    for old, new in zip(before[2:], after[2:], strict=True):
        assert float(new["objective"]) == pytest.approx(float(old["objective"]), rel=1e-3)


def test_a_folder_that_holds_other_work_is_kept_unless_overwritten(tmp_path):
    rows = sweep(tmp_path, film(), "wavelength=0.5,0.6")
    assert "different values" in sweep(tmp_path, film(), "wavelength=0.5,0.7", code=2).stderr
    assert "different job" in sweep(tmp_path, film(polarization="TM"), "wavelength=0.5,0.6", code=2).stderr
    assert "holds a sweep" in colonnade("resume", tmp_path / "sweep", "--iterations", 3, code=2).stderr
    assert table(tmp_path / "sweep") == rows

    run(tmp_path, film(), "--overwrite", name="sweep")
    assert "already holds a run" in sweep(tmp_path, film(), "wavelength=0.5,0.6", code=2).stderr
    (tmp_path / "sweep/notes.txt").write_text("mine")
    assert sweep(tmp_path, film(), "wavelength=0.6", more=["--overwrite"]) == rows[1:]
    files = {"job.json", "job.used.json", "sweep.json", "points.jsonl", "sweep.csv", "lock", "notes.txt"}
    assert {file.name for file in (tmp_path / "sweep").iterdir()} == files


@pytest.mark.parametrize(
    ("name", "old", "new", "message"),
    [
        ("sweep.json", '"version": 1', '"version": 2', "newer"),
        ("points.jsonl", '"version":1', '"version":2', "newer"),
        ("sweep.json", '"values"', '"numbers"', "not as Colonnade wrote it"),
        ("job.json", '"TE"', '"TM"', "has changed"),
    ],
)
def test_a_newer_or_edited_folder_is_refused(name, old, new, message, tmp_path):
    sweep(tmp_path, film(), "wavelength=0.5,0.6")
    file = tmp_path / "sweep" / name
    file.write_text(file.read_text().replace(old, new))
    said = colonnade("resume", tmp_path / "sweep", code=2).stderr
    assert name in said and message in said


@pytest.mark.parametrize(
    ("varied", "words"),
    [
        (["wavelenght=1,2"], ['"wavelenght"', 'Did you mean "wavelength"']),
        (["source.angel=1,2"], ['"source.angel"', 'Did you mean "angle"']),
        (["materials.nitrid.index=2,3"], ['Did you mean "nitride"']),
        (["polarization=1,2"], ['"polarization"', '"TE"', "a single number"]),
        (["design.0.y=1,2"], ['such as "design.0.y.0"']),
        (["design.0.y.2=1,2"], ["design.0.y is a list of length 2"]),
        (["design.0.start.edges.99=1,2"], ["no entry"]),
        (["design[0].y[1]=1,2"], ["design.0.y.1"]),
        (["wavelength.0=1,2"], ["no parts"]),
        (["optimizer.step=1,2"], ["only simulates"]),
        (["=1,2"], ["with dots"]),
        (["wavelength"], ["no values", "PATH=FROM:TO:COUNT"]),
        (["wavelength="], ["not a finite number"]),
        (["wavelength=1,nan"], ['"nan" is not a finite number']),
        (["wavelength=1,2um"], ['"2um" is not a finite number']),
        (["wavelength=1:2"], ['"1:2"', "three parts"]),
        (["wavelength=1:2:0.1"], ['"1:2:0.1"', "whole number"]),
        (["wavelength=1:2:1"], ["both ends"]),
        (["wavelength=1:2:1e12"], ["too many points"]),
        (["wavelength=1:2:1000", "source.angle=0:1:1000"], ["too many points", "1000000"]),
        (["wavelength=1,2", "wavelength=3"], ["repeated"]),
        (["edge_bias=0,0.01", "cases.0.edge_bias=0"], ["repeated"]),
        (["wavelength=-1,-2"], ["wavelength=-1", "positive"]),
        ([], ["--vary"]),
    ],
    ids=lambda value: " ".join(value),
)
def test_bad_input_is_refused_before_anything_is_written(varied, words, tmp_path):
    said = sweep(tmp_path, small(), *varied, code=2).stderr
    assert all(word in said for word in words), said
    assert not (tmp_path / "sweep").exists()


def test_a_robust_jobs_cases_count_once_in_a_sweep_of_their_bias(tmp_path):
    robust = small(design=given(EDGES), cases=[{"edge_bias": bias} for bias in (-0.005, 0, 0.005)])
    rows = sweep(tmp_path, robust, "edge_bias=-0.01,0.01")
    assert len(rows) == 2 and rows[0]["objective"] != rows[1]["objective"]


def test_no_text_in_the_table_is_a_formula(tmp_path):
    """This error begins with the name of the sweep's folder."""
    (tmp_path / "nitride.csv").write_text("wl,n\n0.4,2\n0.6,2\n")
    save(tmp_path / "job.json", small(design=given(EDGES), materials={"nitride": {"file": "nitride.csv"}}))
    colonnade("sweep", "job.json", "-o", "+cmd", *flags("wavelength=0.5,0.9,0.55"), cwd=tmp_path, code=(0, 3))
    assert [row["error"][:6] for row in table(tmp_path / "+cmd")] == ["", "'+cmd/", ""]
